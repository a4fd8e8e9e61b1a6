# SPDX-License-Identifier: GPL-2.0
"""Earlier releases, from the checkout's history."""

from pathlib import Path

from .workspace import run

FIRST = "46553e5"


def first(folder: Path) -> Path:
    """Puts the files of 0.1.0 in a new folder. A shallow clone does not have them."""
    folder.mkdir(parents=True)
    tarball = folder / "release.tar"
    run("git", "-c", "safe.directory=*", "archive", "-o", tarball, FIRST)
    run("tar", "-xf", tarball, cwd=folder)
    return folder
