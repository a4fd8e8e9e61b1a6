# SPDX-License-Identifier: GPL-2.0
"""Earlier releases, from the checkout's history."""

from pathlib import Path

from .workspace import RigError, run

FIRST, SECOND, THIRD, FOURTH = "46553e5", "3685d4d", "b3d60e1", "2f541aa"
VERSIONS = {FIRST: "0.1.0", SECOND: "0.2.0", THIRD: "0.3.0", FOURTH: "0.4.0"}


def are_in_history() -> bool:
    try:
        run("git", "-c", "safe.directory=*", "cat-file", "-e", FIRST)
    except RigError:
        return False
    return True


def check_out(release: str, folder: Path) -> Path:
    """Puts the files of a release in a new folder. A shallow clone does not have them."""
    folder.mkdir(parents=True)
    tarball = folder / "release.tar"
    run("git", "-c", "safe.directory=*", "archive", "-o", tarball, release)
    run("tar", "-xf", tarball, cwd=folder)
    return folder
