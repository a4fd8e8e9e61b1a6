# SPDX-License-Identifier: GPL-2.0
"""Reads the history's file, together with the rows that are not in it yet."""

from __future__ import annotations

import heapq
import time
from collections.abc import Iterable, Iterator, Sequence
from math import ceil, floor, inf, isnan, nan
from operator import attrgetter
from typing import Any, NamedTuple

from ..errors import Error
from ..logs.rows import Row, SensorInfo
from ..logs.times import credible_span
from .database import LOCK_WAIT_S, STEPS_S, Database
from .store import to_tenths

# A long read is made in parts, since a writer has to wait for each.
_ROWS_AT_ONCE = 2000
# Beyond any date, and within SQLite's integers.
_FAR_S = 2**60
_READINGS = """
SELECT time, run, guise, temperature / 10.0, humidity / 10.0, age, error, alarms FROM readings
WHERE time BETWEEN ?1 AND ?2 AND (?3 IS NULL OR sensor = (SELECT sensor FROM sensors WHERE id = ?3))
"""
_WHOLE_BUCKETS = """
SELECT id, time, temperature_low / 10.0, temperature_high / 10.0, humidity_low / 10.0,
    humidity_high / 10.0
FROM extremes CROSS JOIN sensors USING (sensor) WHERE step = ? AND time BETWEEN ? AND ?
"""
# With LIMIT 1, it stops at the sensor's first bucket from either end, and so seldom reads them all.
_BUCKET_STARTS = "SELECT time FROM extremes WHERE step = ? AND time BETWEEN ? AND ? AND sensor = ?"
_CUT_BUCKET = """
SELECT id, ?, min(temperature) / 10.0, max(temperature) / 10.0, min(humidity) / 10.0,
    max(humidity) / 10.0
FROM readings CROSS JOIN sensors USING (sensor) WHERE time BETWEEN ? AND ? GROUP BY id
"""
# It looks only into the shortest buckets whose range has the value.
_TIME_OF_VALUE = """
SELECT readings.time FROM extremes CROSS JOIN readings
WHERE step = ?1 AND extremes.time BETWEEN ?2 - ?1 AND ?3
    AND extremes.sensor = (SELECT sensor FROM sensors WHERE id = ?4)
    AND ?5 BETWEEN {0}_low AND {0}_high
    AND readings.time BETWEEN max(extremes.time, ?2) AND min(extremes.time + ?1 - 1, ?3)
    AND readings.sensor = extremes.sensor AND {0} = ?5
LIMIT 1
"""
_BY_TIME = attrgetter("seconds")

# A Unix time and a value.
Point = tuple[float, float]


class Bucket(NamedTuple):
    """A sensor's extremes within one step of time. They are NaN if every read failed."""

    sensor_id: str
    start: int
    temperature_low: float
    temperature_high: float
    humidity_low: float
    humidity_high: float


class LowAndHigh(NamedTuple):
    """Each with the first time at which it was read, or None if there is no such value."""

    temperature_low: Point | None
    temperature_high: Point | None
    humidity_low: Point | None
    humidity_high: Point | None


class Summary(NamedTuple):
    """Rows from 1970 or from the future count only for a sensor that has no others."""

    # How its latest row names it.
    info: SensorInfo
    first_s: float
    last_s: float
    last_good: Row | None


class View(Database):
    """The history as it was when the view was opened. It holds no lock between its queries.

    Periods include both `since` and `until`, which are Unix times. Each method raises Error.
    """

    def __init__(
        self, path: str, pending: Sequence[Row] = (), *, wait_s: float = LOCK_WAIT_S
    ) -> None:
        super().__init__(path, wait_s=wait_s)
        self._pending = sorted(pending, key=_BY_TIME)
        self._infos: dict[int, tuple[SensorInfo, str]] = {}
        self._extremes: dict[tuple[int, float, float], list[Bucket]] = {}
        try:
            self._revision = self._current_revision()
            # A row that is written later lies beyond the present end of its run.
            self._run_ends = dict(self.query("SELECT run, last FROM runs"))
        except BaseException:
            self.__exit__()
            raise

    def _current_revision(self) -> int | None:
        has_any = self.has_table("revisions")
        return self.value("SELECT max(revision) FROM revisions") if has_any else None

    def infos(self) -> list[SensorInfo]:
        """Returns every way in which the file has named a sensor."""
        query = (
            "SELECT guise, id, number, entry, label, model FROM guises JOIN sensors USING (sensor)"
        )
        self._infos = {key: (SensorInfo(*rest), model) for key, *rest, model in self.query(query)}
        return list(dict.fromkeys(info for info, _ in self._infos.values()))

    def _row(self, cells: Sequence[Any]) -> Row:
        at, _, guise, celsius, percent, age, error, alarms = cells
        if guise not in self._infos:
            self.infos()
            if guise not in self._infos:
                raise self.damaged()
        info, model = self._infos[guise]
        return Row(at, _or_nan(celsius), _or_nan(percent), info, (model, age, error, alarms))

    def _pending_in(self, since: float, until: float, sensor_id: str | None = None) -> list[Row]:
        within = (row for row in self._pending if since <= row.seconds <= until)
        return [row for row in within if sensor_id in (None, row.sensor.id)]

    def rows(
        self, since: float = -inf, until: float = inf, sensor_id: str | None = None
    ) -> Iterator[Row]:
        """Yields the rows in the order of time.

        It raises Error, rather than leave some out, if rows are removed or get new dates meanwhile.
        """
        pending = self._pending_in(since, until, sensor_id)
        stored = self._stored_rows(*_whole_seconds(since, until), sensor_id)
        if not pending:
            return stored
        # One that was written since may share its second with the end of its run.
        ends, known = set(self._run_ends.values()), set(map(_identity, pending))
        others = (row for row in stored if row.seconds not in ends or _identity(row) not in known)
        return iter(heapq.merge(others, pending, key=_BY_TIME))

    def _stored_rows(self, start: int, end: int, sensor_id: str | None) -> Iterator[Row]:
        find_cut = "SELECT time FROM readings WHERE time >= ? ORDER BY time LIMIT 1 OFFSET ?"
        while start <= end:
            cut = self.value(find_cut, start, _ROWS_AT_ONCE)
            cut = end if cut is None else min(max(cut, start), end)
            part = self.query(f"{_READINGS} ORDER BY time, sensor", start, cut, sensor_id)
            if self._current_revision() != self._revision:
                raise Error("the history was changed while it was being read. Try again")
            ends = self._run_ends
            yield from (self._row(each) for each in part if each[0] <= ends.get(each[1], -inf))
            start = cut + 1

    def extremes(self, step_s: int, since: float, until: float) -> list[Bucket]:
        """Returns the buckets of one of STEPS_S by their starts, with only the period's rows."""
        # A year's graph and its low and high ask for the same.
        if (asked := (step_s, since, until)) not in self._extremes:
            self._extremes[asked] = self._read_extremes(*asked)
        return self._extremes[asked]

    def _read_extremes(self, step_s: int, since: float, until: float) -> list[Bucket]:
        start, end = _whole_seconds(since, until)
        first, last = start // step_s * step_s, end // step_s * step_s
        found = self.query(_WHOLE_BUCKETS, step_s, first + 1, last - 1)
        for edge in {first, last}:
            found += self.query(_CUT_BUCKET, edge, max(edge, start), min(edge + step_s - 1, end))
        buckets = {
            (it[1], it[0]): Bucket._make(map(_or_nan, it) if None in it else it) for it in found
        }
        for row in self._pending_in(since, until):
            at, key = int(row.seconds) // step_s * step_s, row.sensor.id
            old = buckets.get((at, key), Bucket(key, at, nan, nan, nan, nan))
            celsius, percent = _ends(row.temperature, *old[2:4]), _ends(row.humidity, *old[4:])
            buckets[at, key] = Bucket(key, at, *celsius, *percent)
        return [buckets[key] for key in sorted(buckets)]

    def low_and_high(self, since: float, until: float) -> dict[str, LowAndHigh]:
        """Returns the extremes of each sensor that has rows in the period, by its id."""
        by_sensor: dict[str, list[Bucket]] = {}
        for bucket in self.extremes(STEPS_S[-1], since, until):
            by_sensor.setdefault(bucket.sensor_id, []).append(bucket)
        return {
            key: LowAndHigh(
                *(self._extreme(its, name, since, until) for name in LowAndHigh._fields)
            )
            for key, its in by_sensor.items()
        }

    def _extreme(
        self, buckets: list[Bucket], name: str, since: float, until: float
    ) -> Point | None:
        (quantity, side), value_of = name.split("_"), attrgetter(name)
        if not (known := [each for each in buckets if not isnan(value_of(each))]):
            return None
        bucket = min(known, key=value_of) if side == "low" else max(known, key=value_of)
        value, key = value_of(bucket), bucket.sensor_id
        span = _whole_seconds(max(since, bucket.start), min(until, bucket.start + STEPS_S[-1] - 1))
        at = self.value(_TIME_OF_VALUE.format(quantity), STEPS_S[0], *span, key, to_tenths(value))
        if at is None:
            same = (row for row in self._pending_in(*span, key) if getattr(row, quantity) == value)
            at = next((row.seconds for row in same), None)
        return None if at is None else (at, value)

    def span_of(self, sensor_id: str) -> tuple[float, float] | None:
        """Returns the times of a sensor's first row and its last, or None if it has none."""
        found = self._summaries(-inf, inf, sensor_id).get(sensor_id)
        return (found.first_s, found.last_s) if found else None

    def sensors(self) -> dict[str, Summary]:
        """Returns each sensor that has rows, by its id."""
        found = self._summaries(*credible_span(time.time()))
        everyone = {info.id for info in (*self.infos(), *(row.sensor for row in self._pending))}
        return found if everyone <= found.keys() else self._summaries(-inf, inf) | found

    def _summaries(self, since: float, until: float, only: str | None = None) -> dict[str, Summary]:
        (start, end), step = _whole_seconds(since, until), STEPS_S[-1]
        # For each sensor, some rows among which are its first, its last and its last good one.
        ends: dict[str, list[Row]] = {}
        for sensor, key in self.query(
            "SELECT sensor, id FROM sensors WHERE id = coalesce(?, id)", only
        ):
            for bucket_ending, ending in (
                ("ORDER BY time", "ORDER BY time"),
                ("ORDER BY time DESC", "ORDER BY time DESC"),
                (
                    "AND temperature_low NOTNULL ORDER BY time DESC",
                    "AND temperature NOTNULL ORDER BY time DESC",
                ),
            ):
                at = self.value(
                    f"{_BUCKET_STARTS} {bucket_ending} LIMIT 1", step, start, end, sensor
                )
                if at is not None:
                    found = self.query(f"{_READINGS} {ending} LIMIT 1", at, at + step - 1, key)
                    ends.setdefault(key, []).extend(map(self._row, found))
        for row in self._pending_in(since, until):
            ends.setdefault(row.sensor.id, []).append(row)
        return {key: _summary(rows) for key, rows in ends.items() if rows}


def _summary(rows: Iterable[Row]) -> Summary:
    ordered = sorted(rows, key=_BY_TIME)
    good = next((row for row in reversed(ordered) if not isnan(row.temperature)), None)
    return Summary(ordered[-1].sensor, ordered[0].seconds, ordered[-1].seconds, good)


def _whole_seconds(since: float, until: float) -> tuple[int, int]:
    return ceil(max(since, -_FAR_S)), floor(min(until, _FAR_S))


def _identity(row: Row) -> tuple[object, ...]:
    """What two rows share if they are duplicates."""
    return row.seconds, row.sensor.id, to_tenths(row.temperature), to_tenths(row.humidity)


def _ends(*values: float) -> tuple[float, float]:
    known = [each for each in values if not isnan(each)] or [nan]
    return min(known), max(known)


def _or_nan(value: float | None) -> float:
    return nan if value is None else value
