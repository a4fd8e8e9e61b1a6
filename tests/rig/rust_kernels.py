# SPDX-License-Identifier: GPL-2.0
"""Small kernels with Rust and KUnit, built from Debian's 7.x source."""

from dataclasses import dataclass
from pathlib import Path

from . import archive
from .kernels import BACKPORT, Kernel, built_tree, series, source
from .workspace import CACHE, CORES, RigError, digest, once, run

# Rust and KASAN go together only under Clang.
TOOLCHAIN = ("ARCH=arm64", "LLVM=1")


@dataclass(frozen=True)
class Homemade:
    name: str
    option_files: tuple[str, ...]
    minutes: str

    def options(self) -> set[str]:
        texts = [Path(__file__).with_name(name).read_text() for name in self.option_files]
        return {line for line in "".join(texts).splitlines() if line.startswith("CONFIG_")}

    def fetch(self) -> Kernel:
        version = series(BACKPORT.fetch().release)
        archive.install("clang", "lld", "llvm")
        key = digest(*sorted(self.options()), run("rustc", "--version"))
        tree = once(
            CACHE / f"{self.name}-{version}-{key}",
            f"Building the {self.name} kernel, which takes {self.minutes} minutes on two cores",
            lambda tree: self._build(source(version), tree),
        )
        return built_tree(tree, TOOLCHAIN)

    def _build(self, tarball: Path, tree: Path) -> None:
        # A fifth of the source is for graphics cards.
        unused = ["--exclude=drivers/gpu/drm/amd/include", "--exclude=tools/testing"]
        run("tar", "-xf", tarball, "--strip-components=1", "--no-same-owner", *unused, cwd=tree)
        (tree / "wanted.config").write_text("\n".join(self.options()) + "\n")
        make = ["make", f"-j{CORES}", *TOOLCHAIN, f"LOCALVERSION=-{self.name}"]
        run(*make, "KCONFIG_ALLCONFIG=wanted.config", "allnoconfig", cwd=tree)
        if lost := self.options() - set((tree / ".config").read_text().splitlines()):
            raise RigError(f"Kconfig dropped {', '.join(sorted(lost))}")

        run(*make, "Image", "modules", cwd=tree)
        run(*make, "INSTALL_MOD_PATH=installed", "modules_install", cwd=tree)


KUNIT = Homemade("kunit", ("kunit.config", "small.config"), "5 to 12")
DEBUG = Homemade("debug", ("kunit.config", "debug.config"), "10 to 25")
