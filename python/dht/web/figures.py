# SPDX-License-Identifier: GPL-2.0
"""A sensor's two graphs, with their lows and highs, limits and alarms, ready for the template."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from ..alarms.alarm import Alarm
from ..sensor import LIMITS
from . import graph
from .curves import Curve, SensorCurves, TimeAxis
from .graph import Mark, Scale
from .wording import PERCENT, Unit, moment


class Extreme(NamedTuple):
    """The lowest or the highest reading, and its place in the graph in percent."""

    name: str
    value: str
    time: str
    left: float
    top: float


class Drawing(NamedTuple):
    view_box: str
    path: str
    # The path of the times when an alarm was raised.
    shading: str
    scale: list[Mark]
    # Each after its CSS class: `min` or `max` on the scale, or else `above` or `below` it.
    limits: list[tuple[str, Mark]]
    extremes: list[Extreme]


class Figure(NamedTuple):
    quantity: str
    unit: str
    # None without a reading in the period.
    drawing: Drawing | None


def of_sensor(
    curves: SensorCurves,
    limits: dict[str, float],
    alarms: list[Alarm],
    axis: TimeAxis,
    degrees: Unit,
    now: float,
) -> Iterator[Figure]:
    """A limit's alarm is marked on the graph of its quantity, and any other on both."""
    for quantity, prefix, unit, curve in (
        ("temperature", "temp_", degrees, curves.temperature),
        ("humidity", "humidity_", PERCENT, curves.humidity),
    ):
        own_limits = {name[-3:]: it for name, it in limits.items() if name.startswith(prefix)}
        spans = [
            (alarm.start, now if alarm.end is None else alarm.end)
            for alarm in alarms
            if alarm.kind.startswith(prefix) or alarm.kind not in LIMITS
        ]
        drawing = _drawing(curve, own_limits, spans, axis, unit, now) if curve.lines else None
        yield Figure(quantity, unit.symbol, drawing)


def _drawing(
    curve: Curve,
    limits: dict[str, float],
    spans: list[tuple[float, float]],
    axis: TimeAxis,
    unit: Unit,
    now: float,
) -> Drawing:
    lines, convert = curve.lines, unit.convert
    if unit.is_fahrenheit:
        lines = [[(at, convert(low), convert(high)) for at, low, high in line] for line in lines]
    bounds = (0, 100) if unit == PERCENT else (-inf, inf)
    scale = graph.scale_for(lines, map(convert, limits.values()), bounds)
    extremes = [
        Extreme(
            *(name, unit.text(point[1]), moment(point[0], now)),
            *(graph.percent_from_left(point[0], axis), scale.percent_from_top(convert(point[1]))),
        )
        for name, point in (("Low", curve.low), ("High", curve.high))
        if point
    ]
    return Drawing(
        graph.view_box(axis, scale),
        graph.path(lines, axis),
        graph.shading(spans, axis, scale),
        scale.marks(),
        _limit_marks(limits, scale, unit),
        extremes,
    )


def _limit_marks(limits: dict[str, float], scale: Scale, unit: Unit) -> list[tuple[str, Mark]]:
    """The limits beyond one edge share a label there."""
    marks, above, below = [], list[str](), list[str]()
    for name, value in limits.items():
        text, percent = f"{name} {unit.text(value)}", scale.percent_from_top(unit.convert(value))
        if 0 <= percent <= 100:
            marks.append((name, Mark(percent, text)))
        else:
            (above if percent < 0 else below).append(text)
    for side, arrow, percent, texts in (("above", "↑", 0, above), ("below", "↓", 100, below)):
        if texts:
            marks.append((side, Mark(percent, f"{arrow} {', '.join(texts)}")))
    return marks
