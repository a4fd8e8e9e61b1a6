# SPDX-License-Identifier: GPL-2.0
"""What is known of each sensor now. Requests read this, and never the driver."""

from __future__ import annotations

import time
from typing import NamedTuple

from ..freshness import Snapshot, State
from ..logs.rows import SensorInfo
from ..reading import Reading

_VALUES = ("temperature", "humidity", "dew_point", "absolute_humidity", "vapour_pressure_deficit")


class LastReading(NamedTuple):
    """A sensor's last good reading."""

    values: Reading
    # When it was taken: on the clock of `time.monotonic`, or in Unix time if from the history.
    seconds: float
    is_from_history: bool = False

    @property
    def age(self) -> float | None:
        """None if it lies ahead of a clock that has not been set yet."""
        age = (time.time() if self.is_from_history else time.monotonic()) - self.seconds
        return age if age >= 0 else None

    @property
    def unix_time(self) -> float:
        return self.seconds + (0 if self.is_from_history else time.time() - time.monotonic())


class Status(NamedTuple):
    sensor: SensorInfo
    # None if the driver does not have the sensor.
    snapshot: Snapshot | None
    # By names such as `temp_max`, in Celsius and percent.
    limits: dict[str, float]
    alarms: tuple[str, ...] = ()
    last: LastReading | None = None

    @property
    def state(self) -> State:
        """The driver's, except that a reading which another program got cannot be shown."""
        if not self.snapshot:
            return State.ABSENT
        state, has_own = self.snapshot.state, self.last and not self.last.is_from_history
        return State.WAITING if state in (State.CURRENT, State.OLD) and not has_own else state

    @property
    def cause(self) -> str | None:
        """The driver's word for why there is no new reading."""
        return self.snapshot.cause if self.snapshot else "gone"

    @property
    def last_answered(self) -> int | None:
        """In Unix time. The driver knows of answers from when nothing was being recorded."""
        if self.snapshot and (age := self.snapshot.age) is not None:
            return round(time.time() - age)
        return round(self.last.unix_time) if self.last else None

    def json_fields(self) -> dict[str, object]:
        """Returns the sensor's object in /sensors.json."""
        values, age = (self.last.values, self.last.age) if self.last else (None, None)
        return {
            **{name: getattr(self.sensor, name) for name in ("id", "name", "label", "entry")},
            "state": self.state.value,
            **{name: getattr(values, name, None) for name in _VALUES},
            "age": None if age is None else round(age, 1),
            "last_answered": self.last_answered,
            "error": self.cause,
            "alarms": self.alarms,
            "limits": self.limits,
        }


class Live:
    """One thread publishes, and any may read."""

    def __init__(self) -> None:
        self.statuses: list[Status] = []
        # Whole sentences about the driver and its configuration.
        self.problems: list[str] = []
        # It grows with each publication, so that a cache can tell that it is out of date.
        self.generation = 0

    def publish(self, statuses: list[Status], problems: list[str]) -> None:
        self.statuses, self.problems = statuses, problems
        self.generation += 1
