# SPDX-License-Identifier: GPL-2.0
"""Each sensor's rows, in arrays: a year of them has to fit a small Pi."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import compress

from .. import entries
from .rows import SensorInfo

_DAY_S = 86400
# A Pi that has not learnt the time begins in 1970, and some clock chips on 1 January 2000.
_UNSET_BEFORE_S = 978_307_200
# Rows are strays if they are few, and are a month and ten times the log's length from the rest.
_STRAY_SHARE, _STRAY_GAP_S, _STRAY_RATIO = 0.1, 30 * _DAY_S, 10


@dataclass(eq=False)
class Series:
    """One sensor's rows. The values of a failed read are NaN."""

    # The latest comes last.
    infos: list[SensorInfo]
    seconds: array[float] = field(default_factory=lambda: array("d"))
    temperature: array[float] = field(default_factory=lambda: array("f"))
    humidity: array[float] = field(default_factory=lambda: array("f"))

    @property
    def entry(self) -> str:
        return self.infos[-1].entry

    @property
    def name(self) -> str:
        return self.infos[-1].label or entries.name(self.entry) or "sensor"

    def keep(self, first: float, last: float) -> None:
        is_kept = bytes(first <= time <= last for time in self.seconds)
        for column in (self.seconds, self.temperature, self.humidity):
            column[:] = array(column.typecode, compress(column, is_kept))

    def take_in(self, other: Series) -> None:
        early, late = sorted((self, other), key=lambda each: max(each.seconds))
        self.infos, self.seconds = early.infos + late.infos, early.seconds + late.seconds
        self.temperature = early.temperature + late.temperature
        self.humidity = early.humidity + late.humidity


def span(logged: Iterable[Series]) -> tuple[float, float]:
    """The times of the first row and the last, good or failed."""
    ends = [pick(series.seconds) for series in logged for pick in (min, max)]
    return min(ends), max(ends)


def joined(pieces: Iterable[Series]) -> list[Series]:
    """One series for each sensor, by their names."""
    whole: list[Series] = []
    for piece in sorted(pieces, key=lambda each: (not each.infos[0].id, min(each.seconds))):
        if same := next((each for each in whole if _is_same(each, piece)), None):
            same.take_in(piece)
        else:
            whole.append(piece)
    return sorted(whole, key=lambda each: (each.name.casefold(), each.entry))


def _is_same(series: Series, piece: Series) -> bool:
    """Without an id, a move shows by the label and number that stay, and by following in time."""
    if piece.infos[0].id:
        return any(info.id == piece.infos[0].id for info in series.infos)
    pairs = [(one, other) for one in series.infos for other in piece.infos]
    if any((one.entry, one.label) == (other.entry, other.label) for one, other in pairs):
        return True
    is_moved = any(a.label and (a.label, a.number) == (b.label, b.number) for a, b in pairs)
    (first, last), (begins, ends) = span([series]), span([piece])
    return is_moved and (last < begins or ends < first)


def trusted_span(logged: list[Series]) -> tuple[float, float]:
    """Leaves out the rows of a clock that was far wrong, which would squeeze all others."""
    by_day: dict[int, int] = {}
    for series in logged:
        for time in series.seconds:
            day = int(time // _DAY_S) * _DAY_S
            by_day[day] = by_day.get(day, 0) + 1
    days = sorted(day for day in by_day if day >= _UNSET_BEFORE_S) or sorted(by_day)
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
