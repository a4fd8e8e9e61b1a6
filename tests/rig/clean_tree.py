# SPDX-License-Identifier: GPL-2.0
"""A throwaway Debian 13 with nothing but apt and make, to install into."""

import shutil
from pathlib import Path

from .kernels import Kernel
from .workspace import CACHE, run

DOWNLOADS = CACHE / "clean-downloads"


class CleanTree:
    def __init__(self, root: Path) -> None:
        self.root = root
        run("cp", "-a", CACHE / "clean", root)
        (DOWNLOADS / "partial").mkdir(parents=True, exist_ok=True)
        self.run("apt-get update --error-on=any")
        # A Pi's own compiler would come with its headers. This machine needs a cross compiler.
        self.run("apt-get install -y gcc-14-aarch64-linux-gnu libdw1t64 libelf1t64")

    def run(self, command: str) -> str:
        return run(
            *(
                "bwrap",
                "--unshare-pid",
                "--cap-add",
                "ALL",
                "--bind",
                self.root,
                "/",
                "--chdir",
                "/",
            ),
            *("--proc", "/proc", "--dev", "/dev", "--bind", DOWNLOADS, "/var/cache/apt/archives"),
            *(
                "--ro-bind",
                "/etc/resolv.conf",
                "/etc/resolv.conf",
                "--ro-bind",
                "/etc/hosts",
                "/etc/hosts",
            ),
            *("--unsetenv", "DHT_CACHE", "--setenv", "DEBIAN_FRONTEND", "noninteractive"),
            *("bash", "-c", command),
        )

    def add_headers(self, kernel: Kernel) -> None:
        """Lays out a kernel's headers by hand. Their packages would pull in an arm64 system."""
        version, _, flavour = kernel.release.partition("-")
        common = "common-rt" if flavour.startswith("rt") else "common"
        for path in (
            kernel.headers,
            f"/usr/src/linux-headers-{version}-{common}",
            f"/usr/lib/linux-kbuild-{version}",
        ):
            run("cp", "-an", "--parents", path, self.root)
        modules = self.root / "usr/lib/modules" / kernel.release
        modules.mkdir(parents=True)
        (modules / "build").symlink_to(kernel.headers)
        for listing in Path("/usr/lib/modules", kernel.release).glob("modules.*"):
            shutil.copy(listing, modules)
