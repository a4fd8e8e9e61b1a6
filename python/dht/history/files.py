# SPDX-License-Identifier: GPL-2.0
"""Where a history lies, who owns it, and the damaged ones that are kept beside it."""

from __future__ import annotations

import glob
import os
import shlex
import stat
from contextlib import suppress
from itertools import count, islice
from pathlib import Path

from ..hints import with_sudo
from . import pages

SERVICE_PATH = "/var/lib/dht-serve/history.sqlite"
APPLICATION_ID = b"dhth"

_SQLITE_MARK = b"SQLite format 3\0"
_APPLICATION_ID_AT = 68
# How far to look for records in a file whose first page is lost.
_PAGES_SEARCHED = 256
_DAMAGED, _RESCUED = "damaged", "rescued"


def default_path() -> str:
    """Returns the service's history for root, and else the user's own."""
    if os.geteuid() == 0:
        return SERVICE_PATH
    folder = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    return f"{folder}/dht/history.sqlite"


def command(arguments: str, path: str) -> str:
    """Returns the `dht history` command that a user types to work on this file."""
    if path == SERVICE_PATH:
        return with_sudo(f"history {arguments}")
    words = f"history {arguments} --history {shlex.quote(os.path.abspath(path))}"
    return with_sudo(words) if os.geteuid() == 0 else f"dht {words}"


def is_database(path: str) -> bool:
    """Returns whether the file is for SQLite to read, or was so before it was damaged."""
    return _first_page(path).startswith(_SQLITE_MARK) or is_history(path)


def is_history(path: str) -> bool:
    """Returns whether the file is a history, sound or damaged. It does not ask SQLite."""
    page = _first_page(path)
    if page.startswith(_SQLITE_MARK):
        return page[_APPLICATION_ID_AT:].startswith(APPLICATION_ID)
    if not page or os.path.getsize(path) % pages.PAGE_BYTES:
        return False
    return not page.strip(b"\0\xff") or any(islice(pages.read(path), _PAGES_SEARCHED))


def _first_page(path: str) -> bytes:
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            return file.read(pages.PAGE_BYTES)
    return b""


def prepare(path: str, *, may_make_folders: bool = True) -> None:
    """Makes the file and its folders if they are missing. Raises OSError.

    What root makes goes to the owner of the folder that it is in, who could not write it otherwise.
    """
    real = Path(os.path.realpath(path))
    for folder in reversed(real.parents):
        if may_make_folders and not folder.exists():
            folder.mkdir(exist_ok=True)
            _give_to_folder_owner(folder)
    # Closing a file that exists would drop the locks that other threads hold on it.
    with suppress(FileExistsError):
        real.touch(0o644, exist_ok=False)
    _give_to_folder_owner(real)


def _give_to_folder_owner(path: Path) -> None:
    folder, own = path.parent.stat(), path.lstat()
    # A further link could lead to any file of root's.
    is_plain = stat.S_ISDIR(own.st_mode) or (stat.S_ISREG(own.st_mode) and own.st_nlink == 1)
    if os.geteuid() == 0 == own.st_uid != folder.st_uid and is_plain:
        # A USB stick's file system may have no owners.
        with suppress(PermissionError):
            os.chown(path, folder.st_uid, folder.st_gid, follow_symlinks=False)


def set_aside(path: str) -> str:
    """Renames a damaged history, and returns its new name. Raises OSError."""
    real = os.path.realpath(path)
    kept = _free_name(real, _DAMAGED)
    # The journal first: beside a new history, SQLite would delete it.
    with suppress(FileNotFoundError):
        os.rename(f"{real}-journal", f"{kept}-journal")
    os.rename(real, kept)
    return kept


def damaged(path: str) -> list[str]:
    """Returns the files that were set aside, and whose readings have not been rescued yet."""
    found = glob.glob(f"{glob.escape(os.path.realpath(path))}.{_DAMAGED}-*")
    return sorted(each for each in found if each.rpartition("-")[2].isdecimal())


def mark_rescued(kept: str) -> str:
    """Renames one of `damaged`, and returns its new name. Raises OSError."""
    name = _free_name(kept.rpartition(".")[0], _RESCUED)
    os.rename(kept, name)
    return name


def _free_name(path: str, word: str) -> str:
    return next(name for turn in count(1) if not os.path.lexists(name := f"{path}.{word}-{turn}"))
