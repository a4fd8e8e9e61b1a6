# SPDX-License-Identifier: GPL-2.0
"""A whole Debian on an emulated ARM board, with a disk, systemd, udev, dracut and apt.

Nothing of it runs outside QEMU, and it has no network: its apt reads a shared folder.
"""

import json
import shutil
import socket
import tempfile
from collections.abc import Callable
from pathlib import Path

from . import archive, console, disk
from .kernels import Kernel
from .workspace import CACHE, RigError, digest, once, run

# Beside the essential packages and a kernel, what Raspberry Pi OS Lite has that matters here.
BASE = "apt systemd-sysv udev kmod dracut python3 sudo xz-utils e2fsprogs login mount"
WANTED_BY_SETUP = (
    "debhelper dh-dkms device-tree-compiler linux-source bindgen dkms gcc libc6-dev make rust-src"
    " rustc python3-bottle python3-prometheus-client python3-waitress apprise"
)
# Compiling `core` prints nothing for minutes.
PATIENCE_S = 1800
SHARE = "mount -t 9p -o trans=virtio,version=9p2000.L,msize=512000"

FIRST_BOOT = f"""
export PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive
mount -t proc proc /proc && mount -t sysfs sysfs /sys && mount -t tmpfs none /run
ln -s /proc/self/fd /dev/fd
ln -s mawk /usr/bin/awk
cd /var/tmp/base
for first in base-passwd base-files dpkg libc6 perl-base mawk debconf; do
    dpkg --force-depends --install ${{first}}_*.deb
done
dpkg --force-depends --skip-same-version --unpack ./*.deb && dpkg --configure -a &&
    cd / && rm -r /var/tmp/base /usr/sbin/policy-rc.d /first-boot &&
    modprobe 9pnet_virtio && {SHARE} share /mnt && cp /boot/initrd.img-* /mnt
status=$?
mount -o remount,ro /; sync
echo "guest finished with status $status"; sleep infinity
"""
DRACUT = 'hostonly=yes\ncompress=cat\ndrivers+=" virtio_blk virtio_mmio ext4 "\n'
# Runs /mnt/command once the system is up, as a user at its console would.
SERVICE = f"""[Unit]
After=multi-user.target
[Service]
Type=oneshot
ExecStart=/bin/bash -c '{SHARE} share /mnt; {SHARE},ro archive /srv/archive; bash -e /mnt/command; \\
    status=$$?; sync; echo "guest finished with status $$status"'
StandardOutput=tty
TTYPath=/dev/console
Environment=HOME=/root TERM=dumb
[Install]
WantedBy=graphical.target
"""  # noqa: E501


def _download(kernel: Kernel, later: Kernel, folder: Path) -> None:
    """The system's own packages go to base/, and with all that it may install to archive/."""
    with tempfile.TemporaryDirectory(dir="/var/tmp") as name:
        Path(name, "sources.list").write_text(f"{archive.mirror()}\n{archive.backports()}\n")
        Path(name, "status").touch()
        for part in (Path(name, "lists"), folder / "archive"):
            (part / "partial").mkdir(parents=True)
        target = kernel.architecture.debian
        settings = (
            *(f"Dir::Etc::SourceList={name}/sources.list", "Dir::Etc::SourceParts=-"),
            *(f"Dir::State::Lists={name}/lists", f"Dir::State::status={name}/status"),
            *(f"Dir::Cache={name}", f"Dir::Cache::Archives={folder}/archive"),
            *(f"APT::Architecture={target}", f"APT::Architectures={target}"),
        )
        apt = ["apt-get", "-y", *(f"--option={setting}" for setting in settings)]
        run(*apt, "update", "--error-on=any")
        system = ["?essential", *BASE.split(), f"linux-image-{kernel.release}"]
        fetch = [*apt, "install", "--download-only", *system]
        run(*fetch)
        run("cp", "-al", folder / "archive", folder / "base")
        run(*fetch, *WANTED_BY_SETUP.split(), f"linux-headers-{kernel.release}")
        kernels = [f"linux-{part}-{later.release}" for part in ("image", "headers")]
        run(*fetch, *kernels, "--solver=3.0", "--no-strict-pinning")
    run("sh", "-c", "dpkg-scanpackages --multiversion . >Packages", cwd=folder / "archive")


def _lay_out(packages: Path, root: Path) -> None:
    for name in ("bin", "sbin", "lib"):
        (root / "usr" / name).mkdir(parents=True)
        (root / name).symlink_to(f"usr/{name}")
    for package in packages.glob("*.deb"):
        archive.unpack_file(package, root)
    run("cp", "-r", packages, root / "var/tmp/base")
    for name in [
        "dev",
        "proc",
        "sys",
        "run",
        "mnt",
        "srv/archive",
        "boot/firmware/overlays",
        "var/lib/dpkg/info",
    ]:
        (root / name).mkdir(parents=True, exist_ok=True)
    disk.write_files(
        root,
        {
            "first-boot": FIRST_BOOT,
            "var/lib/dpkg/status": "",
            "usr/sbin/policy-rc.d": "#!/bin/sh\nexit 101\n",
            "etc/hostname": "raspberrypi\n",
            "etc/hosts": "127.0.0.1 localhost raspberrypi\n",
            "etc/fstab": "/dev/vda / ext4 defaults 0 0\n",
            "etc/apt/sources.list": "deb [trusted=yes] copy:/srv/archive ./\n",
            "etc/apt/apt.conf.d/shared": 'APT::Sandbox::User "root";\nAcquire::Check-Date "no";\n',
            "etc/dracut.conf.d/small.conf": DRACUT,
            "etc/systemd/system/command.service": SERVICE,
        },
    )
    wants = root / "etc/systemd/system/graphical.target.wants"
    wants.mkdir()
    (wants / "command.service").symlink_to("../command.service")
    for unit in ("serial-getty@", "apt-daily.timer", "apt-daily-upgrade.timer", "man-db.timer"):
        (wants.parent / (unit if "." in unit else f"{unit}.service")).symlink_to("/dev/null")


class ArmSystem:
    """`share` is /mnt in the guest. A kernel boots only if its initramfs is there."""

    def __init__(
        self, folder: Path, kernel: Kernel, later: Kernel, show: Callable[[str], None]
    ) -> None:
        self._folder, self.share, self._show = folder, folder / "share", show
        self.share.mkdir()
        # What the guest has printed in its latest boot, and after how many instructions.
        self.lines: list[tuple[int, str]] = []
        key = digest(kernel.release, later.release, BASE, WANTED_BY_SETUP)
        self._packages = once(
            CACHE / f"arm-packages-{key}",
            f"Fetching a whole {kernel.architecture.debian} system",
            lambda packages: _download(kernel, later, packages),
        )
        blank = once(
            CACHE / f"arm-system-{digest(key, FIRST_BOOT, SERVICE)}",
            f"Installing that {kernel.architecture.debian} system",
            lambda kept: self._install(kernel, kept),
        )
        run("cp", "--sparse=always", blank / "disk", folder)
        shutil.copy(blank / f"initrd.img-{kernel.release}", self.share)

    def _install(self, kernel: Kernel, kept: Path) -> None:
        archive.install("e2fsprogs")
        root, first = self._folder / "root", self._folder / "first.cpio"
        _lay_out(self._packages / "base", root)
        disk.write_initramfs(kernel, root, "/bin/bash /first-boot", first)
        run("mke2fs", "-q", "-t", "ext4", "-d", root, self._folder / "disk", "6G")
        shutil.rmtree(root)
        self._run(kernel, first, is_timed=False)
        run("cp", "--sparse=always", self._folder / "disk", *self.share.glob("initrd*"), kept)

    def boot(self, kernel: Kernel, command: str, *, is_timed: bool = True) -> str:
        """Returns all that the console showed. The command has to succeed.

        Only a timed guest can read a sensor and count its instructions. The other kind is quicker.
        """
        (self.share / "command").write_text(command)
        return self._run(kernel, self.share / f"initrd.img-{kernel.release}", is_timed)

    def _run(self, kernel: Kernel, initramfs: Path, is_timed: bool) -> str:
        control = self._folder / "qmp"
        qemu = disk.qemu(kernel, self._folder / "disk", initramfs, is_timed=is_timed)
        qemu += ["-qmp", f"unix:{control},server,wait=off"]
        for tag, path in (("share", self.share), ("archive", self._packages / "archive")):
            qemu += ["-fsdev", f"local,id={tag},path={path},security_model=none"]
            qemu += ["-device", f"virtio-9p-device,fsdev={tag},mount_tag={tag}"]
        self.lines = []

        def note(line: str) -> None:
            is_step = line.startswith("dht: ")
            self.lines.append((_instructions(control) if is_timed and is_step else 0, line))
            self._show(line)

        is_well = console.follow(qemu, note, PATIENCE_S)
        text = "".join(f"{line}\n" for _, line in self.lines)
        if not is_well:
            raise RigError(text[-6000:])
        return text


def _instructions(control: Path) -> int:
    with socket.socket(socket.AF_UNIX) as link:
        link.connect(str(control))
        link.sendall(b'{"execute": "qmp_capabilities"}{"execute": "query-replay"}')
        answers = (json.loads(line).get("return", {}) for line in link.makefile())
        return int(next(answer["icount"] for answer in answers if "icount" in answer))
