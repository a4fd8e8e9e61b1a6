# SPDX-License-Identifier: GPL-2.0
"""Each sensor's lines over a period, from the history and from what is not yet in it."""

from __future__ import annotations

from array import array
from collections import defaultdict
from itertools import chain
from math import isnan
from typing import NamedTuple

from .. import entries
from ..history.buffered import BufferedHistory
from ..history.store import STEPS_S, Store
from ..logs.curves import Stroke, strokes

_DAY_S = 86400
# Each period's length, and the step of the extremes that it is drawn from. A day has none.
PERIODS = {
    "day": (_DAY_S, 0),
    "week": (7 * _DAY_S, STEPS_S[0]),
    "month": (31 * _DAY_S, STEPS_S[1]),
    "year": (366 * _DAY_S, STEPS_S[2]),
}
# About a phone's width in pixels. With many sensors it is less, to keep a view's size.
_SLICES, _SLICES_OF_ALL = 300, 2400


class Curves(NamedTuple):
    name: str
    temperature: list[Stroke]
    humidity: list[Stroke]


def of_period(recorder: BufferedHistory, period: str, now: float) -> dict[str, Curves]:
    """By id, also of the sensors that have been removed since."""
    length_s, step_s = PERIODS[period]
    since = now - length_s
    # The time, and the low and high of each quantity, row after row.
    cells: dict[str, array[float]] = defaultdict(lambda: array("d"))
    pending = recorder.pending()
    with Store(recorder.path) as store:
        names = {info.id: info for info, _ in store.infos().values()}
        if step_s:
            for sensor_id, start, *extremes in store.extremes(step_s, since, now):
                cells[sensor_id].extend((min(max(start + step_s / 2, since), now), *extremes))
        for seconds, celsius, percent, info, *_ in chain(
            () if step_s else store.rows(since, now), pending
        ):
            names[info.id] = info
            if step_s:
                _fold(
                    cells[info.id],
                    min(seconds // step_s * step_s + step_s / 2, now),
                    celsius,
                    percent,
                )
            elif seconds >= since:
                cells[info.id].extend((seconds, celsius, celsius, percent, percent))
    slice_s = length_s / min(_SLICES, _SLICES_OF_ALL / max(len(cells), 1))
    return {
        sensor_id: Curves(
            names[sensor_id].label or entries.name(names[sensor_id].entry) or sensor_id,
            strokes(row[0::5], row[1::5], row[2::5], slice_s),
            strokes(row[0::5], row[3::5], row[4::5], slice_s),
        )
        for sensor_id, row in cells.items()
    }


def _fold(cells: array[float], middle: float, celsius: float, percent: float) -> None:
    """Takes a reading into the extremes of its period, which is the last or a new one."""
    if not cells or cells[-5] != middle:
        cells.extend((middle, celsius, celsius, percent, percent))
        return
    for place, value in ((-4, celsius), (-2, percent)):
        if known := [each for each in (cells[place], cells[place + 1], value) if not isnan(each)]:
            cells[place], cells[place + 1] = min(known), max(known)
