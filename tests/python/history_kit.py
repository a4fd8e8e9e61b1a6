# SPDX-License-Identifier: GPL-2.0
"""What the tests of the history share."""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from dht import clock
from dht.cli import main
from dht.history import conversion
from dht.history.buffered import BufferedHistory
from dht.history.store import Store
from dht.history.view import View
from dht.logs.rows import Row, SensorInfo
from rig import releases

NOW = 1_790_000_000
HOUR, DAY, YEAR = 3600, 86400, 365 * 86400
# In the form that needs no files of time zones.
ZONES = {"Europe/Berlin": "CET-1CEST,M3.5.0,M10.5.0/3", "Asia/Tokyo": "JST-9"}
GREENHOUSE = SensorInfo("gpio4", 0, "4", "greenhouse")
CELLAR = SensorInfo("gpio17", 1, "17", "cellar")


def row(seconds: float, celsius: float = 20, sensor: SensorInfo = GREENHOUSE) -> Row:
    return Row(seconds, celsius, 50, sensor, ("dht22", "0.002", "", ""))


def fill(path: str, rows: list[Row]) -> None:
    with Store(path, create=True) as store:
        store.add(rows)


def stored(path: str, sensor_id: str | None = None) -> list[Row]:
    with View(path) as view:
        return list(view.rows(sensor_id=sensor_id))


@contextmanager
def in_zone(name: str) -> Iterator[None]:
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", ZONES[name])
            time.tzset()
            yield
    finally:
        time.tzset()


def run_release(folder: Path, code: str) -> str:
    """Runs Python code on the package of 0.4.0, which wrote the first histories."""
    if not folder.exists():
        releases.check_out(releases.FOURTH, folder)
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, cwd=folder / "python", text=True)


@dataclass
class Dht:
    """Runs a subcommand on the file `history`, and returns all that it printed."""

    capture: pytest.CaptureFixture[str]

    def __call__(self, arguments: str, *, status: int = 0, history: str = "history") -> str:
        found = main([*arguments.split(), "--history", history])
        printed = "".join(self.capture.readouterr())
        assert found == status, printed
        return printed


@dataclass
class Pi:
    """Stands in for the kernel's clocks."""

    true_time: float = NOW
    uptime: float = 0
    # By how much the date is wrong.
    error: float = 0
    is_synchronized: bool = True
    boots: int = 0

    def install(self, patch: pytest.MonkeyPatch) -> "Pi":
        patch.setattr(time, "time", lambda: self.true_time + self.error)
        patch.setattr(clock, "uptime_s", lambda: self.uptime)
        patch.setattr(clock, "is_synchronized", lambda: self.is_synchronized)
        patch.setattr(clock, "boot_id", lambda: str(self.boots))
        return self

    def boot(self, error: float) -> None:
        self.uptime, self.boots = 0, self.boots + 1
        self.set_clock(error)

    def set_clock(self, error: float) -> None:
        self.error, self.is_synchronized = error, False

    def synchronize(self) -> None:
        self.error, self.is_synchronized = 0, True

    def record(self, history: BufferedHistory, minutes: int) -> list[float]:
        """Reads once a minute, and returns the true times."""
        times = []
        for _ in range(minutes):
            self.true_time, self.uptime = self.true_time + 60, self.uptime + 60
            history.add(conversion.to_result(row(NOW)))
            history.write_if_due()
            times.append(self.true_time)
        return times
