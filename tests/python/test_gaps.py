# SPDX-License-Identifier: GPL-2.0
"""Where a line is broken, on the page and in `dht plot`."""

from itertools import accumulate

import pytest
from dht.logs.curves import unbroken_parts

HOUR_S, DAY_S = 3600, 86400


@pytest.mark.parametrize(
    ("pauses", "step_s", "lengths"),
    [
        pytest.param([90 * DAY_S], 0, [1, 1], id="two readings, months apart"),
        pytest.param([3 * DAY_S], 600, [1, 1], id="two short runs in a week"),
        pytest.param([DAY_S] * 3, 600, [1] * 4, id="four short runs in a week"),
        pytest.param([30 * DAY_S] * 11, DAY_S / 2, [1] * 12, id="a short run each month"),
        pytest.param([DAY_S / 2], DAY_S / 2, [2], id="a first day in the year"),
        pytest.param([HOUR_S] * 2, 600, [3], id="the start of an hourly log"),
        pytest.param([DAY_S] * 30, 0, [31], id="a daily log"),
    ],
)
def test_no_line_crosses_an_outage(pauses: list[int], step_s: int, lengths: list[int]) -> None:
    seconds = list(accumulate(pauses, initial=0))
    parts = unbroken_parts(seconds, [20.0] * len(seconds), 60, step_s)
    assert [len(part) for part in parts] == lengths
