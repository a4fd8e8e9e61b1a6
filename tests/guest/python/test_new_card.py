# SPDX-License-Identifier: GPL-2.0
"""The service's history under a real systemd: docs/backup.md, a late clock, and a damaged file."""

import ctypes
import json
import os
import re
import shlex
import shutil
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from command import CONFIG
from kit import driver, system
from kit.checks import eventually
from kit.driver import Device
from test_serve import get
from test_service import LOG, systemctl, systemd  # noqa: F401

pytestmark = pytest.mark.usefixtures("systemd")

PAGE, HOME = Path("/project/docs/backup.md"), Path("/tmp/pi")
OPTIONS, HISTORY = Path("/etc/default/dht-serve"), Path("/var/lib/dht-serve/history.sqlite")
TRUE_TIME, HOUR = 1_800_000_000, 3600
# Of adjtimex(2): the place of `maxerror` among the struct's longs, and the mode that sets it.
MAXERROR, ADJ_MAXERROR = 3, 4


def wipe() -> None:
    systemctl("disable --now dht-serve")
    folders = "/var/lib/dht /var/lib/dht-serve /var/lib/private /etc/dht /etc/credstore"
    system.shell(f"rm -rf {folders} {CONFIG} {OPTIONS}", user=0)


@pytest.fixture(autouse=True)
def new_card() -> Iterator[None]:
    system.raise_loopback()
    boot_time = time.time() - time.monotonic()
    set_clock(TRUE_TIME, by_server=True)
    HOME.mkdir(mode=0o755)
    os.chown(HOME, system.USER, system.USER)
    OPTIONS.parent.mkdir(exist_ok=True)
    OPTIONS.write_text('PYTHONPATH=/opt/page\nOPTIONS="--interval 3"\n')
    yield
    wipe()
    shutil.rmtree(HOME)
    set_clock(boot_time + time.monotonic(), by_server=False)


def set_clock(seconds: float, *, by_server: bool) -> None:
    time.clock_settime(time.CLOCK_REALTIME, seconds)
    if by_server:
        timex = (ctypes.c_long * 64)(ADJ_MAXERROR)
        timex[MAXERROR] = 1000
        system.check(ctypes.CDLL(None).adjtimex(timex))


def type_in(command: str) -> str:
    """As with the real sudo, it is the user's shell that expands the words."""
    if command.startswith("sudo systemctl "):
        return systemctl(command.removeprefix("sudo systemctl "))
    if not command.startswith("sudo "):
        return system.shell(f"cd {HOME}; {command}")
    words = system.shell(f"cd {HOME}; printf '%s\\n' {command}").splitlines()[1:]
    return system.shell(f"cd {HOME}; PYTHONPATH=/opt/apprise {shlex.join(words)}", user=0)


def follow(heading: str) -> None:
    block = re.search(rf"(?s)\n## {heading}\n.*?```sh\n(.*?)```", PAGE.read_text())
    for command in block[1].splitlines():
        type_in(command)


def downloaded() -> list[list[str]]:
    return [line.split(",") for line in get("history.csv").splitlines()[1:]]


def record_more() -> None:
    """Ends with all of it in the file, and the service stopped."""
    systemctl("start dht-serve")
    assert eventually(lambda: bool(get("metrics"))), LOG.read_text()
    before = len(downloaded())
    assert eventually(lambda: len(downloaded()) >= before + 2), LOG.read_text()
    systemctl("stop dht-serve")


def stored(columns: str = "time") -> list[tuple[int, ...]]:
    with closing(sqlite3.connect(HISTORY)) as database:
        return database.execute(f"SELECT {columns} FROM readings ORDER BY time").fetchall()


def problems() -> list[str]:
    return json.loads(get("sensors.json") or '{"problems": ["down"]}')["problems"]


@pytest.fixture
def messages() -> Iterator[list[str]]:
    """Those that reach json://127.0.0.1:8025."""
    received = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            body = self.rfile.read(int(self.headers["Content-Length"]))
            received.append(json.loads(body)["message"])
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 8025), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield received
        server.shutdown()


def test_the_page_on_backing_up_brings_everything_back(device: Device, messages: list[str]) -> None:
    type_in("sudo dht add 17 --label freezer --set temp_max=30")
    type_in("sudo dht notify add json://127.0.0.1:8025")
    type_in("sudo install -D -m 600 /etc/machine-id /etc/credstore/dht-mqtt.password")
    type_in("sudo chmod 700 /etc/credstore")
    record_more()
    systemctl("start dht-serve")
    rows = stored("time, temperature")
    follow("Backing up")
    # scp can read it, and no other user can.
    assert system.shell(f"cat {HOME}/dht-backup/* | wc -c") != "0\n"
    assert (HOME / "dht-backup").stat().st_mode & 0o077 == 0

    wipe()
    driver.set_list("")
    follow("Restoring")
    assert (Device(0)["label"], Device(0)["temp_max"]) == ("freezer", "30.0")
    assert len(messages) == 2
    for secret in ("/etc/dht/receivers.json", "/etc/credstore/dht-mqtt.password"):
        assert Path(secret).stat().st_mode & 0o077 == 0
    record_more()
    assert stored("time, temperature")[: len(rows)] == rows
    assert (len(stored()) > len(rows), set(stored("sensor"))) == (True, {(1,)})


def test_the_service_can_write_a_history_that_root_has_made(device: Device) -> None:
    record_more()
    HISTORY.unlink()
    (HOME / "log.csv").write_text("time,temperature,humidity\n2026-01-01 00:00,1.5,50.0\n")
    type_in("sudo dht import log.csv --as gpio17")
    record_more()
    assert stored("temperature")[:2] == [(15,), (197,)]


@pytest.mark.parametrize("start", [HOUR, TRUE_TIME - 5 * HOUR], ids=["1970", "the saved time"])
def test_readings_get_their_dates_when_the_router_is_back(device: Device, start: int) -> None:
    set_clock(start, by_server=False)
    record_more()
    systemctl("start dht-serve")
    wrong = [at for (at,) in stored()]
    time.sleep(20)
    step = TRUE_TIME - time.time()
    set_clock(TRUE_TIME, by_server=True)

    def times() -> list[float]:
        return [datetime.fromisoformat(row[0]).timestamp() for row in downloaded()]

    right = pytest.approx([at + step for at in wrong], abs=1.5)
    assert eventually(lambda: times()[: len(wrong)] == right), LOG.read_text()
    assert problems() == []
    # The service has had the kernel's word, so a hand moves none of them.
    set_clock(TRUE_TIME + 24 * HOUR, by_server=False)
    record_more()
    assert [at for (at,) in stored()][: len(wrong)] == right


def test_a_lost_first_page_stops_nothing_and_costs_no_reading(device: Device) -> None:
    record_more()
    rows = stored()
    with HISTORY.open("r+b") as file:
        file.write(bytes(4096))
    systemctl("start dht-serve")
    assert eventually(lambda: "dht_temperature_celsius{" in get("metrics")), LOG.read_text()
    assert ["`sudo dht history rescue`" in each for each in problems()] == [True]
    assert "sudo dht history rescue" in system.try_shell("dht doctor", user=0).stdout
    type_in("sudo dht history rescue")
    record_more()
    assert stored()[: len(rows)] == rows != stored()
