# SPDX-License-Identifier: GPL-2.0
"""The files in /sys/class/dht/dhtN/."""

import errno
import os
import re
import select
import time
from pathlib import Path

import pytest
from kit import driver
from kit.checks import OK, fails_with, in_background
from kit.driver import Device
from kit.kernel_log import KernelLog
from kit.simulator import Line

DEFAULTS = {
    "model": "auto",
    "retries": "2",
    "interval_ms": "2000",
    "too_soon": "error",
    "sample_ms": "0",
    "hold_ms": "0",
    "max_age_ms": "0",
    "temp_offset": "0.0",
    "humidity_offset": "0.0",
    "unit": "celsius",
    "label": "",
    "enabled": "1",
    "power_gpio": "",
    "id": "",
    "temp_min": "",
    "temp_max": "",
    "temp_hysteresis": "0.5",
    "temp_delay": "0",
    "humidity_min": "",
    "humidity_max": "",
    "humidity_hysteresis": "2.0",
    "humidity_delay": "0",
    "frozen_after": "43200",
}
# What is written, and what is read back.
ACCEPTED = {
    "model": [("AM2302", "dht22"), ("Dht12", "dht11"), ("KY-015", "dht11"), ("si7021", "si7021")],
    "retries": [("0", "0"), (" 010\r", "10")],
    "interval_ms": [("100", "100"), ("\ufeff86400000", "86400000")],
    "too_soon": [("CACHED", "cached"), ("Wait", "wait")],
    "sample_ms": [("+5000", "5000")],
    "hold_ms": [("60000", "60000")],
    "max_age_ms": [("86400000", "86400000")],
    "temp_offset": [
        ("-0,5", "-0.5"),
        ("\u22121.50", "-1.5"),
        ("-0", "0.0"),
        ("+.3", "0.3"),
        ("100", "100.0"),
    ],
    "humidity_offset": [("-100.0", "-100.0")],
    "unit": [("Fahrenheit", "fahrenheit")],
    "label": [("x" * 32, "x" * 32), (" K\u00fcche oben ", "K\u00fcche oben")],
    "enabled": [("OFF", "0")],
    "power_gpio": [("GPIO27", "27"), ("BCM 25", "25"), ("", ""), ("026", "26")],
    "id": [("gpio4-2", "gpio4-2")],
    "temp_min": [("-15C", "-15.0"), ("-4 \u00b0F", "-20.0"), ("", ""), ("-18,5", "-18.5")],
    "temp_max": [("5F", "-15.0"), ("40f", "4.4"), ("37.8 \u00b0C", "37.8")],
    "temp_hysteresis": [("0", "0.0")],
    "temp_delay": [("90", "90"), ("90s", "90"), ("45m", "2700"), ("2H", "7200"), ("1,5 h", "5400")],
    "humidity_min": [("30%", "30.0")],
    "humidity_max": [("85 %", "85.0")],
    "humidity_hysteresis": [("5", "5.0")],
    "humidity_delay": [("70 min", "4200"), ("168h", "604800"), ("2d", "172800")],
    "frozen_after": [("0", "0")],
}
REFUSED = {
    "model": ["dht99", ""],
    "retries": ["11", "-1", "1.5", "two", "", "4294967298"],
    "interval_ms": ["99", "86400001", "2s", "2,000", "2.000"],
    "too_soon": ["yes"],
    "sample_ms": ["-1"],
    "hold_ms": ["1e3"],
    "max_age_ms": ["-1", "86400001", "10s"],
    "temp_offset": ["100.1", "0.25", "1.2.3", "-", ".", "1 C", "nan", "429496729.6"],
    "humidity_offset": ["-100.1"],
    "unit": ["kelvin"],
    "label": ["x" * 33, "\u00fc" * 17, "two\nlines", b"K\xfcche"],
    "enabled": ["2"],
    "power_gpio": ["many", "4 5"],
    "id": ["a b", "x" * 33],
    "temp_max": ["5K", "F", "1832F", "60%"],
    "humidity_max": ["5C", "101%"],
    "temp_delay": ["", "-1", "169h", "0.5s", "1h30m", "5ms", "4294967297"],
    "reset": ["0", "gpio", "reset"],
}


def settings(device: Device) -> dict[str, str]:
    return {name: device[name] for name in DEFAULTS}


def test_each_file_is_in_the_docs_and_each_setting_in_these_tests(device: Device) -> None:
    files = [file for file in device.folder.iterdir() if file.is_file() and file.name != "uevent"]
    assert {file.name for file in files if file.stat().st_mode & 0o777 == 0o644} == set(DEFAULTS)
    rows = re.findall(r"(?m)^\| (`.*?`) \|", Path("/project/docs/interface.md").read_text())
    assert {file.name for file in files} <= set(re.findall(r"\w+", " ".join(rows)))


def test_values_read_back_plainly_and_reset_restores_the_defaults(device: Device) -> None:
    assert settings(device) == DEFAULTS
    for name, pairs in ACCEPTED.items():
        for written, shown in pairs:
            device[name] = written
            assert device[name] == shown
    device["reset"] = 1
    assert settings(device) == DEFAULTS


def test_changed_names_each_setting_and_reset_takes_its_name(device: Device) -> None:
    assert (device.read(), device["model"], device["changed"]) == (OK, "dht22", "")
    for name, pairs in ACCEPTED.items():
        device[name] = pairs[-1][0]
    left = set(DEFAULTS)
    for name, default in DEFAULTS.items():
        assert set(device["changed"].split()) == left
        device["reset"] = name.upper()
        assert device[name] == default
        left.remove(name)
    driver.set_list("17:dht11")
    assert device["changed"] == ""


def test_a_bad_value_logs_what_is_allowed_and_changes_nothing(
    device: Device, log: KernelLog
) -> None:
    for name, values in REFUSED.items():
        for value in values:
            with fails_with(errno.EINVAL):
                device[name] = value
            message = log.take_one()
            assert message.startswith(f"dht: dht0: {name}: ")
            assert "; allowed: " in message
    assert settings(device) == DEFAULTS


def test_reset_detects_the_model_anew_and_keeps_the_rest_time(device: Device) -> None:
    assert (device.read(), device["model"]) == (OK, "dht22")
    device["reset"] = 1
    assert (device.read(), device["model"]) == ("ReadTooSoon\n", "auto")


def test_the_read_only_files(device: Device) -> None:
    assert (device["gpio"], device["last_error"], device.counts()) == ("17", "none", {})
    for name in ("age_ms", "raw", "last_reading"):
        with fails_with(errno.ENODATA):
            device[name]
    assert device.read() == OK
    time.sleep(100)
    assert 100_000 <= int(device["age_ms"]) < 110_000
    assert (device["raw"], device.counts()) == ("017e00c544", {"frames": 1, "good": 1})


def test_measurements_are_numbered_whoever_asks(device: Device, line: Line) -> None:
    assert (device["measurements"], device.read(), device["measurements"]) == ("0", OK, "1")
    assert (device.read(), device["measurements"]) == ("ReadTooSoon\n", "1")
    driver.rest()
    driver.read(driver.hwmon(17) / "temp1_input")
    assert (device.read(), device["measurements"]) == (OK, "2")
    line.play_first((line.part.levels(b"\1\2\3\4\5"), ()))
    assert (device.read_rested(), device["stats/frames"], device["measurements"]) == (OK, "4", "3")
    line.unplug()
    assert (device.read_rested(), device["measurements"]) == ("IOError\n", "4")
    device["reset"] = 1
    driver.set_list("4 17")
    assert (Device(0)["measurements"], Device(1)["measurements"]) == ("0", "4")


def test_the_last_reading_and_for_how_long_it_has_stood(device: Device, line: Line) -> None:
    assert (device["unchanged_s"], device.read()) == ("0", OK)
    device["temp_offset"], device["unit"] = -20, "fahrenheit"
    time.sleep(100)
    assert (device["last_reading"], device["unchanged_s"], line["replies"]) == ("-0.3 38.2", "0", 1)
    device.read()
    assert device["unchanged_s"] == "100"
    time.sleep(2 * 3600)
    device.read()
    assert device["unchanged_s"] == "3700"
    line.measure(19.7, 38.3)
    device.read_rested()
    assert (device["last_reading"], device["unchanged_s"]) == ("-0.3 38.3", "0")


def test_offsets_and_units(device: Device) -> None:
    device["too_soon"] = "cached"
    for temperature, humidity, unit, expected in [
        ("-0.4", "2.5", "celsius", "Ok;19.3;40.7"),
        ("-19.7", "100", "celsius", "Ok;0.0;100.0"),
        ("-19.8", "-100", "celsius", "Ok;-0.1;0.0"),
        ("0", "0", "fahrenheit", "Ok;67.5;38.2"),
        ("-37.5", "0", "fahrenheit", "Ok;0.0;38.2"),
        ("-59.7", "0", "fahrenheit", "Ok;-40.0;38.2"),
    ]:
        device["temp_offset"], device["humidity_offset"], device["unit"] = (
            temperature,
            humidity,
            unit,
        )
        assert device.read() == expected + "\n"
    assert device["raw"] == "017e00c544"


@pytest.mark.parametrize("interval_ms", [500, 10_000])
def test_the_rest_time(device: Device, interval_ms: int) -> None:
    device["interval_ms"] = interval_ms
    assert device.read() == OK
    time.sleep(interval_ms / 1000 - 0.25)
    assert device.read() == "ReadTooSoon\n"
    time.sleep(0.25)
    assert device.read() == OK


def test_too_soon_cached_and_wait(device: Device, line: Line) -> None:
    assert device.read() == OK
    newer = line.measure(25.0, 50.0)
    device["too_soon"] = "cached"
    assert (device.read(), line["replies"]) == (OK, 1)
    device["too_soon"] = "wait"
    assert (device.read(), line["replies"]) == (newer, 2)
    assert line["least_gap_ns"] >= 2e9


def test_sampling_measures_unasked_and_reads_ask_nothing(device: Device, line: Line) -> None:
    device["sample_ms"] = 5000
    time.sleep(22)
    newer = line.measure(25.0, 50.0)
    assert ([device.read(), device.read()], line["replies"]) == ([OK, OK], 5)
    time.sleep(5)
    assert device.read() == newer
    device["sample_ms"] = 0
    time.sleep(60)
    assert line["replies"] == 6


def test_sampling_respects_the_rest_time_and_starts_with_a_new_value(
    device: Device, line: Line
) -> None:
    assert device.read() == OK
    newer = line.measure(25.0, 50.0)
    time.sleep(60)
    device["sample_ms"] = 1
    assert device.read() == newer
    time.sleep(9)
    assert line["replies"] == 6
    assert line["least_gap_ns"] >= 2e9


def test_poll_reports_each_sample_once(device: Device, line: Line) -> None:
    device["sample_ms"] = 3000
    descriptor = os.open(device.path, os.O_RDONLY | os.O_NONBLOCK)
    for sample in range(1, 4):
        assert select.select([descriptor], [], [], 10)[0]
        assert (os.pread(descriptor, 99, 0).decode(), line["replies"]) == (OK, sample)
    os.close(descriptor)


def test_hold_bridges_a_failure_for_a_while(device: Device, line: Line) -> None:
    device["hold_ms"] = 5000
    assert device.read() == OK
    line.unplug()
    assert [device.read_rested() for _ in range(3)] == [OK, OK, "IOError\n"]
    assert device.counts()["silent"] == 3


def test_a_sensor_that_is_switched_off_is_left_alone(device: Device, line: Line) -> None:
    device["too_soon"] = "wait"
    assert device.read() == OK
    waiting = in_background(device.read)
    device["enabled"], device["sample_ms"] = 0, 2000
    time.sleep(10)
    assert (waiting.result(), device.read(), line["pulses"]) == ("NotRead\n", "NotRead\n", 1)
    newer = line.measure(25.0, 50.0)
    device["enabled"] = 1
    assert device.read() == newer


def test_settings_belong_to_one_sensor_and_end_with_it(trio: list[str]) -> None:
    Device(0)["temp_offset"] = 1
    assert [Device(0).read(), Device(1).read()] == ["Ok;20.7;38.2\n", trio[1]]
    driver.set_list("3")
    driver.set_list("2 3")
    assert settings(Device(0)) == DEFAULTS
