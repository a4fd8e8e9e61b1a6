# SPDX-License-Identifier: GPL-2.0
"""What is so at one moment: the sensors, the limits that they should have, and the time."""

from __future__ import annotations

from typing import NamedTuple

# A line of the driver's file `alarm_states` has one of these.
UNSET, UNKNOWN, OK, PENDING, RAISED = "off", "unknown", "ok", "pending", "raised"


class Status(NamedTuple):
    """Of one alarm of one sensor."""

    state: str
    # For how long its cause has been there.
    seconds: float = 0
    limit: float | None = None
    worst: float | None = None


class SensorView(NamedTuple):
    """A sensor that is running."""

    id: str
    entry: str
    label: str
    number: int
    # Of each limit, `fault` and `frozen`.
    statuses: dict[str, Status]
    # The latest temperature and humidity. There are none during a fault.
    reading: tuple[float, float] | None = None
    fahrenheit: bool = False


class Watch(NamedTuple):
    """A sensor to which /etc/dht.conf gives a limit."""

    id: str
    entry: str
    label: str
    # By the limits' names. A line with a mistake gives None.
    limits: dict[str, float | None]


class Moment(NamedTuple):
    """Only the uptime can time a pause, since a Pi's clock starts in the past and jumps."""

    boot: str
    uptime: float
    # Unix seconds, as far as the Pi knows.
    time: float
    is_synchronized: bool = False


class Observation(NamedTuple):
    # Both by id. There are no sensors while the driver is not loaded.
    sensors: dict[str, SensorView]
    watches: dict[str, Watch]
    is_loaded: bool = True

    @property
    def has_limits(self) -> bool:
        statuses = (each for sensor in self.sensors.values() for each in sensor.statuses.values())
        return bool(self.watches) or any(each.limit is not None for each in statuses)
