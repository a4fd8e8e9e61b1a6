# SPDX-License-Identifier: GPL-2.0
"""What follows from a reading, against the steam tables."""

import pytest
from dht import Reading


@pytest.mark.parametrize(
    ("celsius", "saturated_kpa", "saturated_grams"),
    [(0, 0.611, 4.85), (10, 1.228, 9.41), (20, 2.339, 17.31), (40, 7.385, 51.24)],
)
@pytest.mark.parametrize("percent", [0, 35, 100])
def test_absolute_humidity_and_the_deficit(
    celsius: float, saturated_kpa: float, saturated_grams: float, percent: float
) -> None:
    reading, share = Reading(celsius, percent, 0), percent / 100
    assert reading.absolute_humidity == pytest.approx(saturated_grams * share, rel=0.006)
    assert reading.vapour_pressure_deficit == pytest.approx(
        saturated_kpa * (1 - share), rel=0.004, abs=0.005
    )
