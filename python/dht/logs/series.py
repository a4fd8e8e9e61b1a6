# SPDX-License-Identifier: GPL-2.0
"""Each sensor's rows, in arrays: a year of them has to fit a small Pi."""

from __future__ import annotations

import time
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import compress
from math import inf, isnan

from .comparison import Overlap, Sample, compare
from .rows import Row, SensorInfo
from .times import credible_span

_DAY_S = 86400
# Rows are strays if they are few, and are a month and ten times the log's length from the rest.
_STRAY_SHARE, _STRAY_GAP_S, _STRAY_RATIO = 0.1, 30 * _DAY_S, 10
# Enough rows to tell two sensors apart, and few enough to look each up in a history.
_SAMPLES = 100


@dataclass(eq=False)
class Series:
    """One sensor's rows. The values of a failed read are NaN."""

    file: str
    # Each way in which the rows name the sensor, with the time of the latest that does.
    named_at: dict[SensorInfo, float] = field(default_factory=dict)
    seconds: array[float] = field(default_factory=lambda: array("d"))
    temperature: array[float] = field(default_factory=lambda: array("f"))
    humidity: array[float] = field(default_factory=lambda: array("f"))

    @property
    def infos(self) -> list[SensorInfo]:
        """The latest comes last. One from the future is not the latest."""
        _, end = credible_span(time.time())
        return sorted(self.named_at, key=lambda it: (self.named_at[it] <= end, self.named_at[it]))

    @property
    def name(self) -> str:
        """It is empty if the log does not name its sensor."""
        return self.infos[-1].name

    @property
    def labels(self) -> set[str]:
        return {info.label for info in self.named_at if info.label}

    def keep(self, first: float, last: float) -> None:
        """Drops the rows outside a period."""
        is_kept = bytes(first <= at <= last for at in self.seconds)
        for column in (self.seconds, self.temperature, self.humidity):
            column[:] = array(column.typecode, compress(column, is_kept))

    def merge(self, other: Series) -> None:
        """Adds the rows of another series of the same sensor."""
        early, late = sorted((self, other), key=lambda each: max(each.seconds))
        self.named_at, self.seconds = early.named_at | late.named_at, early.seconds + late.seconds
        self.temperature = early.temperature + late.temperature
        self.humidity = early.humidity + late.humidity

    def samples(self, first: float = -inf, last: float = inf) -> list[Sample]:
        """Returns some of a period's good rows, evenly spread."""
        pairs = enumerate(zip(self.seconds, self.temperature))
        rows = array("l", (row for row, (at, it) in pairs if first <= at <= last and not isnan(it)))
        return [self._sample(row) for row in rows[:: len(rows) // _SAMPLES + 1]]

    def _sample(self, row: int) -> Sample:
        return self.seconds[row], self.temperature[row], self.humidity[row]

    def overlap(self, other: Series) -> Overlap:
        """Compares the two where they cover the same time."""
        if not (samples := other.samples(*span([self]))):
            return Overlap(0, 0, 0)
        rows = array("l", sorted(range(len(self.seconds)), key=self.seconds.__getitem__))
        times = array("d", (self.seconds[row] for row in rows))

        def between(first: float, last: float) -> list[Sample]:
            found = rows[bisect_left(times, first) : bisect_right(times, last)]
            return [self._sample(row) for row in found]

        return compare(samples, between)


def collect(rows: Iterable[Row], file: str) -> list[Series]:
    """Returns a series for each sensor of one file."""
    pieces: dict[tuple[str, ...], Series] = {}
    by_info: dict[SensorInfo, Series] = {}
    for seconds, temperature, humidity, info, _, _ in rows:
        if not (series := by_info.get(info)):
            key = (info.id,) if info.id else (info.entry, info.label)
            series = by_info[info] = pieces.setdefault(key, Series(file))
        if seconds > series.named_at.get(info, -inf):
            series.named_at[info] = seconds
        series.seconds.append(seconds)
        series.temperature.append(temperature)
        series.humidity.append(humidity)
    return join(pieces.values())


def span(logged: Iterable[Series]) -> tuple[float, float]:
    """Returns the times of the first row and the last, good or failed."""
    ends = [pick(series.seconds) for series in logged for pick in (min, max)]
    return min(ends), max(ends)


def join(pieces: Iterable[Series]) -> list[Series]:
    """Returns one series for each sensor, sorted by their names. It changes the pieces."""
    whole: list[Series] = []
    for piece in sorted(pieces, key=lambda each: (not _ids(each), min(each.seconds))):
        fitting = (each for each in whole if _is_named_alike(each, piece))
        if same := next((each for each in fitting if not _differs(each, piece)), None):
            same.merge(piece)
        else:
            whole.append(piece)
    return sorted(whole, key=lambda each: (each.name.casefold(), each.infos[-1].entry))


def _ids(series: Series) -> set[str]:
    return {info.id for info in series.named_at if info.id}


def _is_named_alike(series: Series, piece: Series) -> bool:
    """Without an id, a move shows by the label and number that stay, and by following in time."""
    if _ids(piece):
        # Every Pi has a `gpio4`, so in two files the labels must not be at odds.
        are_at_odds = series.labels and piece.labels and not series.labels & piece.labels
        return bool(_ids(series) & _ids(piece)) and not are_at_odds
    pairs = [(one, other) for one in series.named_at for other in piece.named_at]
    if any((a.entry, a.label) == (b.entry, b.label) and (a.entry or not a.id) for a, b in pairs):
        return True
    is_moved = any(a.label and (a.label, a.number) == (b.label, b.number) for a, b in pairs)
    (first, last), (begins, ends) = span([series]), span([piece])
    return is_moved and (last < begins or ends < first)


def _differs(series: Series, piece: Series) -> bool:
    """Two logs without a label that cover the same time are of two rooms, unless one is a copy."""
    if series.file == piece.file:
        return False
    overlap = series.overlap(piece)
    return overlap.is_contradiction if piece.labels else any(overlap) and not overlap.is_copy


def credible_period(logged: list[Series]) -> tuple[float, float]:
    """Returns the period without the rows of a clock that was far wrong, which squeeze the rest."""
    by_day: dict[int, int] = {}
    for series in logged:
        for at in series.seconds:
            day = int(at // _DAY_S) * _DAY_S
            by_day[day] = by_day.get(day, 0) + 1
    earliest, latest = credible_span(time.time())
    days = sorted(day for day in by_day if day >= earliest) or sorted(by_day)
    # Rows that lead on into the future only show that this computer's clock is behind.
    for place, (before, day) in enumerate(zip(days, days[1:]), 1):
        if day > latest and day - before >= _STRAY_GAP_S:
            days = days[:place]
            break
    few = _STRAY_SHARE * sum(by_day[day] for day in days)
    while len(days) > 1:
        cut = max(range(1, len(days)), key=lambda place: days[place] - days[place - 1])
        strays, rest = sorted(
            (days[:cut], days[cut:]), key=lambda it: sum(map(by_day.__getitem__, it))
        )
        least_gap = max(_STRAY_GAP_S, _STRAY_RATIO * (rest[-1] - rest[0]))
        if sum(by_day[day] for day in strays) > few or days[cut] - days[cut - 1] < least_gap:
            break
        days = rest
    return days[0], days[-1] + _DAY_S
