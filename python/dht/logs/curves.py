# SPDX-License-Identifier: GPL-2.0
"""From a sensor's rows to the points of a line, broken where readings are missing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

# The time axis is cut into this many slices, each narrower than a pixel.
_SLICES = 2000
# A pause is an outage if it is this many times the usual one among the rows around it...
_OUTAGE_RATIO, _NEIGHBOURS = 2.5, 5
# ...and more than retries explain, or a spreadsheet that has dropped the seconds.
_SHORTEST_OUTAGE_S = 90


class Curve(NamedTuple):
    seconds: NDArray[np.float64]
    # NaN breaks the line.
    values: NDArray[np.float64]
    # These points have no neighbour to make a line with.
    is_alone: NDArray[np.bool_]


def curve(all_seconds: Sequence[float], all_values: Sequence[float]) -> Curve:
    order = np.argsort(all_seconds, kind="stable")
    seconds, values = np.asarray(all_seconds)[order], np.asarray(all_values)[order]
    is_good = ~np.isnan(values)
    # Readings with the same number have nothing missing between them.
    stretch = np.cumsum(~is_good | _follows_outage(seconds))[is_good]
    seconds, values = seconds[is_good], values[is_good]
    if len(seconds) > 2 * _SLICES:
        seconds, values, stretch = _thinned(seconds, values, stretch)

    breaks = np.flatnonzero(np.diff(stretch)) + 1
    seconds = np.insert(seconds, breaks, seconds[breaks])
    values = np.insert(values, breaks, np.nan)
    is_missing = np.pad(np.isnan(values), 1, constant_values=True)
    return Curve(seconds, values, is_missing[:-2] & ~is_missing[1:-1] & is_missing[2:])


def _follows_outage(seconds: NDArray[np.float64]) -> NDArray[np.bool_]:
    """For times when nothing was logged. The interval may change in the course of a log."""
    pauses = np.diff(seconds)
    suspects = np.flatnonzero(pauses > _SHORTEST_OUTAGE_S)
    is_outage: NDArray[np.bool_] = np.zeros(len(seconds), bool)
    if len(suspects):
        padded = np.pad(pauses.astype(np.float32), _NEIGHBOURS, mode="reflect")
        around = np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1)
        usual = np.median(around[suspects], axis=1, overwrite_input=True)
        is_outage[suspects + 1] = pauses[suspects] > _OUTAGE_RATIO * usual
    return is_outage


def _thinned(
    seconds: NDArray[np.float64], values: NDArray[np.float64], stretch: NDArray[np.int64]
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.int64]]:
    """Keeps each slice's first, last, lowest and highest point, which look like all of them."""
    slice_s = max(seconds[-1] - seconds[0], 1) / _SLICES
    is_break = np.diff(stretch) != 0
    if is_break.sum() > _SLICES:
        # So many gaps would turn the line into dust. Those that can be seen stay.
        is_break &= np.diff(seconds) > slice_s
        stretch = np.cumsum(np.insert(is_break, 0, False))
    starts_group = np.insert(is_break | (np.diff(seconds // slice_s) != 0), 0, True)
    firsts = np.flatnonzero(starts_group)
    lasts = np.append(firsts[1:], len(seconds)) - 1
    by_value = np.lexsort((values, np.cumsum(starts_group)))
    kept = np.unique([firsts, lasts, by_value[firsts], by_value[lasts]])
    return seconds[kept], values[kept], stretch[kept]
