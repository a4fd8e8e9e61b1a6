# SPDX-License-Identifier: GPL-2.0
"""A file of readings, whether it is a log, a history or a damaged history."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from math import inf

from ..errors import Error
from ..logs.options import ReadOptions
from ..logs.reader import Reader
from ..logs.rows import Row
from ..logs.series import collect
from ..logs.zones import Offsets
from . import files, salvage
from .database import Damaged
from .view import View


class Source:
    """Reads the whole file at once, so that any fault shows before it is used. Raises Error."""

    def __init__(
        self,
        path: str,
        options: ReadOptions | None = None,
        since: float = -inf,
        *,
        is_damaged: bool = False,
    ) -> None:
        """A history that `is_damaged` is read page by page, even where SQLite sees no fault."""
        self.path, self._options, self._since = path, options or ReadOptions(), since
        self._is_database, self._is_damaged = is_damaged or files.is_database(path), is_damaged
        # What was left out, what was taken for granted, and the rows' time zones.
        self.notes: list[str] = []
        self.assumptions: list[str] = []
        self.offsets = Offsets()
        try:
            if is_damaged:
                _roll_back(path)
            self.series = collect(self.rows(), path)
        except Damaged:
            self._is_damaged = True
            self.series = collect(self.rows(), path)
            self.notes.append(f"{path} is damaged; took the readings that can still be read")

    def rows(self) -> Iterator[Row]:
        """Reads the file again. Raises Error."""
        if not self._is_database:
            reader = Reader(self.path, self._options)
            yield from (row for row in reader if row.seconds >= self._since)
            self.notes, self.assumptions = reader.notes, reader.assumptions
            self.offsets = reader.offsets
            return
        for row in self._stored_rows():
            self.offsets.add(row.seconds, self._options.zone)
            yield row

    def _stored_rows(self) -> Iterator[Row]:
        if self._is_damaged:
            yield from (row for row in salvage.rows(self.path) if row.seconds >= self._since)
        else:
            with View(self.path) as view:
                yield from view.rows(self._since)


def _roll_back(path: str) -> None:
    """Opening the file has SQLite undo a write that was cut short, if it still can."""
    with suppress(Error), View(path):
        pass
