# SPDX-License-Identifier: GPL-2.0
"""Alarms on Debian 12 and 13, as installed from the packages. SCRIPT has the steps."""

import shutil
import tempfile
from datetime import datetime
from pathlib import Path

import pytest
from rig import releases, shell
from rig.kernels import Kernel
from rig.small_system import SmallSystem
from rig.workspace import LOGS, run

SCRIPT = "tests/guest/system/alarms.py"
# What the clock shows at each boot. At the second it is behind the power cut, as a Pi's is.
# systemd would move a clock forward that is behind the day of its own release.
CLOCKS = {
    "first": datetime(2035, 3, 5, 3, 0),
    "second": datetime(2035, 3, 5, 3, 0),
    "third": datetime(2035, 3, 5, 9, 20),
}


@pytest.fixture(scope="module")
def packages(tmp_path_factory: pytest.TempPathFactory, modules_package: Path) -> Path:
    """Today's in new/. In old/, 0.4.0's examples and packages, which hold today's module."""
    folder, built = tmp_path_factory.mktemp("opt"), modules_package.parent
    release = releases.check_out(releases.FOURTH, tmp_path_factory.mktemp("release") / "dht")
    for part in ("old", "new"):
        (folder / part).mkdir()
    run("cp", *built.glob("*.deb"), folder / "new")
    run("env", "BUILD=build", "scripts/build-deb", folder / "old", built / "modules", cwd=release)
    for example in release.glob("examples/alarm-*"):
        shutil.copy(example, folder / "old")
    return folder


@pytest.mark.parametrize("suite", ["bookworm", "trixie"])
def test_alarms_arrive_through_outages_moves_and_power_cuts(
    suite: str, stable: Kernel, packages: Path
) -> None:
    LOGS.mkdir(parents=True, exist_ok=True)
    path = LOGS / f"{suite}-alarms-console.log"
    with tempfile.TemporaryDirectory(dir="/var/tmp") as folder, path.open("w", buffering=1) as log:
        system = SmallSystem(Path(folder), suite, stable, {"opt": packages})
        for boot, clock in CLOCKS.items():
            is_well = system.boot(SCRIPT, boot, clock, lambda line: print(line, file=log))
            assert is_well, path.read_text()[-9000:]


def test_the_machine_of_make_shell_can_follow_the_pages() -> None:
    lines: list[str] = []
    with shell.machine() as system:
        is_well = system.boot("tests/guest/system/pages.py", "", CLOCKS["first"], lines.append)
    assert is_well, "\n".join(lines[-150:])
    assert any(line.startswith("[phone] freezer is too warm: 19.7 °C since") for line in lines)
    assert any(line.startswith("[phone] cellar has given no reading") for line in lines)
