# SPDX-License-Identifier: GPL-2.0
"""The overlay on Debian's trees for real Pis. The rig stands in for the firmware."""

from pathlib import Path

import pytest
from rig import devicetree
from rig.kernels import Kernel
from rig.workspace import run


@pytest.mark.parametrize(
    "board", ["bcm2837-rpi-zero-2-w", "bcm2837-rpi-3-b", "bcm2711-rpi-4-b", "bcm2712-rpi-5-b"]
)
def test_two_sensors_with_and_without_parameters(
    tmp_path: Path, backport: Kernel, board: str
) -> None:
    def get(node: str, name: str) -> str:
        return run("fdtget", tree, node, name).strip()

    tree = tmp_path / "tree.dtb"
    chip = devicetree.copy_pi_tree(
        Path(f"/usr/lib/modules/{backport.release}/dtb/broadcom/{board}.dtb"), tree
    )
    devicetree.apply_overlay(tree, "")
    devicetree.apply_overlay(tree, "gpiopin=17,model=dht11,label=attic,power_gpio=27")

    assert "gpio-controller" in run("fdtget", "-p", tree, chip).split()
    gpio = get(chip, "phandle")
    assert [get("/dht@4", name) for name in ("compatible", "gpios", "model")] == [
        "aosong,dht",
        f"{gpio} 4 0",
        "auto",
    ]
    assert "power-gpios" not in run("fdtget", "-p", tree, "/dht@4")
    assert [get("/dht@11", name) for name in ("gpios", "power-gpios", "model", "label")] == [
        f"{gpio} 17 0",
        f"{gpio} 27 0",
        "dht11",
        "attic",
    ]
