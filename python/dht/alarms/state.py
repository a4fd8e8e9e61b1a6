# SPDX-License-Identifier: GPL-2.0
"""What the service keeps across reboots: the present alarms, and what each receiver was told."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from . import storage
from .alarm import Alarm


@dataclass
class TrackedAlarm(Alarm):
    """One that is raised, or whose end some receiver has yet to hear."""

    entry: str = ""
    label: str = ""
    # Other labels that the sensor has had since the start. A program may know it by any of them.
    former_labels: list[str] = field(default_factory=list)
    # The latest reading, up to the end.
    temperature: float | None = None
    humidity: float | None = None
    # Why a watch has lapsed, or why an alarm has ended other than by its readings.
    reason: str = ""
    # The serial of its start or end, and that of the latest time that the driver raised it anew.
    serial: int = 0
    renewal: int = 0
    # Whether the driver shows it. After a move, a reload or a boot, that takes a while.
    is_confirmed: bool = True


@dataclass
class Told:
    """The last word that a receiver has taken about one alarm of one sensor."""

    serial: int
    is_raised: bool
    # As `State.total_uptime`.
    at: float


@dataclass
class ReceiverState:
    # The serial when the receiver came. What had ended by then is no news to it.
    first_serial: int = 0
    told: dict[str, Told] = field(default_factory=dict)
    # How many deliveries have failed since it was last up to date, and why the latest did.
    failures: int = 0
    error: str = ""


@dataclass
class State:
    # Counts the changes, and so gives their order.
    serial: int = 0
    alarms: list[TrackedAlarm] = field(default_factory=list)
    # By their names; a program's is its path.
    receivers: dict[str, ReceiverState] = field(default_factory=dict)
    boot: str = ""
    # When that boot began by the Pi's clock, and how long it had lasted at the latest look.
    boot_time: float = 0
    uptime: float = 0
    earlier_uptime: float = 0
    # Whether this Pi has ever had the time from the network.
    was_synchronized: bool = False
    has_limits: bool = False
    # When the Pi was last on before this boot, until a message has said so.
    off_since: float | None = None

    @property
    def total_uptime(self) -> float:
        """Seconds on a clock that runs on across reboots, and that nobody can set."""
        return self.earlier_uptime + self.uptime

    @property
    def raised(self) -> list[TrackedAlarm]:
        return [alarm for alarm in self.alarms if alarm.is_raised]

    def next_serial(self) -> int:
        self.serial += 1
        return self.serial


def path_in(folder: Path) -> Path:
    return folder / "state.json"


def read(folder: Path = storage.FOLDER) -> State:
    """Returns an empty state if there is no file. Raises storage.Unreadable and OSError."""
    return storage.load(path_in(folder), State)
