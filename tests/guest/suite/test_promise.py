# SPDX-License-Identifier: GPL-2.0
"""No `Ok` for a wrong value, and no reading lost that a simpler reader gets."""

import contextlib
import random
import subprocess
import time
from dataclasses import replace
from pathlib import Path

import pytest
from kit import driver
from kit.checks import OK
from kit.driver import Device
from kit.parts import DHT11, DHT22, LOADS, PARTS, Cable, Part, with_checksum
from kit.simulator import Line

HALVES = Path("/shared/halves.txt")
REFUSALS = {"ChecksumError\n", "IOError\n"}


def first_reads(device: Device) -> list[str]:
    device["reset"] = 1
    return [device.read_rested() for _ in range(4)]


@pytest.mark.parametrize("part", PARTS, ids=lambda part: part.name)
def test_a_slow_cable_that_rings_halves_nothing(device: Device, line: Line, part: Part) -> None:
    delay, _, high = part.opening
    for low, stretch in ((80, 12), (122, 17), (160, 14), (250, 16), (450, 10)):
        # Halved, these bytes pass the checksum too.
        expected = line.plug(16.4, 48.4, replace(part, opening=(delay, low, high)))
        line.lay(Cable("slow and ringing", stretch=stretch, ringing=1))
        assert set(first_reads(device)) - REFUSALS == {expected}, low


@pytest.mark.skipif(not HALVES.exists(), reason="the waves that were halved are not in ../shared")
def test_the_waves_that_were_halved(device: Device, line: Line) -> None:
    rows = [row.split() for row in HALVES.read_text().splitlines() if not row.startswith("#")]
    assert rows
    for name, answer, least_us, most_us, *levels in rows:
        line.plug(0, 0, replace(DHT22, pulse=(int(least_us), int(most_us))))
        line.play([int(level) for level in levels])
        assert set(first_reads(device)) - REFUSALS == {f"{answer}\n"}, name


def test_a_frame_that_is_always_bad_is_not_mended(device: Device, line: Line) -> None:
    chance, levels = random.Random(1), DHT22.levels(bytes.fromhex("0229010833"))
    for load in LOADS[1:3] * 30:
        line.play_first(*((levels, load.holds(chance)) for _ in range(3)))
        line.play(levels)
        assert device.read_rested() == "ChecksumError\n"


def test_a_hung_sensor_does_not_stay_a_worn_one(device: Device, line: Line) -> None:
    for values in [(0.4, 99.9), *[(0.5, 85.0)] * 50]:
        expected = line.measure(*values)
        assert device.read_rested() == expected
    line.measure(0.0, 1.0)
    assert {device.read_rested() for _ in range(10)} == {"IOError\n"}


@pytest.mark.parametrize("delay_us", [6000, 10_000, 15_000])
def test_a_late_answer(device: Device, line: Line, delay_us: int) -> None:
    expected = line.plug(24.0, 51.0, replace(DHT11, opening=(delay_us, *DHT11.opening[1:])))
    assert first_reads(device) == [expected] * 4


@pytest.mark.parametrize("delay_us", [40, 60])
def test_reading_a_file_costs_a_slow_machine_no_reading(
    device: Device, line: Line, delay_us: int
) -> None:
    line["delay_ns"] = delay_us * 1000
    for _ in range(12):
        with contextlib.suppress(OSError):
            device["wire/rise_us"]
        assert device.read_rested() == OK


def test_nor_can_it_keep_a_measurement_from_ending(device: Device, line: Line) -> None:
    assert device.read() == OK
    line.send(bytes.fromhex("0229010833"))
    driver.rest()
    with subprocess.Popen(["cat", device.path], stdout=subprocess.PIPE, text=True) as reader:
        for _ in range(20):
            with contextlib.suppress(OSError):
                device["wire/rise_us"]
            time.sleep(0.5)
        reader.kill()
        assert reader.communicate()[0] == "ChecksumError\n"


def test_a_machine_that_is_as_late_as_a_low_is_long(device: Device, line: Line) -> None:
    for delay_us in range(36, 56, 2):
        line["delay_ns"] = delay_us * 1000
        device["reset"] = 1
        assert [device.read_rested() for _ in range(8)] == [OK] * 8, delay_us


@pytest.mark.parametrize("part", [DHT22, DHT11], ids=lambda part: part.name)
def test_nor_does_a_slow_cable_that_rings_halve_anything_there(
    device: Device, line: Line, part: Part
) -> None:
    expected = line.plug(16.4, 48.4, part)
    for delay_us, stretch in ((24, 12), (40, 15), (46, 17), (52, 15)):
        line["delay_ns"] = delay_us * 1000
        line.lay(Cable("slow and ringing", stretch=stretch, ringing=0.9))
        assert set(first_reads(device)) - REFUSALS <= {expected}, delay_us


def test_a_dht11_that_counts_hundredths(device: Device, line: Line) -> None:
    line.plug(0, 0, DHT11)
    device["model"] = "dht11-hundredths"
    for data, expected in {"3500188c": "-24.1", "35001809": "24.1", "3500185a": "24.9"}.items():
        line.send(with_checksum(bytes.fromhex(data)))
        assert device.read_rested() == f"Ok;{expected};53.0\n"
