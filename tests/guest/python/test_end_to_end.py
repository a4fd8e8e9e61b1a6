# SPDX-License-Identifier: GPL-2.0
"""The long-running and the editing subcommands, each once from `dht add` on.

Their details are in slower files, which only `make test-all` runs.
"""

import json
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.request import urlopen

import dht
import pytest
from command import CONFIG, Command
from kit import driver, system
from kit.checks import eventually
from kit.driver import Device
from kit.simulator import Line
from mqtt_kit import Broker, bridge


@contextmanager
def started(*command: str | Path, **options: object) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_sensor_is_added_changed_moved_and_removed(line: Line, run: Command) -> None:
    Line(22).plug(12.0, 85.0)
    assert "19.7 °C" in run.ok("add 17:dht22 --label 'cheese cave' --set interval_ms=2500")
    for name in ("cheese_cave", "/dev/sensors/cheese_cave", "/dev/sensors/gpio17"):
        assert run.ok(f"read {name} --field humidity") == "38.2\n"

    run.ok("add cheese_cave --set interval_ms= --set model= --set temp_max=")
    assert (CONFIG.read_text(), Device(0)["changed"]) == ("[17]\nlabel = cheese cave\n", "label")

    assert "12.0 °C" in run.ok("move cheese_cave 22")
    assert (dht.find(id="gpio17").pin, dht.find("cheese cave").id) == (22, "gpio17")
    run.ok("remove cheese_cave")
    assert (CONFIG.read_text(), driver.get_list()) == ("", "")


def test_a_label_goes_before_the_name_of_a_link(trio: list[str]) -> None:
    Device(0)["label"], Device(1)["label"], Device(2)["label"] = "a b", "a_b", "Küche/(2)"
    assert [dht.find(name).number for name in ("a b", "a_b", "Küche__2_")] == [0, 1, 2]


def test_mqtt_follows_a_sensor_until_it_dies(device: Device, line: Line, broker: Broker) -> None:
    with bridge():
        assert broker.json("dht/pi/gpio17/state")["temperature"] == 19.7
        assert broker.comes_to_hold("dht/pi/gpio17/availability", "online")
        assert "homeassistant/sensor/dht_pi/gpio17_humidity/config" in broker.held
        line.unplug()
        assert broker.comes_to_hold("dht/pi/gpio17/availability", "offline")
        assert (device["failures"], broker.json("dht/pi/gpio17/alarms")["state"]) == ("3", "ON")


def test_the_page_shows_and_keeps_a_reading(device: Device) -> None:
    def get(path: str) -> str:
        try:
            return urlopen(f"http://127.0.0.1:8422/{path}").read().decode()
        except OSError:
            return ""

    def temperatures() -> list[float]:
        return [
            it["temperature"] for it in json.loads(get("sensors.json") or "{}").get("sensors", [])
        ]

    system.raise_loopback()
    device["label"], history = "attic", "/tmp/end-to-end.sqlite"
    command = "/usr/bin/dht", "serve", "--history", history
    with started(*command, user=system.USER, env={"PYTHONPATH": "/opt/page"}) as server:
        assert eventually(lambda: temperatures() == [19.7])
        assert "19.7 °C" in get("")
        server.terminate()
        assert server.wait() == 0
    assert b"attic" in Path(history).read_bytes()


@contextmanager
def recording(path: Path, minutes: float) -> Iterator[subprocess.Popen[str]]:
    with started("dht", "record", "17", "--minutes", str(minutes), "--output", path) as process:
        assert eventually(lambda: Device(0)["sample_ms"] != "0")
        yield process


@pytest.fixture
def path(tmp_path: Path) -> Path:
    return tmp_path / "recording.txt"


def test_an_edit_waits_for_a_recording(device: Device, run: Command, path: Path) -> None:
    with recording(path, 0.2) as process:
        status, _, said = run("add 17 --label attic")
        assert (status, said) == (0, f"dht: waiting for dht record (process {process.pid})\n")
        assert process.wait() == 0
    assert (CONFIG.read_text(), device["changed"]) == ("[17]\nlabel = attic\n", "label")
    *rows, end = path.read_text().splitlines()
    tries = [row for row in rows if row.startswith("try ")]
    assert (end, len(tries) >= 5) == (f"end {len(tries)}", True)
    assert all(" = clean 017e00c5" in row or " = repaired 017e00c5" in row for row in tries)


def test_a_recording_that_dht_config_interrupts_says_so(device: Device, path: Path) -> None:
    CONFIG.write_text("[17]\nsample_ms = 60000\n")
    with recording(path, 1) as process:
        time.sleep(5)
        system.shell("dht-config", user=0)
        assert process.wait() == 1
        assert "cut short: another program, such as dht-config, has" in process.stderr.read()
    assert (device["sample_ms"], path.read_text().splitlines()[-1][:4]) == ("60000", "end ")
