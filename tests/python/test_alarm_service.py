# SPDX-License-Identifier: GPL-2.0
"""The service's edges: real programs, the real Apprise, and damaged or unwritable files."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import pytest
from alarm_kit import COLD, NIGHT, WARM, seen, view
from dht.alarms import delivery, log, receivers, sender, state, storage
from dht.alarms.observation import Moment, Observation, Status
from dht.alarms.outbox import Receiver
from dht.alarms.service import Paths, Service
from dht.errors import Error
from guest.kit.inbox import Inbox
from rig import pypi

THAWED, FINE = seen(view({"temp_max": WARM})), seen(view({"temp_max": COLD}))


class Running:
    """The service in a folder, with one program that notes its variables."""

    def __init__(self, folder: Path) -> None:
        self.paths = Paths(folder / "alarms", folder / "receivers.json", folder / "alarm.d")
        self.paths.programs.mkdir()
        self._notes, self.uptime = folder / "notes", 30
        self.add_program(
            "notes",
            f"(env | grep ^DHT_ | grep -v CACHE | tr '\\n' '|'; echo) >>{self._notes}",
        )
        self.restart()

    def restart(self) -> None:
        self.service = Service(self.paths)

    def add_program(self, name: str, script: str) -> None:
        (self.paths.programs / name).write_text(f"#!/bin/sh\n{script}\n")
        (self.paths.programs / name).chmod(0o755)

    def look(self, observation: Observation, later_s: int = 0) -> list[dict[str, str]]:
        """Returns the variables of each run of that program."""
        self.uptime += later_s
        self._notes.write_text("")
        while True:
            self.service.step(Moment("boot", self.uptime, NIGHT + self.uptime - 30), observation)
            if not self.service.is_delivering:
                break
            time.sleep(0.01)
        runs = self._notes.read_text().splitlines()
        return [dict(pair.split("=", 1) for pair in run.split("|")[:-1]) for run in runs]

    def errors(self) -> dict[str, str]:
        records = state.read(self.paths.folder).receivers
        return {Path(name).name: each.error for name, each in records.items() if each.error}


@pytest.fixture
def running(tmp_path: Path) -> Running:
    return Running(tmp_path)


@pytest.fixture
def inbox() -> Iterator[Inbox]:
    inbox = Inbox().open()
    yield inbox
    inbox.close()


@pytest.fixture(params=pypi.APPRISE)
def apprise(request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.syspath_prepend(pypi.install(request.param))


def test_a_program_gets_each_variable_also_when_it_is_empty(running: Running) -> None:
    label = "$(x) `y` 'ü\"; %k"
    (raised,) = running.look(seen(view({"temp_max": WARM}, label=label, number=3)))
    assert raised.pop("DHT_TIME").startswith("2026-03-05T03:12:00")
    assert raised == {
        **{"DHT_ALARM": "temp_max", "DHT_STATE": "raised", "DHT_LIMIT": "-15.0"},
        **{"DHT_ID": "gpio4", "DHT_NAME": label, "DHT_LABEL": label},
        **{"DHT_GPIO": "4", "DHT_DEVICE": "/dev/dht3"},
        **{"DHT_TEMPERATURE": "-8.0", "DHT_HUMIDITY": "40.0"},
    }
    (cleared,) = running.look(seen()) + running.look(seen(), later_s=10)
    empty = {name for name, value in cleared.items() if not value}
    assert empty == {"DHT_DEVICE", "DHT_LIMIT", "DHT_TEMPERATURE", "DHT_HUMIDITY"}
    (fault,) = running.look(seen(view({"fault": Status("raised")}, label="", reading=None)))
    assert (fault["DHT_NAME"], fault["DHT_LABEL"], fault["DHT_LIMIT"]) == ("gpio4", "", "")


def test_a_program_that_fails_is_reported_and_run_again(running: Running, tmp_path: Path) -> None:
    running.add_program("fails", f"test -e {tmp_path}/mended")
    running.add_program("lacks", "no-such-command")
    running.add_program("fails~", "exit 1")
    assert len(running.look(THAWED)) == 1
    assert running.errors() == {
        "fails": "it ended with status 1",
        "lacks": "it could not be run, or lacks a command (status 127)",
    }
    (tmp_path / "mended").touch()
    (running.paths.programs / "lacks").unlink()
    running.restart()
    assert (running.look(THAWED), running.errors()) == ([], {})


def test_a_program_that_hangs_is_ended(running: Running, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(delivery, "TIME_LIMIT_S", 1)
    running.add_program("hangs", "sleep 1000")
    running.look(THAWED)
    assert running.errors()["hangs"] == "it was ended after 1 s, or killed"


def test_a_message_arrives_after_an_outage(running: Running, inbox: Inbox, apprise: None) -> None:
    receivers.write([Receiver("phone", inbox.url)], running.paths.services)
    assert running.paths.services.stat().st_mode & 0o777 == 0o600
    thawed = seen(view({"temp_max": WARM}, label="<b>Küche & co"))
    inbox.close()
    running.look(thawed)
    assert running.errors() == {
        "phone": "the service could not be reached, or refused the connection"
    }
    inbox.open().status = 403
    running.look(thawed, later_s=10)
    assert running.errors() == {"phone": "the service answered with the HTTP status 403"}
    inbox.status = 200
    running.look(thawed, later_s=20)
    assert running.errors() == {}
    assert inbox.take() == [
        "<b>Küche & co is too warm: -8.0 °C since 03:12. The limit is -15.0 °C."
    ]


def test_a_url_that_apprise_does_not_take(apprise: None) -> None:
    assert delivery.send_message("nosuch://s3cret", "text").wait() == sender.BAD_URL


def test_without_apprise_the_message_says_so() -> None:
    request = json.dumps(["json://127.0.0.1:9", "text", False])
    command = [sys.executable, "-I", "-S", sender.__file__]
    done = subprocess.run(command, input=request, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (1, f"{sender.NO_APPRISE}\n")


ONE_ALARM = (
    b'{"format": 1, "alarms": [{"number": 1, "sensor_id": "", "name": "",'
    b' "kind": "", "start": %b}]}'
)
DAMAGE = [
    *(b"", b"\0" * 100, b"[]", b"[" * 100_000, b"\xff\xfe{", b'{"format": 2}', b'{"format": "1"}'),
    *(b'{"format": 1, "alarms": {}}', b'{"format": 1, "alarms": [{"number": 1}]}'),
    *(ONE_ALARM % start for start in (b'"1"', b"1e99", b"NaN")),
]


@pytest.mark.parametrize("name", ["state.json", "past.json"])
@pytest.mark.parametrize("data", DAMAGE, ids=range(len(DAMAGE)))
def test_a_damaged_file_is_kept_and_alarms_go_on(running: Running, name: str, data: bytes) -> None:
    folder = running.paths.folder
    folder.mkdir()
    (folder / name).write_bytes(data)
    with pytest.raises(Error, match=f"{name} (is damaged|was written by a later version)"):
        log.read(folder)
    running.restart()
    assert len(running.look(THAWED) + running.look(FINE)) == 2
    assert (folder / name).with_suffix(".unreadable").read_bytes() == data
    assert [(each.kind, each.worst) for each in log.read(folder)] == [("temp_max", -8)]


def test_a_damaged_list_of_receivers_loses_no_end_of_an_alarm(running: Running) -> None:
    running.look(THAWED)
    kept = state.read(running.paths.folder)
    kept.receivers["phone"] = state.ReceiverState()
    storage.save(state.path_in(running.paths.folder), kept)
    running.paths.services.write_text('{"format": 1, "receivers": [{"name": "/bin/false"}]}')
    running.restart()
    assert len(running.look(FINE) + running.look(FINE)) == 1
    assert [each.is_raised for each in state.read(running.paths.folder).alarms] == [False]
    assert running.errors() == {}, "a receiver without a URL is not run as a program"


def test_a_full_disk_holds_up_no_alarm(running: Running, monkeypatch: pytest.MonkeyPatch) -> None:
    def refuse(_descriptor: int) -> None:
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", refuse)
        assert len(running.look(THAWED) + running.look(FINE)) == 2
        assert "No space left" in running.service.complaints["disk"]
        assert list(running.paths.folder.iterdir()) == []
    running.look(FINE)
    assert (len(log.read(running.paths.folder)), running.service.complaints["disk"]) == (1, "")


def test_the_disk_is_written_seldom_and_not_at_all_without_a_limit(running: Running) -> None:
    def writes(observation: Observation) -> int:
        running.look(observation)
        versions = set()
        for _ in range(120):
            running.look(observation, later_s=5)
            versions.add(state.path_in(running.paths.folder).read_text())
        return len(versions) - 1

    assert (writes(seen(view({}))), writes(THAWED)) == (0, 5)


def test_the_files_of_format_1_are_read(tmp_path: Path) -> None:
    alarm = '"number": 7, "sensor_id": "gpio4", "name": "freezer", "kind": "temp_max", "start": 5.5'
    (tmp_path / "past.json").write_text(
        f'{{"format": 1, "alarms": [{{{alarm}, "end": 9, "limit": -15.0, "worst": -8.0,'
        ' "fahrenheit": true, "start_boot": "a", "end_boot": "b"}]}'
    )
    (tmp_path / "receivers.json").write_text(
        '{"format": 1, "receivers": [{"name": "ntfy", "url": "ntfy://x", "repeat_s": 60,'
        ' "leave_out": ["gpio4:*"]}]}'
    )
    assert log.read(tmp_path) == [
        log.Alarm(7, "gpio4", "freezer", "temp_max", 5.5, 9, -15, -8, True, "a", "b")
    ]
    assert receivers.read(tmp_path / "receivers.json") == [
        Receiver("ntfy", "ntfy://x", 60, ["gpio4:*"])
    ]
