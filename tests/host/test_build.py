# SPDX-License-Identifier: GPL-2.0
"""What `make` says when it cannot build, and what is in the module when it can."""

import os
import subprocess
from pathlib import Path

import pytest
from rig import modules
from rig.kernels import Kernel
from rig.workspace import PROJECT, run


def refusal(build: Path, *arguments: str, path: str | None = None) -> str:
    """Everything that a failing `make` prints before make's own last word."""
    command = ["make", f"BUILD={build}", f"MODULE={build}/dht.ko", *arguments]
    environment = os.environ | {"PATH": path or os.environ["PATH"]}
    done = subprocess.run(
        command, cwd=PROJECT, env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode != 0
    return done.stdout + done.stderr.rpartition("make: ***")[0]


def test_missing_headers(tmp_path: Path) -> None:
    assert refusal(tmp_path, "KVER=6.12.0-x").endswith("sudo apt install linux-headers-6.12.0-x\n")


def test_missing_tools_give_one_command(tmp_path: Path, stable: Kernel) -> None:
    tools = tmp_path / "bin"
    tools.mkdir()
    for tool in Path("/usr/bin").iterdir():
        if tool.name not in ("rustc", "bindgen", "aarch64-linux-gnu-gcc-14"):
            (tools / tool.name).symlink_to(tool)
    assert refusal(tmp_path, f"KDIR={stable.headers}", path=str(tools)).splitlines() == [
        f"dht: the build for Linux {stable.release} lacks some packages. Install them with:",
        "    sudo apt install gcc-14-aarch64-linux-gnu bindgen rustc",
    ]


def test_source_of_another_kernel(tmp_path: Path, stable: Kernel) -> None:
    source = tmp_path / "linux"
    for folder in (
        "rust",
        "scripts",
        "init/Kconfig",
        "Kbuild",
        "drivers/base/base.h",
        "drivers/android",
    ):
        (source / folder).mkdir(parents=True)
    (source / "Makefile").write_text("VERSION = 6\nPATCHLEVEL = 6\n")
    arguments = f"KDIR={stable.headers}", f"DHT_CACHE={tmp_path}"
    assert "is Linux 6.6, but the headers are for 6.12" in refusal(
        tmp_path, *arguments, f"LINUX_SOURCE={source}"
    )
    assert "/nowhere does not exist" in refusal(tmp_path, *arguments, "LINUX_SOURCE=/nowhere")


@pytest.mark.parametrize(
    ("release", "options", "message"),
    [
        ("6.6.51", ["ARM64", "GPIOLIB", "I2C", "HWMON"], "needs 6.12 or later"),
        ("6.12.1", ["X86", "GPIOLIB", "I2C", "HWMON"], "arm64, ARMv6 and ARMv7 only"),
        ("6.12.1", ["ARM64", "I2C", "HWMON"], "without CONFIG_GPIOLIB"),
    ],
)
def test_unfit_kernels(tmp_path: Path, release: str, options: list[str], message: str) -> None:
    files = {
        "include/config/auto.conf": "".join(f"CONFIG_{option}=y\n" for option in options),
        "include/generated/utsrelease.h": f'#define UTS_RELEASE "{release}"\n',
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    assert message in refusal(tmp_path, f"KDIR={tmp_path}")


@pytest.mark.parametrize("kernel", ["stable", "backport"])
def test_the_module_is_small_stands_alone_and_cannot_panic(
    request: pytest.FixtureRequest, kernel: str
) -> None:
    module = modules.driver(request.getfixturevalue(kernel))
    assert modules.code_bytes(module) < 120_000
    # The link keeps only what can be reached.
    assert "panic" not in run("nm", module)
    assert run("modinfo", "-F", "depends", module).strip() in ("", "industrialio")
    assert "of:N*T*Caosong,dht" in run("modinfo", "-F", "alias", module).split()
