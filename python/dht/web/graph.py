# SPDX-License-Identifier: GPL-2.0
"""Lays out one graph. The page stretches it, so its labels are placed by percent."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from .curves import Line, TimeAxis

_GRID_STEPS = (0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_MAX_GRID_STEPS = 5
# A sensor's last digit wavers, which on a smaller scale would look like weather.
_MIN_RANGE = 1.5
# A limit widens the scale by at most this share of the readings' range.
_LIMIT_REACH = 0.5
# The share of a grid step that is kept free, so that no line lies on the frame.
_MARGIN = 0.05


class Mark(NamedTuple):
    """A label, so many percent from the top or from the left."""

    percent: float
    text: str


class Scale(NamedTuple):
    bottom: float
    top: float
    step: float

    def percent_from_top(self, value: float) -> float:
        return round((self.top - value) * 100 / (self.top - self.bottom), 1)

    def marks(self) -> list[Mark]:
        steps = range(round(self.bottom / self.step), round(self.top / self.step) + 1)
        return [Mark(self.percent_from_top(n * self.step), f"{n * self.step:g}") for n in steps]


def scale_for(lines: list[Line], limits: Iterable[float], bounds: tuple[float, float]) -> Scale:
    """Follows the readings, takes in the limits that are near them, and stays within `bounds`."""
    least = min(low for line in lines for _, low, _ in line)
    most = max(high for line in lines for _, _, high in line)
    missing = max(_MIN_RANGE - (most - least), 0)
    least, most = least - missing / 2, most + missing / 2
    reach = (most - least) * _LIMIT_REACH
    near = [limit for limit in limits if least - reach <= limit <= most + reach]
    least, most = min([least, *near]), max([most, *near])
    step = next(each for each in _GRID_STEPS if most - least <= each * (_MAX_GRID_STEPS - 1))
    bottom, top = math.floor(least / step - _MARGIN), math.ceil(most / step + _MARGIN)
    return Scale(max(bottom * step, bounds[0]), min(top * step, bounds[1]), step)


def view_box(axis: TimeAxis, scale: Scale) -> str:
    """For `path`. A point stands in the middle of its step of time."""
    left = (axis.since - axis.origin) / axis.step - 0.5
    width = (axis.until - axis.since) / axis.step
    return f"{left:.2f} {-scale.top * 10:g} {width:.2f} {(scale.top - scale.bottom) * 10:g}"


def path(lines: list[Line], axis: TimeAxis) -> str:
    """An SVG path whose x counts the axis's steps, and whose y is minus the value in tenths.

    page.js reads the values back from it. Ranges make a band: forth by the highs, back by the lows.
    """

    def drawn(line: Line) -> str:
        corners = [(time, high) for time, _, high in line]
        if axis.has_ranges:
            corners += [(time, low) for time, low, _ in reversed(line)]
        points = [(int(time - axis.origin) // axis.step, round(-it * 10)) for time, it in corners]
        moves = [f"{x - x0} {y - y0}" for (x0, y0), (x, y) in zip(points, points[1:])]
        # With round caps, a line of no length is a dot.
        text = f"M{points[0][0]} {points[0][1]}l{' '.join(moves) or '0 0'}"
        return text.replace(" -", "-") + "z" * axis.has_ranges

    return "".join(map(drawn, lines))


def shading(spans: Iterable[tuple[float, float]], axis: TimeAxis, scale: Scale) -> str:
    """An SVG path that covers these stretches of time, in whole steps of the axis."""
    merged: list[list[int]] = []
    for start, end in sorted(spans):
        first = int(max(start, axis.since) - axis.origin) // axis.step
        last = int(min(end, axis.until) - axis.origin) // axis.step
        if merged and first <= merged[-1][1] + 1:
            merged[-1][1] = max(merged[-1][1], last)
        else:
            merged.append([first, last])
    top, bottom = -scale.top * 10, -scale.bottom * 10
    return "".join(
        f"M{first - 0.5} {top:g}H{last + 0.5}V{bottom:g}H{first - 0.5}z" for first, last in merged
    )


def percent_from_left(seconds: float, axis: TimeAxis) -> float:
    return round((seconds - axis.since) * 100 / (axis.until - axis.since), 1)
