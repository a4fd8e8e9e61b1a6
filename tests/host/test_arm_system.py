# SPDX-License-Identifier: GPL-2.0
"""A Pi's life on a whole emulated system: the README's commands, reboots, a kernel, removal."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import pytest
from rig import installation, kernels, modules, releases, targets
from rig.arm_system import ArmSystem
from rig.kernels import Kernel
from rig.workspace import LOGS, run

KERNELS = {
    "arm64": (kernels.STABLE, kernels.BACKPORT),
    "armhf": (kernels.STABLE_32, kernels.BACKPORT_32),
}
MOST_INSTRUCTIONS, MOST_MB = 220e9, 1200
DISK = 'sync; echo "disk: $(df -m --output=used / | tail -n 1) MB"'
# The simulator stands for the board's own GPIO chip, which is there before any module is loaded.
ADD_BOARD = """
install -Dm644 /mnt/dht_sim-$release.ko /lib/modules/$release/dht_sim.ko
echo dht_sim >/etc/modules-load.d/board.conf
echo 'options dht_sim label=pinctrl-bcm2835 undisturbed=1' >/etc/modprobe.d/board.conf
"""
PLUG = """
export PYTHONPATH=/mnt/dht/tests/guest
python3 -Bc 'from kit.simulator import Line; Line(4).plug(19.7, 38.2)'
"""
INSTALL = f"""
release=$(uname -r)
{ADD_BOARD}
depmod $release
# Raspberry Pi OS comes with these.
apt-get update -qq
apt-get install -qq --no-install-recommends linux-headers-$release
{DISK}
cp -r /mnt/dht /root && cd /root/dht
sudo scripts/setup
{DISK}
grep -B3 Failed /var/log/dht-setup.log || true
"""
FIRST_USE = f"""
{PLUG}
sudo dht add 4 --label attic --set temp_max=15
sudo systemctl enable --now dht-serve
echo '#!/bin/sh
echo "alarm: $DHT_NAME $DHT_ALARM $DHT_STATE" >/dev/console' >/etc/dht/alarm.d/tell
chmod +x /etc/dht/alarm.d/tell
"""
USE = f"""
{PLUG}
sleep 90
echo "reading: $(uname -r) $(cat /dev/sensors/attic)"
python3 -c 'from urllib.request import urlopen
print("page:", "19.7 °C" in urlopen("http://127.0.0.1:8422").read().decode())'
echo "served by: $(systemctl show dht-serve -P UID)"
echo "failed units: $(systemctl --failed --no-legend)$(journalctl -b | grep 'Failed to.*dht')."
"""
# The board comes first, since installing the kernel makes its initramfs.
ADD_KERNEL = f"""
{ADD_BOARD}
DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends --solver=3.0 \\
    linux-image-$release linux-headers-$release
cp /boot/initrd.img-$release /mnt
echo "in the initramfs: $(lsinitrd /boot/initrd.img-$release | grep -c '/dht[.]ko')"
"""
LIST = 'echo "list: $(cat /sys/class/dht/gpiolist)."'
REMOVE = """
cd /root/dht && sudo scripts/setup --remove
echo "loaded: $(grep -c '^dht ' /proc/modules)"
echo "left: $(dpkg -l | grep -Ec '^ii +(rustc|bindgen|dkms|python3-bottle) ')"
echo "kept: $(grep -cx 'label = attic' /etc/dht.conf) $(ls /var/lib/private/dht-serve)"
"""


class Installed(NamedTuple):
    system: ArmSystem
    kernel: Kernel
    later: Kernel
    console: str
    instructions: int
    megabytes: int


@pytest.fixture(scope="module", params=KERNELS)
def installed(request: pytest.FixtureRequest) -> Iterator[Installed]:
    """Its log in build/logs has each boot's console, and what each step of setup cost."""
    kernel, later = (stock.fetch() for stock in KERNELS[request.param])
    with (
        tempfile.TemporaryDirectory(dir="/var/tmp") as folder,
        (LOGS / f"{request.param}-console.log").open("w", buffering=1) as log,
    ):
        system = ArmSystem(Path(folder), kernel, later, lambda line: print(line, file=log))
        installation.copy_checkout(system.share / "dht")
        for each in (kernel, later):
            shutil.copy(modules.simulator(each), system.share / f"dht_sim-{each.release}.ko")
        console = system.boot(kernel, INSTALL, is_timed=request.param == "arm64")
        steps = [each for each in system.lines if re.match("dht: (step|done)", each[1])]
        for (began, step), (ended, _) in pairwise(steps):
            print(f"{(ended - began) / 1e9:5.1f} billion instructions: {step}", file=log)
        before, after = map(int, re.findall(r"disk: +(\d+) MB", console))
        print(f"{after - before} MB of disk", file=log)
        yield Installed(system, kernel, later, console, steps[-1][0] - steps[0][0], after - before)


def assert_it_works(console: str, release: str) -> None:
    assert f"reading: {release} Ok;19.7;38.2\n" in console
    assert "alarm: attic temp_max raised" in console
    assert "page: True" in console
    assert int(re.findall(r"served by: (\d+)", console)[0]) > 60_000
    assert "failed units: .\n" in console


@contextmanager
def released_rule_in(initramfs: Path) -> Iterator[None]:
    """0.3.0's does not know an initramfs. Of the archives in one, the last one's file counts."""
    size, rule = initramfs.stat().st_size, "usr/lib/modprobe.d/dht.conf"
    with tempfile.TemporaryDirectory() as name:
        checkout = releases.check_out(releases.THIRD, Path(name, "release"))
        run("install", "-Dm644", checkout / "dist/modprobe.conf", Path(name, rule))
        run("sh", "-c", 'cpio --quiet -o -H newc >>"$0"', initramfs, cwd=Path(name), stdin=rule)
    yield
    os.truncate(initramfs, size)


def test_reboots_a_second_kernel_and_removal(installed: Installed) -> None:
    system, kernel, later, *_ = installed
    assert "19.7 °C" in system.boot(kernel, FIRST_USE)
    assert_it_works(system.boot(kernel, USE), kernel.release)
    upgrade = f"release={later.release}{ADD_KERNEL}"
    assert "in the initramfs: 1" in system.boot(kernel, upgrade, is_timed=False)

    with released_rule_in(system.share / f"initrd.img-{later.release}"):
        assert "list: ." in system.boot(later, LIST, is_timed=False)
    assert_it_works(system.boot(later, USE), later.release)

    removed = system.boot(later, REMOVE, is_timed=False)
    assert "loaded: 0\nleft: 0\nkept: 1 history.sqlite\n" in removed


def test_the_log_of_a_good_run_tells_of_no_failure(installed: Installed) -> None:
    assert "Failed command" not in installed.console


def test_the_disk_that_setup_takes(installed: Installed) -> None:
    assert installed.megabytes <= MOST_MB


@pytest.mark.xfail(raises=targets.TargetMissed, reason="it takes 260 billion")
def test_the_instructions_that_setup_takes(installed: Installed) -> None:
    if not installed.instructions:
        pytest.skip("only the 64-bit system is counted")
    targets.require_at_most(installed.instructions, MOST_INSTRUCTIONS)
