# SPDX-License-Identifier: GPL-2.0
"""Debian 12 or 13 on a disk, with its own systemd, udev, dpkg, Python and Apprise.

Unlike arm_system.py's, it is unpacked on the host and compiles nothing, so it is ready in minutes.
Both run on Debian 13's kernel, with the simulator for the board's GPIO chip.
"""

import shutil
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from . import archive, console, disk, modules, userland
from .kernels import ARM64, Kernel
from .workspace import CACHE, PROJECT, digest, once, run

PACKAGES = (
    "base-files,base-passwd,bash,dash,coreutils,grep,sed,mawk,findutils,diffutils,tar,gzip,kmod,"
    "mount,util-linux,libc-bin,dpkg,init-system-helpers,perl-base,systemd-sysv,udev,dbus,"
    "python3,apprise,python3-bottle,python3-prometheus-client,python3-waitress,nano,curl"
)
UNUSED = (
    "usr/share/doc usr/share/man usr/share/info usr/share/locale var/cache/apt usr/lib/udev/hwdb.d"
)
# With all that they depend on.
STOCK_MODULES = [*disk.MODULES, "jbd2", "mbcache", "crc16", "industrialio", "leds-gpio"]
STOCK_MODULES += ["virtio_net", "net_failover", "failover"]
# Runs what the kernel's command line names, as a user at the console would once the system is up.
SERVICE = """[Unit]
After=multi-user.target
ConditionKernelCommandLine=script
[Service]
Type=oneshot
ExecStart=/bin/bash -c 'python3 -u /project/$${script/:/ }; echo "guest finished with status $$?"'
Environment=PYTHONPATH=/project/tests/guest
PassEnvironment=script
StandardOutput=tty
TTYPath=/dev/console
"""
# The board's chip and its sensors are there before the driver is loaded.
BOARD = """install dht_sim modprobe --ignore-install dht_sim label=pinctrl-bcm2835 undisturbed=1 \
devicetree=1 && { mountpoint -q /sys/kernel/debug || mount -t debugfs none /sys/kernel/debug; } \
&& PYTHONPATH=/project/tests/guest python3 /project/tests/guest/system/air.py
"""
# They cost each boot its time.
MASKED = (
    "serial-getty@.service getty.target systemd-hwdb-update.service ldconfig.service"
    " systemd-firstboot.service systemd-logind.service timers.target"
)


def _root(suite: str) -> Path:
    def fill(folder: Path) -> None:
        userland.extract(ARM64, PACKAGES, suite, folder / "root", for_dpkg=True)
        run("bash", "-c", f"rm -rf {UNUSED}", cwd=folder / "root")
        if suite == userland.SUITE:
            userland.compile_python(folder / "root", "usr/lib")

    cache = CACHE / f"small-system-{suite}-{digest(PACKAGES, UNUSED)}"
    return once(cache, f"Fetching a small {suite} system", fill) / "root"


def _configure(root: Path) -> None:
    """What the packages' scripts would have done, and the test's own service."""
    accounts = root / "usr/share/base-passwd"
    authorities = (root / "usr/share/ca-certificates").rglob("*.crt")
    disk.write_files(
        root,
        {
            "etc/passwd": (accounts / "passwd.master").read_text()
            + "pi:*:1000:1000::/tmp:/bin/sh\n",
            "etc/group": (accounts / "group.master").read_text() + "pi:*:1000:\n",
            "etc/ssl/certs/ca-certificates.crt": next(authorities).read_text(),
            "etc/hostname": "raspberrypi\n",
            "etc/hosts": "127.0.0.1 localhost raspberrypi\n",
            "etc/fstab": "/dev/vda / ext4 defaults 0 0\n",
            "etc/machine-id": "1" * 32 + "\n",
            "etc/modules-load.d/board.conf": "dht_sim\n",
            "etc/modprobe.d/board.conf": BOARD,
            "etc/systemd/system/script.service": SERVICE,
        },
    )
    units = root / "etc/systemd/system"
    (units / "graphical.target.wants").mkdir()
    (units / "graphical.target.wants/script.service").symlink_to("../script.service")
    for unit in MASKED.split():
        (units / unit).symlink_to("/dev/null")
    (root / "usr/bin/awk").symlink_to("mawk")


def _add_modules(root: Path, kernel: Kernel) -> None:
    stock = kernel.module_root / "lib/modules" / kernel.release
    target = root / "usr/lib/modules" / kernel.release
    (target / "kernel").mkdir(parents=True)
    for listing in (*stock.glob("modules.builtin*"), stock / "modules.order"):
        shutil.copy(listing, target)
    for module in stock.rglob("*.ko*"):
        if module.name.partition(".")[0] in STOCK_MODULES:
            shutil.copy(module, target / "kernel")
    shutil.copy(modules.simulator(kernel), target / "kernel")


class SmallSystem:
    def __init__(self, folder: Path, suite: str, kernel: Kernel, files: dict[str, Path]) -> None:
        """`files` are further files and folders, by their paths in the guest."""
        self._kernel, self._image, self._initramfs = kernel, folder / "disk", folder / "initrd"
        root = folder / "root"
        run("cp", "-a", _root(suite), root)
        _configure(root)
        _add_modules(root, kernel)
        for path, source in (files | {"project/tests/guest": PROJECT / "tests/guest"}).items():
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            run("cp", "-rT", source, root / path)
        disk.write_initramfs(kernel, root, "/sbin/init", self._initramfs)
        archive.install("e2fsprogs")
        run("mke2fs", "-q", "-t", "ext4", "-d", root, self._image, "1G")
        shutil.rmtree(root)

    def boot(self, script: str, word: str, clock: datetime, show: Callable[[str], None]) -> bool:
        """Runs a Python script of the project with one argument, and then cuts the power.

        `clock` is the time at the start. Returns whether the script succeeded.
        """
        qemu = [*self.qemu(f"script={script}:{word}"), "-rtc", f"base={clock:%FT%T},clock=vm"]
        return console.follow(qemu, show, console.PATIENCE_S)

    def qemu(self, arguments: str = "") -> list[str]:
        """The command that boots it, with these further words for the kernel."""
        arguments += " systemd.show_status=error"
        files = self._image, self._initramfs
        return disk.qemu(self._kernel, *files, is_timed=True, arguments=arguments)
