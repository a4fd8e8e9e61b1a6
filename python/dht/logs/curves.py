# SPDX-License-Identifier: GPL-2.0
"""From a sensor's rows to the segments of its line, for `dht plot` and for the page.

A line is broken where readings are missing, and keeps every extreme however far it is thinned.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from itertools import islice
from math import isnan

Point = tuple[float, float]
# Points with nothing missing between them. One that is alone is drawn as a dot.
Segment = list[Point]

# A pause is an outage if it is this many times the usual one among the rows around it...
_OUTAGE_RATIO, _NEIGHBOURS = 2.5, 5
# ...and more than retries explain, or a spreadsheet that has dropped the seconds.
_SHORTEST_OUTAGE_S = 90
# The usual pause is at most the longest `--interval`. A few rows do not show what is usual, as
# they may be all that is left of short runs, so there it is at most an hour.
_LONGEST_INTERVAL_S, _LONGEST_GUESSED_INTERVAL_S = 86400, 3600
# A clock is set back seldom. Rows that go back more often have been sorted by something else.
_ROWS_PER_STEP_BACK = 20
# More gaps than this cannot be told apart in one line.
_MOST_GAPS = 100


def segments(
    seconds: Sequence[float], lows: Sequence[float], highs: Sequence[float], slice_s: float
) -> list[Segment]:
    """Returns the unbroken parts of a line.

    A row is a reading, whose low is its high, or a period of them; NaN if all failed. Detail
    within `slice_s`, which should be about a pixel, is left out.
    """
    parts = unbroken_parts(seconds, lows, slice_s)
    return [_thinned(rows, seconds, lows, highs, slice_s) for rows in parts]


def unbroken_parts(
    seconds: Sequence[float], values: Sequence[float], slice_s: float, step_s: float = 0
) -> Iterator[Sequence[int]]:
    """Yields the indices of each series of rows that one line may join.

    If each row sums up a period, `step_s` is its length.
    """
    for run in _runs(seconds):
        stretches = list(_stretches(run, seconds, values, max(step_s, _SHORTEST_OUTAGE_S)))
        if len(stretches) > _MOST_GAPS:
            stretches = _without_narrow_gaps(stretches, seconds, slice_s)
        yield from stretches


def _runs(seconds: Sequence[float]) -> list[Sequence[int]]:
    """The rows in the order of time, and apart where the clock was set back."""
    pairs = enumerate(zip(seconds, islice(seconds, 1, None)), 1)
    steps_back = array("l", (row for row, (before, time) in pairs if time < before))
    rows = range(len(seconds))
    if len(steps_back) > max(1, len(rows) // _ROWS_PER_STEP_BACK):
        return [array("l", sorted(rows, key=seconds.__getitem__))]
    return [rows[start:end] for start, end in zip([0, *steps_back], [*steps_back, len(rows)])]


def _stretches(
    run: Sequence[int], seconds: Sequence[float], values: Sequence[float], shortest_outage_s: float
) -> Iterator[Sequence[int]]:
    """The parts of a run between its failures and outages."""
    start, before, usual = 0, seconds[run[0]] if run else 0, 0.0
    for place, row in enumerate(run):
        pause, before = seconds[row] - before, seconds[row]
        has_failed = isnan(values[row])
        # A steady interval needs no second look.
        is_suspect = pause > shortest_outage_s and pause > _OUTAGE_RATIO * usual
        if has_failed or (is_suspect and _is_outage(run, place, seconds)):
            if start < place:
                yield run[start:place]
            start = place + has_failed
        else:
            usual = pause if pause < _LONGEST_INTERVAL_S else _LONGEST_INTERVAL_S
    if start < len(run):
        yield run[start:]


def _is_outage(run: Sequence[int], place: int, seconds: Sequence[float]) -> bool:
    """Judges the pause before a row by those nearby, since a log's interval may change."""
    times = [seconds[row] for row in run[max(place - 1 - _NEIGHBOURS, 0) : place + 1 + _NEIGHBOURS]]
    pauses = sorted(later - earlier for earlier, later in zip(times, times[1:]))
    longest = _LONGEST_INTERVAL_S if len(pauses) > _NEIGHBOURS else _LONGEST_GUESSED_INTERVAL_S
    usual = min(pauses[(len(pauses) - 1) // 2], longest)
    return seconds[run[place]] - seconds[run[place - 1]] > _OUTAGE_RATIO * usual


def _without_narrow_gaps(
    stretches: list[Sequence[int]], seconds: Sequence[float], slice_s: float
) -> list[Sequence[int]]:
    """Closes the gaps that are narrower than a slice, since so many would leave only dots."""
    joined = [array("l", stretches[0])]
    for rows in stretches[1:]:
        if seconds[rows[0]] - seconds[joined[-1][-1]] > slice_s:
            joined.append(array("l"))
        joined[-1].extend(rows)
    return list(joined)


def _thinned(
    rows: Sequence[int],
    seconds: Sequence[float],
    lows: Sequence[float],
    highs: Sequence[float],
    slice_s: float,
) -> Segment:
    """Keeps both ends, and each slice's lowest and highest point, which look like all of them."""
    segment = [(seconds[rows[0]], lows[rows[0]])]

    def keep(low: int, high: int) -> None:
        for point in sorted({(seconds[low], lows[low]), (seconds[high], highs[high])}):
            if point != segment[-1]:
                segment.append(point)

    low = high = rows[0]
    end = seconds[low] + slice_s
    for row in rows:
        if seconds[row] >= end:
            keep(low, high)
            low, high, end = row, row, seconds[row] + slice_s
        if lows[row] < lows[low]:
            low = row
        if highs[row] > highs[high]:
            high = row
    keep(low, high)
    if seconds[rows[-1]] > segment[-1][0]:
        keep(rows[-1], rows[-1])
    return segment
