# SPDX-License-Identifier: GPL-2.0
"""Reads the rows of a log, ours or another program's."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime
from math import isnan, nan
from operator import itemgetter
from typing import TypeVar

from ..errors import Error
from . import cells, states
from .headings import Heading, unit_of
from .options import ReadOptions
from .rows import Row, SensorInfo
from .table import Line, Table
from .times import Sequencer, TimeParser
from .zones import Offsets

# What the driver can give, which is a sensor's range and any offset.
_RANGES = {"temperature": (-150, 250), "humidity": (0, 100)}
# A Pi that has not learnt the time begins in 1970, by UTC.
_YEARS = range(1969, 2200)
_IDENTITY = ("id", "number", "entry", "pin")
_DETAILS = ("model", "age", "error", "alarms")
_CLOCK_ALONE = re.compile(r"\s*'?\d\d?:\d\d")
# Air is seldom warmer than this in Celsius, and seldom colder in Fahrenheit.
_WARMEST_C = 45
# One sensor's temperature does not differ by more than this within a minute, time and again.
_JUMP_C = 2
# A log is refused if more than this share of its rows speak against how it was understood.
_DOUBTFUL_SHARE = 0.25
# Far more than the driver's 32, so a column that names this many is not one of sensors.
_MOST_SENSORS = 1000
# The driver's numbers and pins are far shorter.
_MOST_DIGITS = 6
_Result = TypeVar("_Result")


class _BadRow(Exception):
    """Its text says why."""


class Reader:
    """Yields a log's rows in the file's order, once. Raises Error, perhaps after the last row."""

    def __init__(self, path: str, options: ReadOptions) -> None:
        self._path, self._options = path, options
        # Afterwards: what was left out, what was taken for granted, and the rows' time zones.
        self.notes: list[str] = []
        self.assumptions: list[str] = []
        self.offsets = Offsets()
        self._infos: dict[tuple[str, ...], SensorInfo] = {}
        self._times = TimeParser(options.dates, self._time_cells)
        self._sequencer = Sequencer()
        # How many rows have each trait that `_judge` looks at.
        self._seen: Counter[str] = Counter()
        self._previous: Row | None = None
        if os.path.exists(path) and not os.path.isfile(path):
            raise Error(f'cannot read "{path}": it is not an ordinary file')

    def __iter__(self) -> Iterator[Row]:
        try:
            table = Table(self._path, self._options)
            self.assumptions += (f"{self._path}: {note}" for note in table.heading.notes)
            if "entity" in table.heading.roles:
                yield from self._entity_rows(table)
            else:
                yield from self._parse_each(table, self._row)
        except OSError as error:
            raise Error(f'cannot read "{self._path}": {error.strerror}') from None
        self._judge()

    def _time_cells(self) -> Iterator[str]:
        for line in Table(self._path, self._options):
            roles = line.heading.roles
            yield from (cell for role, cell in zip(roles, line.cells) if role in ("date", "time"))

    def _parse_each(
        self, table: Table, parse: Callable[[Line, _Columns], _Result]
    ) -> Iterator[_Result]:
        good, bad, first_fault, heading = 0, 0, "", None
        for line in table:
            if line.heading is not heading and line.heading != heading:
                heading, columns = line.heading, _Columns(line.heading)
            try:
                columns.check(line)
                yield parse(line, columns)
                good += 1
            except _BadRow as fault:
                if any(cell.strip() for cell in line.cells):
                    bad, first_fault = bad + 1, first_fault or f"line {line.number}: {fault}"
        if bad > good:
            raise Error(f"{self._path}: most lines cannot be read; the first is {first_fault}")
        if not good:
            raise Error(f"{self._path} has no readings yet")
        if bad:
            which = "left out" if bad == 1 else f"left out {bad} lines; the first is"
            self.notes.append(f"{self._path}: {which} {first_fault}")

    def _row(self, line: Line, columns: _Columns) -> Row:
        padded, heading = line.cells + columns.padding, line.heading
        date, time, temperature, humidity = columns.values(padded)
        if (identity := columns.identity(padded)) not in self._infos:
            self._infos[identity] = self._info(*identity)
        info = self._infos[identity]
        seconds, resolution_s = self._seconds(date, time, heading, info)
        celsius, percent = self._celsius(temperature, heading), self._percent(humidity, heading)
        row = Row(seconds, celsius, percent, info, columns.details(padded), resolution_s)
        if not heading.is_ours:
            self._seen["rows"] += 1
            if (before := self._previous) and (before.seconds, before.sensor) == (seconds, info):
                self._seen["jumps"] += abs(before.temperature - celsius) > _JUMP_C
            self._previous = row
        return row

    def _entity_rows(self, table: Table) -> Iterator[Row]:
        kinds: dict[str, tuple[str, str]] = {}

        def state(line: Line, columns: _Columns) -> states.State | None:
            entity, cell, time = (each.strip() for each in columns.state(line.cells))
            if not entity:
                raise _BadRow("it names no entity")
            if entity not in kinds:
                kinds[entity] = states.classify(entity, self._options)
            quantity, label = kinds[entity]
            if not quantity:
                return None
            heading = line.heading._replace(unit=unit_of(entity))
            seconds, _ = self._seconds("", time, heading, entity)
            value = (self._percent if quantity == "humidity" else self._celsius)(cell, heading)
            return states.State(seconds, cells.to_label(label), quantity, value)

        found = list(filter(None, self._parse_each(table, state)))
        others = ", ".join(repr(entity[:60]) for entity, kind in kinds.items() if not kind[0])
        advice = "`--temperature ENTITY --humidity ENTITY`"
        if not any(each.quantity == "temperature" for each in found):
            raise Error(f"{self._path}: no entity is known to be a temperature. Add {advice}")
        used = Counter(kind for kind in kinds.values() if kind[0])
        if twins := [entity for entity, kind in kinds.items() if used[kind] > 1]:
            raise Error(f"{self._path}: {', '.join(twins)} are named alike. Add {advice}")
        if others:
            self.notes.append(f"{self._path}: left out the entities {others}")
        return states.to_rows(found)

    def _seconds(self, date: str, time: str, heading: Heading, owner: object) -> tuple[float, int]:
        cell = f"{date.strip()} {time.strip()}" if date and _CLOCK_ALONE.match(time) else time
        try:
            moment, resolution_s = self._times.parse(cell)
            if moment.year not in _YEARS:
                raise ValueError(moment)
            if not moment.tzinfo:
                moment = self._in_zone(moment, heading, owner)
            seconds = moment.timestamp()
        except (ValueError, OverflowError):
            raise _BadRow(f"{cell[:40]!r} is not a date and a time") from None
        self.offsets.add(seconds, moment.tzinfo)
        return seconds, resolution_s

    def _in_zone(self, moment: datetime, heading: Heading, owner: object) -> datetime:
        if zone := heading.zone or self._options.zone:
            moment = moment.replace(tzinfo=zone)
        elif not heading.is_ours:
            self._seen["without a zone"] += 1
        return self._sequencer.resolve(moment, owner)

    def _celsius(self, cell: str, heading: Heading) -> float:
        try:
            degrees, unit = cells.to_temperature(cell)
        except ValueError:
            return _missing(cell, "temperature")
        unit = unit or heading.unit or self._options.unit
        if not unit and not heading.is_ours and not isnan(degrees):
            self._seen["without a unit"] += 1
            self._seen["warm"] += degrees > _WARMEST_C
        celsius = round((degrees - 32) * 5 / 9, 2) if unit == "F" else degrees
        return _checked(celsius, cell, "temperature")

    def _percent(self, cell: str, heading: Heading) -> float:
        try:
            percent = _checked(cells.to_number(cell, "%"), cell, "humidity")
        except ValueError:
            return _missing(cell, "humidity")
        if not heading.is_ours and percent > 0:
            self._seen["fractions" if percent < 1 else "percents"] += 1
        return percent

    def _info(self, id: str, number: str, entry: str, pin: str, *labels: str) -> SensorInfo:
        if len(self._infos) >= _MOST_SENSORS:
            raise Error(
                f"{self._path} names over {_MOST_SENSORS} sensors."
                " Add `--sensor COLUMN`, with the column that tells them apart"
            )
        entry, number = _whole(entry) or _whole(pin), _whole(number)
        label = " ".join(filter(None, (cells.to_label(self._decoded(each)) for each in labels)))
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

    def _judge(self) -> None:
        """Refuses another program's log whose values speak against what was assumed of it."""
        seen, path = self._seen, self._path
        if seen["warm"] > _DOUBTFUL_SHARE * seen["without a unit"]:
            raise Error(
                f"{path} does not name its unit, and many temperatures are above {_WARMEST_C}."
                " Add `--unit F` if they are in Fahrenheit, or `--unit C`"
            )
        if seen["fractions"] > seen["percents"]:
            raise Error(f"{path}: most humidities are below 1. They have to be in percent")
        if seen["jumps"] > _DOUBTFUL_SHARE * seen["rows"]:
            raise Error(
                f"{path} has very different readings for the same times, as of several sensors."
                " Add `--sensor COLUMN`, with the column that tells them apart"
            )
        if seen["without a unit"]:
            self.assumptions.append(f"{path}: took the degrees for Celsius; if not, add `--unit F`")
        if seen["without a zone"]:
            self.assumptions.append(
                f"{path}: took the times for this computer's local time;"
                " if not, add `--zone UTC` or another zone"
            )


class _Columns:
    """Picks the cells that matter from the rows under one heading."""

    def __init__(self, heading: Heading) -> None:
        roles = heading.roles

        def places(*wanted: str) -> list[int]:
            """A column that the log lacks is the empty cell at the end of the padding."""
            return [roles.index(role) if role in roles else -1 for role in wanted]

        labels = [place for place, role in enumerate(roles) if role == "label"]
        values, identity = places("date", "time", *_RANGES), places(*_IDENTITY) + labels
        state = places("entity", "state", "time")
        self.values, self.identity = itemgetter(*values), itemgetter(*identity)
        self.details, self.state = itemgetter(*places(*_DETAILS)), itemgetter(*state)
        self.padding = [""] * len(roles)
        # Only a further cell shows that the last of those that matter is whole.
        last = max(values + identity + state)
        self._fewest, self._most = last + 1 + any(roles[last + 1 :]), len(roles)

    def check(self, line: Line) -> None:
        if line.may_be_cut or len(line.cells) < self._fewest:
            raise _BadRow("it is cut short")
        if len(line.cells) > self._most and any(map(str.strip, line.cells[self._most :])):
            raise _BadRow("it has more cells than the heading")


def _checked(value: float, cell: str, quantity: str) -> float:
    lowest, highest = _RANGES[quantity]
    return value if lowest <= value <= highest else _missing(cell, quantity)


def _missing(cell: str, quantity: str) -> float:
    if cells.is_missing(cell):
        return nan
    raise _BadRow(f"{cell[:40]!r} is not a {quantity}")


def _whole(cell: str) -> str:
    """A spreadsheet may have made `4.0` or `4,00` of `4`. A number beyond belief is dropped."""
    try:
        number = cells.to_number(cell, "")
    except ValueError:
        return cell.strip().encode(errors="replace").decode()
    return str(int(number)) if abs(number) < 10**_MOST_DIGITS else ""
