# SPDX-License-Identifier: GPL-2.0
"""A week of sampling, in virtual time."""

import time
from pathlib import Path

from kit import driver, system
from kit.driver import Device
from kit.simulator import Line

DAY_S = 24 * 60 * 60


def test_a_week_of_sampling(device: Device, line: Line) -> None:
    # Its wake-ups would take most of the test's time.
    driver.write(Path("/proc/sys/kernel/watchdog"), 0)
    period_s = 600 // system.EFFORT
    device["sample_ms"] = period_s * 1000
    started = time.monotonic() - period_s / 2
    for day in range(1, 8):
        expected = line.measure(day, 10 * day)
        time.sleep(started + day * DAY_S - time.monotonic())
        assert device.read() == expected
    samples = 7 * DAY_S // period_s
    assert device.counts() == {"frames": samples, "clean": samples}
