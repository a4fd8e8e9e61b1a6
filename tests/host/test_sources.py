# SPDX-License-Identifier: GPL-2.0
"""The crates of a later series, on the headers of the oldest."""

from pathlib import Path

from rig import kernels, modules
from rig.guest import Guest
from rig.kernels import Kernel
from rig.workspace import run

TESTS = "suite/test_reading.py suite/test_list.py"


def test_the_newest_source_serves_the_oldest_kernel(
    tmp_path: Path, stable: Kernel, backport: Kernel
) -> None:
    source, module = kernels.source(kernels.series(backport.release)), tmp_path / "dht.ko"
    folders = f"KDIR={stable.headers}", f"BUILD={tmp_path}", f"MODULE={module}"
    run("make", *stable.toolchain, *folders, f"LINUX_SOURCE={source}")
    assert "panic" not in run("nm", module)

    console: list[str] = []
    guest = Guest(stable, [module, modules.simulator(stable)])
    command = f"cd /project/tests/guest && python3 -m pytest {TESTS}"
    assert guest.run(command, console.append), "\n".join(console)
