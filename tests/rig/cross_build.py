# SPDX-License-Identifier: GPL-2.0
"""The part of `make deploy` that runs in the tool tree: from a Pi's headers to its packages."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from . import archive, kernels
from .kernels import Architecture
from .workspace import CORES, PROJECT, RigError, run

ARCHITECTURES = {each.debian: each for each in (kernels.ARM64, kernels.ARMHF, kernels.ARMEL)}
# By the machine field of an ELF header: QEMU's name, and the C library's package and folder.
EMULATION = {183: ("aarch64", kernels.ARM64), 40: ("arm", kernels.ARMHF)}


def _unpack(tarball: Path, root: Path) -> None:
    run("tar", "-xf", tarball, "--no-same-owner", cwd=root)
    for package in root.glob("*.deb"):
        run("dpkg-deb", "-x", package, root)


def _emulate(program: Path) -> None:
    """Debian has kbuild's tools for few series, so the Pi's own run under QEMU."""
    with program.open("rb") as file:
        header = file.read(20)
    if not header.startswith(b"\x7fELF") or header[18] not in EMULATION:
        return
    machine, architecture = EMULATION[header[18]]
    archive.install("qemu-user", f"libc6-{architecture.debian}-cross")
    real = program.rename(program.with_name(f"{program.name}.elf"))
    # Debian's modpost finds its second half by its own name.
    emulator = f'qemu-{machine} -L /usr/{architecture.triple} -0 "$0"'
    program.write_text(f'#!/bin/sh\nexec {emulator} {real} "$@"\n')
    program.chmod(0o755)


def _move_in(root: Path, release: str) -> Path:
    """Makes the headers work under `root` and on this CPU. Returns their folder."""
    for path in list(root.rglob("*")):
        if path.is_symlink():
            if (target := path.readlink()).is_absolute():
                path.unlink()
                path.symlink_to(root / target.relative_to("/"))
        elif path.is_file() and os.access(path, os.X_OK):
            _emulate(path)
    links = [root / folder / release / "build" for folder in ("usr/lib/modules", "lib/modules")]
    choices = [*links, root / f"usr/src/linux-headers-{release}"]
    headers = next((path.resolve() for path in choices if (path / "Makefile").exists()), None)
    if headers is None:
        raise RigError(f"What the Pi sent holds no headers of Linux {release}")
    makefile = headers / "Makefile"
    absolute = r"(?m)^(include |(?:export )?KBUILD_OUTPUT *= *)/"
    makefile.write_text(re.sub(absolute, rf"\1{root}/", makefile.read_text()))
    return headers


def _compiler(headers: Path, triple: str) -> str:
    """The version that built the kernel, where Debian 13 has it."""
    options = (headers / "include/config/auto.conf").read_text()
    version = re.search(r"CONFIG_GCC_VERSION=(\d+)\d{4}\b", options)
    known = version and archive.search(f"^gcc-{version[1]}-{triple}$")
    name = f"gcc-{version[1]}" if version and known else "gcc"
    if not shutil.which(f"{triple}-{name}"):
        archive.install(f"{name}-{triple}")
    return f"{triple}-{name}"


def _build_module(tarball: Path, architecture: Architecture, module: Path) -> None:
    with tempfile.TemporaryDirectory(dir="/var/tmp") as name:
        root = Path(name)
        _unpack(tarball, root)
        headers = _move_in(root, tarball.stem)
        module.parent.mkdir(parents=True)
        command = [
            *("make", f"-j{CORES}", "--no-print-directory", *architecture.gcc),
            f"CC={_compiler(headers, architecture.triple)}",
            *(f"KDIR={headers}", f"BUILD={root}/work", f"MODULE={module}"),
        ]
        if subprocess.run(command, cwd=PROJECT, check=False).returncode:
            raise RigError(f"The driver could not be built for Linux {tarball.stem}")
        run(f"{architecture.triple}-strip", "--strip-debug", module)


def main(architecture: str, folder: str) -> bool:
    """The folder has a RELEASE.tar from scripts/pi/send-headers for each kernel."""
    work = PROJECT / folder
    kernels.source()
    for tarball in work.glob("*.tar"):
        module = work / "modules" / tarball.stem / "updates/dht.ko"
        _build_module(tarball, ARCHITECTURES[architecture], module)
    run("env", f"BUILD={work}", "scripts/build-deb", work, work / "modules")
    return True
