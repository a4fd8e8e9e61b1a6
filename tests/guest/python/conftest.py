# SPDX-License-Identifier: GPL-2.0
"""The package is installed as Debian would. Its command runs in this process, which is quicker."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest
from command import CONFIG, Command
from kit import system
from kit.checks import eventually
from kit.inbox import Inbox
from mqtt_kit import Broker

# The guest sets this for its console. Users' programs buffer their output, and so must ours here.
os.environ.pop("PYTHONUNBUFFERED", None)


@pytest.fixture
def run(capsys: pytest.CaptureFixture[str]) -> Command:
    return Command(capsys)


@pytest.fixture(autouse=True)
def no_config() -> Iterator[None]:
    yield
    CONFIG.unlink(missing_ok=True)
    Path("/var/lib/dht/sensors.json").unlink(missing_ok=True)
    Path("/run/dht-config").unlink(missing_ok=True)


@pytest.fixture
def broker() -> Iterator[Broker]:
    with Broker() as broker:
        yield broker


@pytest.fixture
def inbox(udev: None, monkeypatch: pytest.MonkeyPatch) -> Iterator[Inbox]:
    """A stand-in for a phone, with the service dht-alarms running."""
    monkeypatch.syspath_prepend("/opt/apprise")
    monkeypatch.setenv("PYTHONPATH", "/opt/apprise")
    system.raise_loopback()
    inbox = Inbox().open()
    with subprocess.Popen(["dht", "alarms", "--deliver"], stderr=subprocess.DEVNULL) as service:
        try:
            assert eventually(Path("/run/dht-alarms/pid").exists)
            yield inbox
        finally:
            service.terminate()
            inbox.close()
    for folder in ("/etc/dht", "/var/lib/dht/alarms"):
        shutil.rmtree(folder, ignore_errors=True)
