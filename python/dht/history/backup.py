# SPDX-License-Identifier: GPL-2.0
"""Copies a history that may be in use."""

from __future__ import annotations

import os
from contextlib import suppress
from math import inf
from pathlib import Path

from ..errors import Error
from . import files
from .database import Damaged, Database


def write(path: str, copy: Path) -> None:
    """An earlier backup stays until the new one is whole and sound. Raises Error."""
    if copy.exists() and (copy.samefile(path) or not files.is_history(str(copy))):
        raise Error(f'"{copy}" exists, and is no earlier backup')
    draft = copy.with_name(f".{copy.name}.{os.getpid()}")
    try:
        files.prepare(str(draft), may_make_folders=False)
        with Database(path) as history:
            if copy.exists() and _beginning_of_backup(copy) < _beginning(history):
                raise Error(
                    f'"{copy}" has earlier readings than the history, and they would be lost.'
                    " Give another name, or delete it first"
                )
            history.copy_to(str(draft))
            try:
                # The copy is checked in the place of the history, which stays free to be written.
                with Database(str(draft)) as copied:
                    copied.check()
            except Damaged:
                raise history.damaged() from None
        draft.replace(copy)
    except OSError as error:
        raise Error(f'cannot write "{copy}": {error.strerror}') from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _beginning(history: Database) -> float:
    return float(history.value("SELECT coalesce(min(time), ?) FROM readings", inf))


def _beginning_of_backup(copy: Path) -> float:
    with suppress(Damaged), Database(str(copy)) as backup:
        return _beginning(backup)
    return inf
