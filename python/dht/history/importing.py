# SPDX-License-Identifier: GPL-2.0
"""Adds the rows of files to a history, and tells what became of each."""

from __future__ import annotations

import os
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import NamedTuple

from .. import lookup
from ..errors import Error
from ..logs.rows import Row, SensorInfo
from . import conversion
from .matching import Match, Matcher
from .sources import Source
from .store import Outcome, Store
from .view import View

# A running `dht serve` has to wait for each write.
_ROWS_AT_ONCE = 10_000
# /tmp is in RAM on newer systems.
_LARGE_TEMPORARY_FILES = "/var/tmp"


class Report(NamedTuple):
    """Of one file."""

    # For `Store.undo_import`.
    number: int
    outcomes: list[tuple[Match, Counter[Outcome]]]


def plan(
    path: str, sources: Sequence[Source], names: Sequence[str] = (), *, are_ours: bool = False
) -> list[Match]:
    """Returns which sensor of the history gets each series. It changes nothing. Raises Error."""
    logged = [it for each in sources for it in sorted(each.series, key=lambda it: min(it.seconds))]
    with ExitStack() as stack:
        view = stack.enter_context(View(path)) if _has_content(path) else None
        return Matcher(view, _running_sensors(), names, are_ours).match(logged)


def _has_content(path: str) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > 0


def _running_sensors() -> list[SensorInfo]:
    with suppress(Error, OSError):
        return [SensorInfo(it.id, it.number, it.entry, it.label) for it in lookup.sensors()]
    return []


@contextmanager
def scratch_copy(path: str) -> Iterator[str]:
    """Gives the path of a copy of the history, which is deleted afterwards. Raises Error."""
    parent = _LARGE_TEMPORARY_FILES if os.access(_LARGE_TEMPORARY_FILES, os.W_OK) else None
    with tempfile.TemporaryDirectory(prefix="dht-", dir=parent) as folder:
        if _has_content(path):
            with View(path) as view:
                view.copy_to(f"{folder}/history")
        yield f"{folder}/history"


def run(store: Store, source: Source, matches: Sequence[Match]) -> Report:
    """Imports one file, in parts. Raises Error; the parts before it stay, as one import."""
    own = [each for each in matches if each.series in source.series]
    places = {info: place for place, each in enumerate(own) for info in each.series.infos}
    renamed = {info: own[place].renamed(info) for info, place in places.items()}
    number = store.begin_import(os.path.abspath(source.path))
    counts = [Counter[Outcome]() for _ in own]
    # A log that is still being written may have got another sensor since it was first read.
    remaining = (row for row in source.rows() if row.sensor in places)
    while part := list(islice(remaining, _ROWS_AT_ONCE)):
        rows: list[Row] = [conversion.sanitized(row, renamed[row.sensor]) for row in part]
        for row, outcome in zip(part, store.add_to_import(number, rows)):
            counts[places[row.sensor]][outcome] += 1
    return Report(number, list(zip(own, counts)))
