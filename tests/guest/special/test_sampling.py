# SPDX-License-Identifier: GPL-2.0
"""Sampling once a minute, in virtual time: for a week in `make soak`, otherwise a tenth of that."""

import time

from kit import driver, system
from kit.driver import Device
from kit.simulator import BOARD, Line

MINUTES = 7 * 24 * 6 * system.EFFORT


def test_long_sampling_misses_nothing(device: Device, line: Line) -> None:
    # The kernel's own wake-ups would take most of the test's time.
    for name, value in (
        ("kernel/watchdog", 0),
        ("vm/compaction_proactiveness", 0),
        ("vm/stat_interval", 3600),
    ):
        driver.write(f"/proc/sys/{name}", value)
    BOARD["undisturbed"] = False
    device["sample_ms"] = 60_000
    started = time.monotonic()
    for seventh in range(1, 8):
        expected = line.measure(seventh, 10 * seventh)
        time.sleep(started + seventh * MINUTES / 7 * 60 - 30 - time.monotonic())
        assert device.read() == expected
    assert device.counts()["good"] == MINUTES
