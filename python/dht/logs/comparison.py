# SPDX-License-Identifier: GPL-2.0
"""Whether two sets of rows that cover the same time can be of one sensor."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import isnan
from typing import NamedTuple

# A time, a temperature and a humidity.
Sample = tuple[float, float, float]

# Rows this close in time are compared. It allows for a log that is kept every five minutes.
_NEAR_S = 150
# One sensor changes by less within that time, as a rule.
_SIMILAR_C, _SIMILAR_PERCENT = 2, 10
# The history rounds to tenths.
_ROUNDING = 0.051
_MINUTE_S = 60


class Overlap(NamedTuple):
    """Counts the samples for which the other side has a row nearby."""

    # The other side has the very row.
    same: int
    similar: int
    # It has other values in the same second, or only values that are far off.
    different: int

    @property
    def is_copy(self) -> bool:
        """Whether one side repeats the other. At the edges, a row may merely be near one."""
        return self.same > self.similar and not self.different

    @property
    def is_contradiction(self) -> bool:
        return self.different > self.same + self.similar


def compare(
    samples: Iterable[Sample], between: Callable[[float, float], Sequence[Sample]]
) -> Overlap:
    """`between` gives the other side's rows from one time to another."""
    same = similar = different = 0
    for sample in samples:
        at = int(sample[0])
        if not (near := [it for it in between(at - _NEAR_S, at + _NEAR_S) if not isnan(it[1])]):
            continue
        # A spreadsheet may have dropped the seconds.
        resolution_s = 1 if at % _MINUTE_S else _MINUTE_S
        then = [each for each in near if at <= each[0] < at + resolution_s]
        if any(_is_within(sample, each, _ROUNDING, _ROUNDING) for each in then):
            same += 1
        elif any(int(each[0]) == at for each in then):
            different += 1
        elif any(_is_within(sample, each, _SIMILAR_C, _SIMILAR_PERCENT) for each in near):
            similar += 1
        else:
            different += 1
    return Overlap(same, similar, different)


def _is_within(one: Sample, other: Sample, celsius: float, percent: float) -> bool:
    """A humidity that is missing speaks neither way."""
    return abs(one[1] - other[1]) <= celsius and not abs(one[2] - other[2]) > percent
