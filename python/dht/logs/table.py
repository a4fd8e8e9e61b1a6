# SPDX-License-Identifier: GPL-2.0
"""Splits anyone's log into cells, and finds the headings that they stand under."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ..errors import Error
from ..results import ReadResult
from . import cells
from .headings import Heading, UnclearHeading, interpret, unit_of
from .layout import Layout, guesses
from .options import ReadOptions

# A heading is looked for among this many lines, below any title and notes.
_MOST_LINES_ABOVE = 200
# Each row has a time in some such form, and a heading that is repeated has none.
_HAS_TIME = re.compile(r"\d:\d\d|\d{5}")
_BOM = "\N{BYTE ORDER MARK}"


class Line(NamedTuple):
    number: int
    heading: Heading
    cells: list[str]
    # Whether it has no line end, and may have lost more than that.
    may_be_cut: bool


class Table:
    """Raises Error for a file that is no log, and OSError."""

    def __init__(self, path: str, options: ReadOptions) -> None:
        self._path, self._options = path, options
        self._layout, self.heading, self._lines_above = self._detect()

    def _detect(self) -> tuple[Layout, Heading, int]:
        doubt = None
        with open(self._path, "rb") as file:
            for layout, lines in guesses(file, self._path):
                rows = [layout.split(line.lstrip(_BOM)) for line in lines[:_MOST_LINES_ABOVE]]
                for number, row in enumerate(rows):
                    try:
                        heading = interpret(row, self._options) if len(row) > 1 else None
                    except UnclearHeading as error:
                        doubt = doubt or error
                        continue
                    if heading and _is_reading(row, heading):
                        # The options have numbered the columns of a log without a heading.
                        return layout, Heading(heading.roles), number
                    if heading:
                        below = rows[number + 1 :]
                        unit = _unit_in(below[0], heading) if below else ""
                        heading = _without_counters(heading, below[bool(unit) :])
                        lines_above = number + 1 + bool(unit)
                        return layout, heading._replace(unit=unit or heading.unit), lines_above
        if doubt:
            raise Error(f"{self._path}: {doubt}")
        raise Error(
            f"{self._path} is not a log: it has no heading with the time, the temperature and the"
            " humidity. If it has such columns, give their numbers or titles, as in"
            " `--time 1 --temperature 2 --humidity 3`"
        )

    def __iter__(self) -> Iterator[Line]:
        layout, heading, first = self._layout, self.heading, None
        errors = "surrogateescape" if layout.encoding == "utf-8" else "replace"
        with open(self._path, encoding=layout.encoding, errors=errors) as lines:
            for number, line in enumerate(lines, 1):
                # A power failure can leave zeros before the next row.
                row = layout.split(line.rstrip("\0").rpartition("\0")[2].lstrip(_BOM))
                if number <= self._lines_above:
                    first = row
                elif row == first:
                    heading = self.heading
                elif not _HAS_TIME.search(line) and (other := self._other_heading(row)):
                    heading = other
                else:
                    its = _lengthened(heading, row) if len(row) > len(heading.roles) else heading
                    is_cut = line[-1] != "\n" and layout._replace(columns=its.roles).may_be_cut(row)
                    yield Line(number, its, row, is_cut)

    def _other_heading(self, row: list[str]) -> Heading | None:
        """`dht read --csv >> FILE` repeats the heading, and a later release has more columns."""
        with suppress(UnclearHeading):
            heading = interpret(row, self._options)
            # Columns that are given by their numbers fit any line.
            if heading and not self._options.temperature.isdecimal():
                return heading
        return None


def _is_reading(row: list[str], heading: Heading) -> bool:
    with suppress(ValueError):
        cells.to_temperature(row[heading.roles.index("temperature")])
        return any(map(_HAS_TIME.search, row))
    return False


def _unit_in(row: list[str], heading: Heading) -> str:
    """A data logger may give the units in a row of their own, below the titles."""
    cell = "".join(cell for role, cell in zip(heading.roles, row) if role == "temperature")
    return "" if re.search(r"\d", cell) or any(map(_HAS_TIME.search, row)) else unit_of(cell)


def _lengthened(heading: Heading, row: list[str]) -> Heading:
    """A later release of `dht read --csv` adds its longer rows under an earlier one's heading."""
    fields = ReadResult._fields
    is_earlier = heading.is_ours and heading.roles == fields[: len(heading.roles)]
    return heading._replace(roles=fields[: len(row)]) if is_earlier else heading


def _without_counters(heading: Heading, rows: list[list[str]]) -> Heading:
    """In a database's table, `id` or `number` counts the rows and names no sensor."""

    def is_counter(place: int) -> bool:
        # The last line that was sampled may be cut.
        values = [row[place].strip() for row in rows[:-1] or rows if row[place:] and any(row)]
        return all(map(str.isdecimal, values)) and len(set(values)) == len(values)

    if heading.is_ours:
        return heading
    roles = (
        "" if role in ("id", "number") and is_counter(place) else role
        for place, role in enumerate(heading.roles)
    )
    return heading._replace(roles=tuple(roles))
