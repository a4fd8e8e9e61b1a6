# SPDX-License-Identifier: GPL-2.0
"""The alarms whose reminders the user has ended. Only the command writes this file."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from . import storage


@dataclass
class _File:
    numbers: list[int] = field(default_factory=list)


def read(folder: Path = storage.FOLDER) -> frozenset[int]:
    """Returns their numbers. If the file cannot be read, the reminders come again."""
    with suppress(storage.Unreadable, OSError):
        return frozenset(storage.load(folder / "quiet.json", _File).numbers)
    return frozenset()


def write(numbers: Iterable[int], folder: Path = storage.FOLDER) -> None:
    """Raises OSError."""
    storage.save(folder / "quiet.json", _File(sorted(numbers)))
