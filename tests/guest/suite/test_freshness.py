# SPDX-License-Identifier: GPL-2.0
"""Sensors that reply with their previous conversion, and whose values flicker."""

import itertools
import time

import pytest
from kit import driver
from kit.checks import OK
from kit.driver import Device
from kit.parts import line_for
from kit.simulator import AM2320, Line, plug_am2320

DAMAGED = b"\1\2\3\4\5"


@pytest.fixture
def newer(device: Device, line: Line) -> str:
    """The air has changed in the five minutes since the last read. This is its line now."""
    line["lags"] = True
    assert device.read() == OK
    time.sleep(300)
    return line.measure(25.0, 50.0)


def test_by_default_a_value_is_as_old_as_the_previous_read(device: Device, newer: str) -> None:
    assert [device.read(), device.read_rested()] == [OK, newer]


def test_a_stale_conversion_is_thrown_away_and_a_fresh_one_is_not(
    device: Device, line: Line, newer: str
) -> None:
    device["max_age_ms"] = 10_000
    assert (device.read(), line["replies"]) == (newer, 3)
    assert line["least_gap_ns"] >= 2e9
    time.sleep(9)
    assert (device.read(), line["replies"]) == (newer, 4)


def test_the_first_read_asks_twice_and_no_age_makes_it_ask_more(device: Device, line: Line) -> None:
    device["max_age_ms"], device["interval_ms"] = 1, 300_000
    assert driver.read(driver.hwmon(17) / "temp1_input") == "19700\n"
    assert (line["replies"], round(line["least_gap_ns"] / 1e9, 1)) == (2, 3.0)


def test_a_damaged_stale_frame_costs_no_retry(device: Device, line: Line, newer: str) -> None:
    device["max_age_ms"], device["retries"] = 10_000, 0
    line.play_first((line.part.levels(DAMAGED), ()))
    assert device.read() == newer


def test_the_stale_value_is_no_answer_when_the_fresh_one_fails(
    device: Device, line: Line, newer: str
) -> None:
    device["max_age_ms"], device["hold_ms"] = 10_000, 60_000
    line.send(DAMAGED)
    assert (device.read(), line["replies"]) == ("ChecksumError\n", 5)


def test_a_request_that_met_silence_made_nothing_fresh(
    device: Device, line: Line, newer: str
) -> None:
    device["max_age_ms"], line["hung"] = 10_000, True
    assert (device.read(), device.counts()["silent"]) == ("IOError\n", 1)
    line["hung"] = False
    assert device.read_rested() == newer


def test_samples_are_fresh_and_keep_their_period(device: Device, line: Line, newer: str) -> None:
    device["max_age_ms"], device["sample_ms"] = 10_000, 60_000
    assert device.read() == newer
    newest = line.measure(26.0, 51.0)
    time.sleep(61)
    assert (device.read(), line["replies"]) == (newest, 5)


def test_an_am2320_on_i2c(loaded: None) -> None:
    driver.set_list("i2c-1")
    device, AM2320["lags"] = Device(0), True
    plug_am2320(bytes.fromhex("01f400c8"))
    assert device.read() == "Ok;20.0;50.0\n"
    plug_am2320(bytes.fromhex("01f400d2"))
    assert device.read_rested() == "Ok;20.0;50.0\n"
    plug_am2320(bytes.fromhex("01f400dc"))
    device["max_age_ms"] = 1000
    assert device.read_rested() == "Ok;22.0;50.0\n"


def test_every_flicker_reaches_the_reader(device: Device, line: Line) -> None:
    line.measure(0.0, 50.0)
    line["flickers"] = True
    humidities, temperatures = [], set()
    for _ in range(40):
        answer, sent = device.read_rested(), line["sent"]
        humidity, size, is_negative = sent >> 24, sent >> 8 & 0x7FFF, sent >> 23 & 1
        assert answer == line_for((-size if is_negative else size) / 10, humidity / 10)
        humidities.append(humidity)
        temperatures.add(answer.split(";")[1])
    steps = [abs(after - before) for before, after in itertools.pairwise(humidities)]
    assert max(steps) <= 14
    assert steps.count(0) < 20
    assert len(temperatures) > 1
