# SPDX-License-Identifier: GPL-2.0
"""An alarm's delay, its line in `alarm_states`, and the events of each change."""

import errno
import select
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress

import pytest
from kit import driver
from kit.checks import fails_with, in_background
from kit.driver import Device
from kit.parts import DHT22
from kit.simulator import Line

POLLED = ["alarms", "pending", "alarm_states"]
NETLINK_KOBJECT_UEVENT = 15
# How long the driver may take to notice a change: one measurement of its own, and one rest.
NOTICE_S = 23


def state(device: Device, alarm: str) -> list[str]:
    rows = [row.split() for row in device["alarm_states"].splitlines()]
    return {name: fields for name, *fields in rows}[alarm]


def standing(device: Device) -> tuple[str, str]:
    return device["pending"], device["alarms"]


def test_an_alarm_waits_for_its_delay(device: Device, line: Line) -> None:
    device["temp_delay"], device["temp_max"], device["humidity_max"] = "10m", 15, 30
    time.sleep(300)
    assert standing(device) == ("temp_max", "humidity_max")
    assert driver.read(driver.hwmon(17) / "temp1_max_alarm") == "0\n"
    for celsius in (21.0, 20.0):
        line.measure(celsius, 38.2)
        time.sleep(145)
    assert standing(device) == ("temp_max", "humidity_max")
    time.sleep(12 + NOTICE_S)
    assert standing(device) == ("", "temp_max humidity_max")
    word, seconds, limit, worst = state(device, "temp_max")
    assert (word, limit, worst) == ("raised", "15.0", "21.0")
    assert 620 <= int(seconds) <= 625


def test_one_odd_reading_neither_starts_nor_restarts_the_wait(device: Device, line: Line) -> None:
    device["humidity_delay"], device["humidity_min"] = "5m", 37
    time.sleep(NOTICE_S)
    line.play_first((DHT22.levels(DHT22.frame(19.7, 36.5)), ()))
    with (device.folder / "pending").open("rb", 0) as pending:
        assert (pending.read(), select.select([], [], [pending], 400)[2]) == (b"\n", [])
    line.measure(19.7, 36.5)
    time.sleep(200)
    line.play_first((DHT22.levels(DHT22.frame(19.7, 38.2)), ()))
    time.sleep(100 + 2 * NOTICE_S)
    assert standing(device) == ("", "humidity_min")


def test_a_value_that_comes_back_restarts_the_wait(device: Device, line: Line) -> None:
    device["temp_delay"], device["temp_max"] = "5m", 19
    for celsius, seconds, pending in ((19.7, 250, "temp_max"), (19.0, 45, "")) * 2:
        line.measure(celsius, 38.2)
        time.sleep(seconds)
        assert standing(device) == (pending, "")


def test_settings_that_change_during_the_wait(device: Device) -> None:
    device["temp_delay"], device["temp_max"] = "1h", 15
    time.sleep(200)
    device["temp_max"], device["label"], device["humidity_max"] = "59F", "same limit", 90
    assert int(state(device, "temp_max")[1]) > 190
    device["temp_max"] = 16
    assert state(device, "temp_max") == ["unknown", "-", "16.0", "-"]
    time.sleep(100)
    assert standing(device) == ("temp_max", "")
    device["temp_delay"] = 90
    time.sleep(3)
    device["temp_max"], device["temp_delay"] = 17, "1h"
    time.sleep(100)
    assert standing(device) == ("", "temp_max")


def test_no_alarm_is_ok_before_it_has_been_judged(device: Device, line: Line) -> None:
    line.unplug()
    device["temp_max"] = 25
    assert device["alarm_states"].splitlines() == [
        "temp_min off - - -",
        "temp_max unknown - 25.0 -",
        "humidity_min off - - -",
        "humidity_max off - - -",
        "fault unknown - - -",
    ]
    time.sleep(100)
    assert state(device, "temp_max")[0] == "unknown"
    assert state(device, "fault") in (["raised", f"{seconds}", "-", "-"] for seconds in (99, 100))
    line.plug(19.7, 38.2)
    time.sleep(NOTICE_S)
    assert (state(device, "temp_max")[0], state(device, "fault")[0]) == ("ok", "ok")
    device["enabled"] = 0
    assert {row.split()[1] for row in device["alarm_states"].splitlines()} == {"off"}
    line.unplug()
    device["enabled"] = 1
    assert (state(device, "temp_max")[0], state(device, "fault")[0]) == ("unknown", "unknown")


@pytest.fixture
def uevents(device: Device) -> Iterator[socket.socket]:
    with socket.socket(socket.AF_NETLINK, socket.SOCK_DGRAM, NETLINK_KOBJECT_UEVENT) as listener:
        listener.bind((0, 1))
        listener.setblocking(False)
        yield listener


def received(uevents: socket.socket) -> list[str]:
    """The subsystem of each event so far, with its state and id if it has them."""
    events = []
    with suppress(BlockingIOError):
        while True:
            words = uevents.recv(4096).decode().split("\0")[1:-1]
            variables = dict(word.split("=", 1) for word in words)
            names = "SUBSYSTEM", "DHT_STATE", "DHT_ID"
            events.append(" ".join(variables[name] for name in names if name in variables))
    return events


def test_each_change_has_its_events(device: Device, line: Line, uevents: socket.socket) -> None:
    with ExitStack() as stack:
        files = [stack.enter_context((device.folder / name).open("rb", 0)) for name in POLLED]

        def events_of(celsius: float, seconds: int) -> tuple[list[str], list[str]]:
            for file in files:
                file.seek(0)
                file.read()
            line.measure(celsius, 38.2)
            time.sleep(seconds)
            woken = select.select([], [], files, 0)[2]
            return [POLLED[files.index(file)] for file in woken], received(uevents)

        device["id"], device["temp_delay"], device["temp_max"] = "cave", 100, 20
        # The limit is unknown, the sensor is found to work, and the limit is found to be kept.
        assert events_of(19.7, 60) == (["alarm_states"], ["misc"] * 3)
        assert events_of(19.8, 60) == ([], [])
        assert events_of(20.2, 60) == (["pending", "alarm_states"], ["misc"])
        assert events_of(20.2, 120) == (POLLED, ["dht raised cave", "hwmon"])
        assert events_of(19.4, 60) == (["alarms", "alarm_states"], ["dht cleared cave", "hwmon"])


@pytest.mark.parametrize("name", POLLED)
def test_a_poll_wakes_when_the_list_changes_under_it(line: Line, name: str) -> None:
    driver.set_list("4 17")
    Device(1)["temp_max"] = 15
    time.sleep(NOTICE_S)

    def is_woken(number: int, new_list: str) -> bool:
        with (Device(number).folder / name).open("rb", 0) as file:
            file.read()
            # At its timeout `select` looks once more, so only the time tells that it was woken.
            started = time.monotonic()
            waiting = in_background(lambda: select.select([], [], [file], 60)[2])
            driver.set_list(new_list)
            was_in_time = waiting.result() == [file] and time.monotonic() - started < 60
            if number >= len(new_list.split()):
                with fails_with(errno.ENODEV):
                    file.seek(0)
                    file.read()
            return was_in_time

    assert is_woken(0, "17 4")
    assert Device(0)["alarms"] == "temp_max"
    assert not is_woken(0, "17 5")
    assert is_woken(0, "none 17")
    assert is_woken(1, "17")
