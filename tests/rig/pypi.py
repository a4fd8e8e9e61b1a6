# SPDX-License-Identifier: GPL-2.0
"""Packages from PyPI, kept in the cache."""

import shutil
from pathlib import Path

from .workspace import CACHE, digest, once, run

# As in Debian 12 and 13.
APPRISE = ("apprise==1.2.0", "apprise==1.9.3")


def _folder(*arguments: str) -> Path:
    return CACHE / f"pypi-{arguments[0].partition('=')[0]}-{digest(*arguments)}"


def install(*arguments: str) -> Path:
    """Takes requirements, then any options of pip. Returns a folder for PYTHONPATH."""

    def fill(folder: Path) -> None:
        run("pip", "install", "--no-cache-dir", "--no-compile", f"--target={folder}", *arguments)

    return once(_folder(*arguments), f"Installing {arguments[0]}", fill)


def source(requirement: str) -> Path:
    """The unpacked source archive, which has what wheels leave out."""

    def fill(folder: Path) -> None:
        name = requirement.partition("=")[0]
        run("pip", "download", "--no-deps", f"--no-binary={name}", f"--dest={folder}", requirement)
        (archive,) = folder.iterdir()
        shutil.unpack_archive(archive, folder, filter="data")
        archive.unlink()

    (unpacked,) = once(_folder(requirement, "source"), f"Fetching {requirement}", fill).iterdir()
    return unpacked
