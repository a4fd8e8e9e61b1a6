# SPDX-License-Identifier: GPL-2.0
"""Sampling once a minute, in virtual time: for a week in `make soak`, otherwise a tenth of that."""

import time

from kit import long_runs, system
from kit.driver import Device
from kit.simulator import Line

MINUTES = 7 * 24 * 6 * system.EFFORT


def test_long_sampling_misses_nothing(device: Device, line: Line) -> None:
    long_runs.prepare()
    device["sample_ms"] = 60_000
    started = time.monotonic()
    for seventh in range(1, 8):
        expected = line.measure(seventh, 10 * seventh)
        time.sleep(started + seventh * MINUTES / 7 * 60 - 30 - time.monotonic())
        assert device.read() == expected
    assert device.counts()["good"] == MINUTES
