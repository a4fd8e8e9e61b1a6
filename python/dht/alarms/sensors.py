# SPDX-License-Identifier: GPL-2.0
"""Reads the running sensors' alarms from the driver, without starting a measurement."""

from __future__ import annotations

from contextlib import suppress

from .. import entries, sysfs
from ..errors import Error
from ..reading import Reading
from ..sensor import LIMITS, Sensor
from .alarm import FAULT, FROZEN
from .observation import OK, RAISED, UNKNOWN, UNSET, SensorView, Status

# The list changes within milliseconds, so a second try nearly always finds it at rest.
_TRIES = 5


def read_all() -> dict[str, SensorView]:
    """Returns them by id. Raises DriverNotLoaded, or Error if the list keeps changing."""
    for _ in range(_TRIES):
        listed = sysfs.list_entries()
        with suppress(OSError, Error):
            views = [_read(n, entry) for n, entry in enumerate(listed) if entry != entries.NONE]
            if listed == sysfs.list_entries():
                taken = {view.id for view in views}
                named = (it._replace(id=it.id or entries.free_id(it.entry, taken)) for it in views)
                return {view.id: view for view in named}
    raise Error("the sensors' files cannot be read")


def _read(number: int, entry: str) -> SensorView:
    def file(name: str) -> str:
        return sysfs.read(f"{sysfs.CLASS}/dht{number}/{name}")

    sensor_id, reading = "", None
    try:
        statuses = dict(map(_status, file("alarm_states").splitlines()))
    except FileNotFoundError:
        statuses, reading = _from_older_driver(Sensor(entry))
        with suppress(FileNotFoundError):
            sensor_id = file("id")
    else:
        sensor_id = file("id")
        if statuses[FAULT].state not in (RAISED, UNSET):
            # There is none before the first measurement.
            with suppress(OSError):
                temperature, humidity = map(float, file("last_reading").split())
                reading = temperature, humidity
        after_s, unchanged_s = int(file("frozen_after")), int(file("unchanged_s"))
        if not after_s or statuses[FAULT].state == UNSET:
            statuses[FROZEN] = Status(UNSET)
        elif reading:
            statuses[FROZEN] = Status(RAISED if unchanged_s >= after_s else OK, unchanged_s)
        else:
            statuses[FROZEN] = Status(UNKNOWN)
    is_fahrenheit = file("unit") == "fahrenheit"
    return SensorView(sensor_id, entry, file("label"), number, statuses, reading, is_fahrenheit)


def _status(line: str) -> tuple[str, Status]:
    kind, state, *numbers = line.split()
    seconds, limit, worst = (None if text == "-" else float(text) for text in numbers[:3])
    return kind, Status(state, seconds or 0, limit, worst)


def _from_older_driver(sensor: Sensor) -> tuple[dict[str, Status], tuple[float, float] | None]:
    """After an upgrade, 0.4.0's may run until the next boot. It gives values only by measuring."""
    limits, raised = sensor.limits, sensor.alarms
    statuses = {
        kind: Status(
            RAISED if kind in raised else OK if kind in (*limits, FAULT) else UNSET,
            limit=limits.get(kind),
        )
        for kind in (*LIMITS, FAULT)
    }
    outcome = sensor.try_read() if limits and FAULT not in raised else None
    return statuses, (outcome[:2] if isinstance(outcome, Reading) else None)
