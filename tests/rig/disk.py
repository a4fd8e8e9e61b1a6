# SPDX-License-Identifier: GPL-2.0
"""Booting a system from a disk image, which keeps what the guest writes."""

import re
import shutil
from pathlib import Path

from . import archive, devicetree
from .kernels import Kernel
from .workspace import run

# Debian's kernels need these to mount the disk.
MODULES = ("crc32c_generic", "virtio_mmio", "virtio_blk", "ext4")
_INIT = """#!/busybox sh
for module in /modules/*; do /busybox insmod $module; done
/busybox mount -t devtmpfs none /dev
until /busybox mount -t ext4 /dev/vda /root; do /busybox sleep 1; done
/busybox mount --move /dev /root/dev
exec /busybox switch_root /root {}
"""


def write_files(root: Path, files: dict[str, str]) -> None:
    """A text that begins with `#!` becomes a program."""
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).unlink(missing_ok=True)
        (root / name).write_text(text)
        (root / name).chmod(0o755 if text.startswith("#!") else 0o644)


def write_initramfs(kernel: Kernel, root: Path, init: str, output: Path) -> None:
    """One that mounts the disk and runs `init` there. `root` has the kernel's modules."""
    folder, busybox = output.with_name("initramfs"), output.with_name("busybox")
    archive.unpack(f"busybox-static:{kernel.architecture.debian}", root=busybox)
    write_files(folder, {"init": _INIT.format(init)})
    shutil.copy(busybox / "usr/bin/busybox", folder)
    for name in ("dev", "root", "modules"):
        (folder / name).mkdir()
    run("depmod", "-b", root, kernel.release)
    needs = run("modprobe", "-d", root, "-S", kernel.release, "--show-depends", "-a", *MODULES)
    for turn, module in enumerate(dict.fromkeys(re.findall(r"insmod (\S+)", needs))):
        run("sh", "-c", 'xz -dc "$0" >"$1"', module, folder / f"modules/{turn:02}.ko")
    run("sh", "-c", 'find . | cpio --quiet -o -H newc -R 0:0 >"$0"', output, cwd=folder)


def qemu(
    kernel: Kernel, image: Path, initramfs: Path, *, is_timed: bool, arguments: str = ""
) -> list[str]:
    """The command for a machine without a network. Only a timed one can read a sensor."""
    tree = image.with_name("tree")
    command = [kernel.architecture.qemu, "-display", "none", "-no-reboot", "-nic", "none"]
    command += ["-M", "virt,highmem=off", "-cpu", kernel.architecture.cpu, "-m", "1536"]
    command += ["-icount", "shift=1,sleep=off"] * is_timed
    devicetree.write_virt_tree(command, tree, (), kernel, None)
    arguments += " console=ttyAMA0 root=/dev/vda rw loglevel=3 oops=panic panic=-1"
    arguments += " systemd.tty.term.console=dumb"
    return [
        *command,
        *("-drive", f"file={image},format=raw,if=none,id=disk,cache=unsafe"),
        *("-device", "virtio-blk-device,drive=disk", "-serial", "stdio"),
        *("-kernel", str(kernel.image), "-initrd", str(initramfs), "-dtb", str(tree)),
        *("-append", arguments.strip()),
    ]
