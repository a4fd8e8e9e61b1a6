# SPDX-License-Identifier: GPL-2.0
"""A small kernel with Rust, KUnit and the sanitizers, built from Debian's 7.x source."""

from pathlib import Path

from . import archive
from .kernels import ARM64, BACKPORT, Kernel, series, source
from .workspace import CACHE, CORES, RigError, digest, once, run

OPTIONS = Path(__file__).with_name("debug.config")
# Rust and KASAN go together only under Clang.
TOOLCHAIN = ("ARCH=arm64", "LLVM=1")


def fetch() -> Kernel:
    version = series(BACKPORT.fetch().release)
    archive.install("clang", "lld", "llvm")
    key = digest(OPTIONS.read_text(), run("rustc", "--version"))
    tree = once(
        CACHE / f"debug-{version}-{key}",
        "Building the debug kernel, which takes about ten minutes on two cores",
        lambda tree: _build(source(version), tree),
    )
    release = (tree / "include/config/kernel.release").read_text().strip()
    image = tree / "arch/arm64/boot/Image"
    return Kernel(release, ARM64, TOOLCHAIN, tree, image, tree / "installed")


def _build(tarball: Path, tree: Path) -> None:
    # A fifth of the source is for graphics cards.
    unused = ["--exclude=drivers/gpu/drm/amd/include", "--exclude=tools/testing"]
    run("tar", "-xf", tarball, "--strip-components=1", "--no-same-owner", *unused, cwd=tree)
    make = ["make", f"-j{CORES}", *TOOLCHAIN, "LOCALVERSION=-debug"]
    run(*make, f"KCONFIG_ALLCONFIG={OPTIONS}", "allnoconfig", cwd=tree)

    wanted = {line for line in OPTIONS.read_text().splitlines() if line.startswith("CONFIG_")}
    if lost := wanted - set((tree / ".config").read_text().splitlines()):
        raise RigError(f"Kconfig dropped {', '.join(sorted(lost))}")

    run(*make, "Image", "modules", cwd=tree)
    run(*make, "INSTALL_MOD_PATH=installed", "modules_install", cwd=tree)
