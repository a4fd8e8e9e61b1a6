# SPDX-License-Identifier: GPL-2.0
"""Reads a log back, a line at a time."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from math import nan
from operator import itemgetter

from ..errors import Error
from . import cells
from .layout import Layout, detect
from .rows import Row, SensorInfo
from .times import Times

# By column: its unit, and what the driver can give, which is a sensor's range and any offset.
_QUANTITIES = {"temperature": ("°C", -150, 250), "humidity": ("%", 0, 100)}
# A Pi that has not learnt the time begins in 1970, by UTC.
_YEARS = range(1969, 2200)
_IDENTITY = ("id", "number", "entry", "pin", "label")
_DETAILS = ("model", "age", "error", "alarms")


class _BadRow(Exception):
    """Its text says why."""


class Reader:
    """Gives the rows, and then has notes on what had to be left out or guessed."""

    def __init__(self, path: str, is_day_first: bool | None = None) -> None:
        self._path = path
        self._infos: dict[tuple[str, ...], SensorInfo] = {}
        self._times = Times(is_day_first, self._time_cells)
        self.notes: list[str] = []
        self._last_time = datetime.now()
        if os.path.exists(path) and not os.path.isfile(path):
            raise Error(f'cannot read "{path}": it is not an ordinary file')

    def __iter__(self) -> Iterator[Row]:
        try:
            yield from self._load()
        except OSError as error:
            raise Error(f'cannot read "{self._path}": {error.strerror}') from None

    @property
    def zone(self) -> timezone:
        """That of the last row."""
        moment = self._last_time if self._last_time.tzinfo else self._last_time.astimezone()
        return timezone(moment.utcoffset() or timedelta())

    def _rows(self) -> Iterator[tuple[int, Layout, list[str], bool]]:
        """With their line numbers, and whether they have their end.

        `dht read --csv >> FILE` repeats the heading.
        """
        with open(self._path, "rb") as raw:
            layout, has_begun = detect(raw, self._path), False
        errors = "surrogateescape" if layout.encoding == "utf-8" else "replace"
        with open(self._path, encoding=layout.encoding, errors=errors) as lines:
            for number, line in enumerate(lines, 1):
                if "humidity" in line.lower() and (headed := layout.headed_by(line)):
                    layout, has_begun = headed, True
                elif has_begun:
                    # A power failure can leave zeros before the next row.
                    text = line.rstrip("\0").rpartition("\0")[2]
                    yield number, layout, layout.split(text), line.endswith("\n")

    def _time_cells(self) -> Iterator[str]:
        for _, layout, row, _ in self._rows():
            yield from row[layout.columns.index("time") :][:1]

    def _load(self) -> Iterator[Row]:
        good, bad, first_fault, known = 0, 0, "", None
        for number, layout, row, is_ended in self._rows():
            if layout is not known:
                known, columns = layout, _Columns(layout)
            try:
                if not is_ended and layout.may_be_cut(row):
                    raise _BadRow("it is cut short")
                yield self._row(columns.pick(row))
                good += 1
            except _BadRow as fault:
                if any(cell.strip() for cell in row):
                    bad, first_fault = bad + 1, first_fault or f"line {number}: {fault}"
        if bad > good:
            raise Error(f"{self._path}: most lines cannot be read; the first is {first_fault}")
        if not good:
            raise Error(f"{self._path} has no readings yet")
        if bad:
            which = "left out" if bad == 1 else f"left out {bad} lines; the first is"
            self.notes.append(f"{self._path}: {which} {first_fault}")

    def _row(self, picked: tuple[str, ...]) -> Row:
        (time, temperature, humidity), identity = picked[:3], picked[3 : -len(_DETAILS)]
        try:
            moment = self._times.read(time)
            seconds = moment.timestamp()
        except (ValueError, OverflowError):
            moment = None
        if moment is None or moment.year not in _YEARS:
            raise _BadRow(f"{time[:40]!r} is not a date and a time")
        celsius, percent = _value(temperature, "temperature"), _value(humidity, "humidity")
        if identity not in self._infos:
            self._infos[identity] = self._info(*identity)
        self._last_time = moment
        return Row(seconds, celsius, percent, self._infos[identity], picked[-len(_DETAILS) :])

    def _info(self, id: str, number: str, entry: str, pin: str, label: str) -> SensorInfo:
        entry, label = _whole(entry) or _whole(pin), cells.to_label(self._decoded(label))
        number = _whole(number)
        if not entry and not label and number:
            label = f"dht{number}"
        id = cells.to_label(id.encode(errors="replace").decode())
        return SensorInfo(id, int(number) if number.isdecimal() else None, entry, label)

    def _decoded(self, label: str) -> str:
        """Excel saves CSV in a code page that the file does not name. Only labels show it."""
        raw = label.encode(errors="surrogateescape")
        with suppress(UnicodeDecodeError):
            return raw.decode()
        label = raw.decode("cp1252", "replace")
        self.notes.append(
            f'{self._path}: a label is not UTF-8, and was taken for "{label}".'
            ' If that is wrong, save the file as "CSV UTF-8"'
        )
        return label


class _Columns:
    """Picks the cells that matter from the rows under one heading."""

    def __init__(self, layout: Layout) -> None:
        names = layout.columns
        wanted = ("time", *_QUANTITIES, *_IDENTITY, *_DETAILS)
        # A column that the log lacks is the empty cell that `pick` adds.
        places = [names.index(name) if name in names else -1 for name in wanted]
        self._pick = itemgetter(*places)
        self._most, self._padding = len(names), [""] * len(names)
        # Only a further cell shows that the last of those that are drawn is whole.
        last = max(places[: -len(_DETAILS)])
        self._fewest = last + 1 + any(names[last + 1 :])

    def pick(self, row: list[str]) -> tuple[str, ...]:
        if len(row) < self._fewest:
            raise _BadRow("it is cut short")
        if len(row) > self._most and any(cell.strip() for cell in row[self._most :]):
            raise _BadRow("it has more cells than the heading")
        picked: tuple[str, ...] = self._pick(row + self._padding)
        return picked


def _value(cell: str, quantity: str) -> float:
    if not cell or cell.isspace():
        return nan
    unit, lowest, highest = _QUANTITIES[quantity]
    try:
        if lowest <= (value := cells.to_number(cell, unit)) <= highest:
            return value
    except ValueError:
        pass
    raise _BadRow(f"{cell[:40]!r} is not a {quantity}")


def _whole(cell: str) -> str:
    """A spreadsheet may have made `4.0` or `4,00` of `4`."""
    with suppress(ValueError, OverflowError):
        return str(int(cells.to_number(cell, "")))
    return cell.strip().encode(errors="replace").decode()
