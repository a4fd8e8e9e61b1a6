# SPDX-License-Identifier: GPL-2.0
"""The log of alarms. Anyone may read it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from pathlib import Path

from ..errors import Error
from . import state, storage
from .alarm import Alarm
from .storage import FOLDER

__all__ = ["FOLDER", "MAX_ALARMS", "Alarm", "merged", "path_in", "read", "read_past", "write"]

# At most about 300 KB, which is written whenever an alarm ends.
MAX_ALARMS = 1000


@dataclass
class _Log:
    alarms: list[Alarm] = field(default_factory=list)


def path_in(folder: Path) -> Path:
    return folder / "past.json"


def read(folder: Path = FOLDER) -> list[Alarm]:
    """Returns the past alarms and the raised ones, the oldest first. Raises Error."""
    try:
        # An alarm enters the log before it leaves the state, so this order misses none.
        tracked = state.read(folder).alarms
        return _by_number([*tracked, *read_past(folder)])
    except OSError as error:
        raise Error(f"cannot read {error.filename}: {error.strerror}") from None


def read_past(folder: Path) -> list[Alarm]:
    """Returns the alarms that have ended. Raises storage.Unreadable and OSError."""
    return storage.load(path_in(folder), _Log).alarms


def write(alarms: list[Alarm], folder: Path = FOLDER) -> None:
    """Replaces the log. Raises OSError."""
    storage.save(path_in(folder), _Log(alarms))


def merged(past: list[Alarm], ended: Iterable[Alarm]) -> list[Alarm]:
    """Returns the log with these in it.

    A full one loses the oldest of its most frequent alarm, so that a fan's cycles do not push out
    the day when the freezer thawed.
    """
    alarms = _by_number([*past, *ended])
    counts = Counter(alarm.key for alarm in alarms)
    while len(alarms) > MAX_ALARMS:
        oldest = max(alarms, key=lambda alarm: counts[alarm.key])
        alarms.remove(oldest)
        counts[oldest.key] -= 1
    return alarms


def _by_number(alarms: list[Alarm]) -> list[Alarm]:
    """Of two with one number the later counts. Only the fields of an `Alarm` are kept."""
    names = [each.name for each in fields(Alarm)]
    latest = {alarm.number: alarm for alarm in alarms}
    return [Alarm(*(getattr(latest[number], name) for name in names)) for number in sorted(latest)]
