# SPDX-License-Identifier: GPL-2.0
"""`dht serve` on real sensors' files. tests/python has the tests of its page and its history."""

import json
import re
import shutil
import sqlite3
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from urllib.request import urlopen

import pytest
from command import CONFIG
from kit import driver, system
from kit.checks import eventually
from kit.driver import Device
from kit.kernel_log import KernelLog
from kit.simulator import Line

LIBRARIES = {"PYTHONPATH": "/opt/page", "HOME": "/tmp/home"}
HISTORY = Path("/tmp/home/.local/state/dht/history.sqlite")


@pytest.fixture(autouse=True)
def no_history() -> None:
    system.raise_loopback()
    shutil.rmtree(HISTORY.parent, ignore_errors=True)


@contextmanager
def serving(*options: str) -> Iterator[None]:
    command = ["/usr/bin/dht", "serve", *options]
    with subprocess.Popen(command, user=system.USER, env=LIBRARIES) as server:
        try:
            assert eventually(lambda: bool(get("sensors.json")))
            yield
            server.terminate()
            assert server.wait() == 0
        finally:
            server.kill()


def get(path: str, host: str = "127.0.0.1") -> str:
    try:
        return urlopen(f"http://{host}:8422/{path}").read().decode()
    except OSError:
        return ""


def sensors() -> list[dict[str, Any]]:
    return json.loads(get("sensors.json"))["sensors"]


def states() -> list[tuple[str, list[str]]]:
    return [(sensor["state"], sensor["alarms"]) for sensor in sensors()]


def metric(name: str) -> list[float]:
    return [float(it) for it in re.findall(rf"^{name}{{.*}} (\S+)", get("metrics"), re.MULTILINE)]


def recorded() -> list[tuple[int | None, str]]:
    with closing(sqlite3.connect(HISTORY)) as database:
        return database.execute("SELECT temperature, error FROM readings").fetchall()


def test_it_records_and_no_request_makes_a_sensor_measure(device: Device, line: Line) -> None:
    device["label"], device["hold_ms"] = "attic", 3_600_000
    with serving():
        assert eventually(lambda: states() == [("ok", [])])
        assert "0100007F:20E6" in Path("/proc/net/tcp").read_text()
        replies = line["replies"]
        time.sleep(6)
        assert "19.7 °C" in get("")
        assert 'dht_humidity_percent{id="gpio17",label="attic",pin="17"} 38.2' in get("metrics")
        assert line["replies"] == replies
        line.unplug()
        time.sleep(65)
        assert states() == [("old", [])]
        time.sleep(60)
        assert states() == [("dead", ["fault"])]
        system.unload("dht")
        assert eventually(lambda: states() == [("absent", [])])
        assert "The dht driver is not loaded" in get("")
    assert recorded() == [(197, ""), (None, "silent"), (None, "silent")]


def test_the_first_round(trio: list[str]) -> None:
    """The first sensor's rest makes it long."""
    Device(0)["interval_ms"], Device(2)["enabled"] = 10_000, 0
    Line(3).unplug()
    with serving():
        assert [state for state, _ in states()] == ["waiting", "waiting", "off"]
        assert get("").count("Waiting for its first reading") >= 1
        assert eventually(lambda: [state for state, _ in states()] == ["ok", "waiting", "off"])
        assert "Nothing answers on its wire." in get("")


def test_after_a_reboot_a_dead_sensor_says_when_it_last_answered(
    device: Device, line: Line
) -> None:
    with serving():
        assert eventually(lambda: states() == [("ok", [])])
        answered = sensors()[0]["last_answered"]
    line.unplug()
    system.unload("dht")
    time.sleep(600)
    system.load("dht", "gpiolist=17")
    with serving("--interval", "1"):
        assert eventually(lambda: states() == [("dead", ["fault"])])
        assert sensors()[0]["last_answered"] == pytest.approx(answered, abs=2)
        assert metric("dht_last_answered_timestamp_seconds") == [sensors()[0]["last_answered"]]
        assert metric("dht_age_seconds")[0] > 600
        assert time.strftime("It last answered today at %H:", time.localtime(answered)) in get("")


def test_a_sensor_that_is_configured_and_not_running(loaded: None, log: KernelLog) -> None:
    """The first runs, by its global number. The third has a slip, and the fourth no such pin."""
    CONFIG.write_bytes(b"[529]\n[none]\n[4x]\nlabel = sl\xefp\n[99]\nlabel = freezer\nid = cold\n")
    system.try_shell("dht-config", user=0)
    assert "no such pin" in log.take_one()
    Line(int(driver.get_list().split()[0])).plug(19.7, 38.2)
    with serving():
        assert eventually(lambda: metric("dht_up") == [1, 0, 0])
        names = [(sensor["id"], sensor["name"], sensor["state"]) for sensor in sensors()]
        assert names[1:] == [("4x", "sl?p", "absent"), ("cold", "freezer", "absent")]
        assert "<title>sl?p is not running, freezer is not running" in get("")
    system.unload("dht")
    with serving():
        assert metric("dht_up") == [0, 0, 0]


def test_a_long_interval_delays_neither_values_nor_alarms(device: Device, line: Line) -> None:
    with serving("--interval", "3600"):
        assert eventually(lambda: states() == [("ok", [])])
        device["temp_max"] = 15
        assert eventually(lambda: states() == [("ok", ["temp_max"])])
        line.plug(18.1, 38.2)
        time.sleep(125)
        assert sensors()[0]["temperature"] == 18.1
    assert recorded() == [(197, "")]


@pytest.mark.parametrize("has_ipv6", [True, False])
def test_it_answers_on_ipv4_and_ipv6(device: Device, has_ipv6: bool) -> None:
    switch = Path("/proc/sys/net/ipv6/conf/all/disable_ipv6")
    switch.write_text(str(int(not has_ipv6)))
    try:
        with serving("--listen", "::"):
            assert bool(get("metrics", "[::1]")) == has_ipv6
    finally:
        switch.write_text("0")


def test_a_missing_library_is_named(device: Device) -> None:
    assert "sudo apt install python3-waitress" in system.try_shell("dht serve").stderr
