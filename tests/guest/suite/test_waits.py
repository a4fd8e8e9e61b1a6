# SPDX-License-Identifier: GPL-2.0
"""No interval makes a reader wait for longer than the retries take. The clock is virtual."""

import errno
import os
import signal
import time
from pathlib import Path

import pytest
from kit import driver, system
from kit.checks import OK, fails_with, in_background
from kit.driver import Device
from kit.simulator import Line

DAMAGED = b"\1\2\3\4\5"


@pytest.fixture
def loaded() -> None:
    system.load_simulator()
    system.load("industrialio")
    system.load("dht")


@pytest.fixture(params=["hwmon", "iio"])
def monitor(request: pytest.FixtureRequest, device: Device) -> Path:
    """The temperature of a sensor that rests for five minutes."""
    device["interval_ms"] = 300_000
    if request.param == "hwmon":
        return driver.hwmon(17) / "temp1_input"
    return driver.iio(17) / "in_temp_input"


def test_a_retry_comes_after_three_seconds_and_then_the_interval_holds(
    device: Device, line: Line
) -> None:
    device["interval_ms"] = 300_000
    line.play_first((line.part.levels(DAMAGED), ()))
    assert (device.read(), round(line["least_gap_ns"] / 1e9, 1)) == (OK, 3.0)
    time.sleep(290)
    assert device.read() == "ReadTooSoon\n"


def test_monitors_wait_for_the_retries_alone(monitor: Path, line: Line) -> None:
    line.send(DAMAGED)
    first = in_background(lambda: driver.read(monitor))
    started = time.monotonic()
    for read in (lambda: driver.read(monitor), first.result):
        with fails_with(errno.EIO):
            read()
    assert (line["replies"], time.monotonic() - started < 7) == (3, True)


def test_a_cancelled_measurement_starts_again_as_soon_as_a_retry(
    monitor: Path, device: Device, line: Line
) -> None:
    for celsius in (1, 2):
        line.measure(celsius, 50.0)
        line.play_first((line.part.levels(DAMAGED), ()))
        waiting = in_background(lambda: driver.read(monitor))
        device["model"] = "dht22"
        assert waiting.result(timeout=4) == f"{celsius}000\n"
        time.sleep(300)


def test_a_reader_behind_another_can_be_killed(monitor: Path, device: Device, line: Line) -> None:
    device["retries"] = 10
    line.send(DAMAGED)
    readers = []
    for _ in range(2):
        readers.append(os.posix_spawn("/usr/bin/cat", ["cat", monitor], {}))
        time.sleep(1)
    for reader in reversed(readers):
        os.kill(reader, signal.SIGKILL)
        assert os.waitpid(reader, 0)[1] == signal.SIGKILL
    assert 1 <= line["replies"] <= 2
