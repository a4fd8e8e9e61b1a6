# SPDX-License-Identifier: GPL-2.0
"""Each sensor's curves over a period, from the history."""

from __future__ import annotations

import math
from array import array
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ..history.buffered import BufferedHistory
from ..history.database import STEPS_S
from ..logs.curves import Point, segments, unbroken_parts
from .periods import DAY_S, Period, utc_offset

# Longer periods than a day are drawn from the lows and highs that the history keeps for each step.
_HISTORY_STEP_S = dict(zip(("week", "month", "year"), STEPS_S))
# How many slices of time a graph has: about a phone's width in pixels. With many sensors it has
# fewer, to keep the page's size.
_SLICES, _SLICES_OF_ALL = 370, 2400
# A range lasts one of these, or else whole days, so that it begins at a round time.
_RANGES_S = (1800, 3600, 3 * 3600, 6 * 3600, 12 * 3600)

# Points with no reading missing between them. Each is a time, a low and a high.
Line = list[tuple[float, float, float]]


class TimeAxis(NamedTuple):
    """A period, divided into steps that count from `origin`. All are in seconds."""

    since: int
    until: int
    origin: int
    step: int
    # Whether a point is the range of a step, at its start. If not, it is one reading.
    has_ranges: bool


class Curve(NamedTuple):
    lines: list[Line]
    # The time and the value of the lowest and of the highest reading; None without a reading.
    low: Point | None
    high: Point | None


NO_CURVE = Curve([], None, None)


class SensorCurves(NamedTuple):
    name: str
    temperature: Curve
    humidity: Curve

    def json_fields(self, axis: TimeAxis) -> dict[str, object]:
        """Returns the sensor's object in /history.json."""
        fields: dict[str, object] = {"name": self.name}
        for name, curve in (("temperature", self.temperature), ("humidity", self.humidity)):
            fields[name] = _json_lines(curve, axis)
            fields |= {f"{name}_low": curve.low, f"{name}_high": curve.high}
        return fields


class Curves(NamedTuple):
    period: Period
    axis: TimeAxis
    # By id, for each sensor that was read in the period, even if it has been removed since.
    sensors: dict[str, SensorCurves]
    # By id, the time of each sensor's first row in the whole history.
    recorded_since: dict[str, float]


def none(period: Period) -> Curves:
    """Returns what stands for a period that cannot be read."""
    return Curves(period, _axis(period, 0), {}, {})


def read(history: BufferedHistory, period: Period) -> Curves:
    """Raises Error if the history cannot be read."""
    step_s, since, last = _HISTORY_STEP_S.get(period.kind, 0), period.since, period.until - 1
    # By id: a time, the temperature's low and high and the humidity's, and so on for each row.
    tables: dict[str, array[float]] = defaultdict(lambda: array("d"))
    with history.view() as view:
        if step_s:
            for bucket in view.extremes(step_s, since, last):
                tables[bucket.sensor_id].extend(bucket[1:])
        else:
            for row in view.rows(since, last):
                celsius, percent = row.temperature, row.humidity
                tables[row.sensor.id].extend((row.seconds, celsius, celsius, percent, percent))
        extremes, summaries = view.low_and_high(since, last), view.sensors()

    slice_s = (period.until - since) / min(_SLICES, _SLICES_OF_ALL / max(len(tables), 1))
    axis = _axis(period, slice_s)

    def lines(table: Sequence[float], column: int) -> list[Line]:
        seconds, lows, highs = table[0::5], table[column::5], table[column + 1 :: 5]
        if step_s:
            parts = unbroken_parts(seconds, lows, axis.step, step_s)
            return [_ranges(rows, seconds, lows, highs, axis) for rows in parts]
        thinned = segments(seconds, lows, highs, slice_s)
        return [[(time, value, value) for time, value in segment] for segment in thinned]

    sensors = {}
    for sensor_id, table in tables.items():
        points = extremes.get(sensor_id) or (None, None, None, None)
        sensors[sensor_id] = SensorCurves(
            summaries[sensor_id].info.name if sensor_id in summaries else sensor_id,
            Curve(lines(table, 1), points[0], points[1]),
            Curve(lines(table, 3), points[2], points[3]),
        )
    return Curves(period, axis, sensors, {key: it.first_s for key, it in summaries.items()})


def _axis(period: Period, slice_s: float) -> TimeAxis:
    """A range is a whole number of the history's steps, and they count from about a midnight."""
    since, until = period.since, period.until
    if not (step_s := _HISTORY_STEP_S.get(period.kind)):
        return TimeAxis(since, until, since - since % 60, 60, has_ranges=False)
    shortest_s = max(slice_s, step_s)
    whole_days_s = math.ceil(shortest_s / DAY_S) * DAY_S
    range_s = next((each for each in _RANGES_S if each >= shortest_s), whole_days_s)
    shift = round(utc_offset(until) / step_s) * step_s
    return TimeAxis(since, until, since - (since + shift) % range_s, range_s, has_ranges=True)


def _ranges(
    rows: Sequence[int],
    seconds: Sequence[float],
    lows: Sequence[float],
    highs: Sequence[float],
    axis: TimeAxis,
) -> Line:
    line: Line = []
    for row in rows:
        start = seconds[row] - (seconds[row] - axis.origin) % axis.step
        low, high = lows[row], highs[row]
        if not line or line[-1][0] != start:
            line.append((start, low, high))
        elif low < line[-1][1] or high > line[-1][2]:
            line[-1] = start, min(low, line[-1][1]), max(high, line[-1][2])
    return line


def _json_lines(curve: Curve, axis: TimeAxis) -> list[list[tuple[int, float]]]:
    """Pairs of time and value. A range's low and high both stand at its middle."""
    if not axis.has_ranges:
        return [[(int(time), value) for time, value, _ in line] for line in curve.lines]
    lines: list[list[tuple[int, float]]] = []
    for line in curve.lines:
        lines.append([])
        for start, low, high in line:
            middle = min(max(int(start) + axis.step // 2, axis.since), axis.until - 1)
            lines[-1] += [(middle, low)] if low == high else [(middle, low), (middle, high)]
    return lines
