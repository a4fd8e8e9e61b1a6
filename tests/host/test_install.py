# SPDX-License-Identifier: GPL-2.0
"""Installing in a clean Debian 13 tree, far from the checkout, and booting what was installed."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest
from rig import kernels, modules
from rig.clean_tree import CleanTree
from rig.guest import Guest
from rig.kernels import Kernel
from rig.workspace import PROJECT, run

CONFIGURATION = "[22]\nlabel = attic\ntemp_offset = 0,5\n[2]\n"
# What a boot does: load each module in modules-load.d.
BOOT = """
set -e
python3 /project/tests/guest/demo.py
depmod 2>/dev/null
modprobe $(grep -hv '^#' /usr/lib/modules-load.d/dht.conf)
echo "found:" $(cat /sys/class/dht/gpiolist /dev/dht* /sys/bus/iio/devices/iio:device0/label)
"""
INSTALLED = (
    "etc/dht.conf",
    "usr/sbin/dht-config",
    "usr/lib/modprobe.d/dht.conf",
    "usr/lib/modules-load.d/dht.conf",
    "usr/lib/udev/rules.d/60-dht.rules",
)


@pytest.fixture
def tree() -> Iterator[CleanTree]:
    with tempfile.TemporaryDirectory(dir="/var/tmp") as folder:
        tree = CleanTree(Path(folder, "root"))
        (tree.root / "boot/firmware/overlays").mkdir(parents=True)
        yield tree


@pytest.fixture
def source(tree: CleanTree) -> Path:
    """A git repository in the tree, with the checkout as it is now."""
    folder = tree.root / "srv/origin"
    shutil.copytree(PROJECT, folder, ignore=shutil.ignore_patterns(".git", "build", "target"))
    run("git", "init", "-q", cwd=folder)
    run("git", "add", "-A", cwd=folder)
    run("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-qm", "test", cwd=folder)
    return folder


def assert_boots_and_reads(tree: CleanTree, kernel: Kernel) -> None:
    (tree.root / "etc/dht.conf").write_text(CONFIGURATION)
    (module,) = (tree.root / "usr/lib/modules" / kernel.release / "updates").rglob("dht.ko*")
    (iio,) = (kernel.module_root / "lib/modules" / kernel.release).rglob("industrialio.ko*")
    files = {name: tree.root / name for name in INSTALLED}
    files |= {f"usr/lib/modules/{kernel.release}/{file.name}": file for file in (module, iio)}
    console: list[str] = []
    Guest(kernel, [modules.simulator(kernel)], files=files).run(BOOT, console.append)
    assert "found: 22 2 Ok;0.0;26.0 Ok;19.7;38.2 attic" in console
    assert (tree.root / "boot/firmware/overlays/dht.dtbo").exists()


def leftovers(tree: CleanTree) -> list[str]:
    """Files with the driver's name, other than the sources and the kernel's own dht11."""
    find = "find / -xdev -path /srv -prune -o -iname '*dht*' -not -iname '*dht11*' -print"
    return tree.run(find).split()


def test_the_package(tree: CleanTree, source: Path, stable: Kernel) -> None:
    run("make", "deb", cwd=source)
    tree.add_headers(stable)
    tree.run("apt-get install -y /srv/origin/dht-dkms_*_all.deb")
    assert_boots_and_reads(tree, stable)

    # A kernel upgrade runs this hook.
    second = kernels.REALTIME.fetch()
    tree.add_headers(second)
    tree.run(f"/etc/kernel/header_postinst.d/dkms {second.release}")
    assert tree.run("dkms status").count(": installed") == 2
    module = f"/lib/modules/{second.release}/updates/dkms/dht.ko*"
    assert tree.run(f"modinfo -F vermagic {module}").startswith(second.release)

    tree.run("apt-get purge -y dht-dkms")
    assert leftovers(tree) == []


def test_a_git_clone(tree: CleanTree, source: Path, stable: Kernel) -> None:
    tree.add_headers(stable)
    tree.run("apt-get install -y git kmod device-tree-compiler")
    tree.run("git clone -q file:///srv/origin /srv/dht")
    make = f"make -C /srv/dht --no-print-directory KVER={stable.release}"
    # The build itself says what else it needs.
    advice = tree.run(f"! {make}").splitlines()[1]
    tree.run(advice.replace("sudo apt install", "apt-get install -y"))

    tree.run(f"{make} && {make} install")
    assert tree.run("git -C /srv/dht status --short") == ""
    assert_boots_and_reads(tree, stable)

    tree.run(f"{make} install && {make} uninstall")
    assert (tree.root / "etc/dht.conf").read_text() == CONFIGURATION
    assert leftovers(tree) == ["/etc/dht.conf"]
