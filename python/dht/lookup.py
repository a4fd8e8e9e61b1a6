# SPDX-License-Identifier: GPL-2.0
"""From what people call a sensor to the sensor."""

from __future__ import annotations

from . import entries, sysfs
from .errors import NoSuchSensor
from .hints import with_sudo
from .sensor import Sensor


def sensors() -> list[Sensor]:
    """Every sensor, in the order of their numbers."""
    return [Sensor(entry) for entry in sysfs.list_entries() if entry != entries.NONE]


def find(
    name: int | str | None = None,
    *,
    number: int | None = None,
    pin: int | str | None = None,
    label: str | None = None,
    id: str | None = None,
) -> Sensor:
    """The one sensor that `name` fits, as a pin (`4`), a device (`dht0`) or a label.

    A keyword in its place says which of the three is meant. An id is only found by its keyword,
    since `gpio4` may be the id of a sensor that has moved to another pin.
    """
    if [name, number, pin, label, id].count(None) != 4:
        raise TypeError("find() takes one of name, number, pin, label and id")
    known = sensors()
    if number is not None:
        wanted = f"the number {number}"
        found = [sensor for sensor in known if sensor.number == number]
    elif pin is not None:
        wanted = f"pin {pin}"
        found = [sensor for sensor in known if sensor.entry == entries.normalize(str(pin))]
    elif label is not None:
        wanted = f'the label "{label}"'
        found = [sensor for sensor in known if label and sensor.label == label]
    elif id is not None:
        wanted = f'the id "{id}"'
        found = [sensor for sensor in known if sensor.id == id]
    else:
        wanted = f'the pin, device or label "{name}"'
        found = [
            sensor
            for sensor in known
            if matches_name(str(name), sensor.number, sensor.entry, sensor.label)
        ]

    if len(found) == 1:
        return found[0]
    if found:
        raise NoSuchSensor(f"{wanted} fits several sensors: {describe(found)}")
    if known:
        raise NoSuchSensor(f"no sensor has {wanted}; there are: {describe(known)}")
    raise NoSuchSensor(no_sensors_hint())


def matches_name(name: str, number: int, entry: str, label: str) -> bool:
    is_device = name.removeprefix("/dev/") == f"dht{number}"
    return is_device or entries.normalize(name) == entry or (bool(label) and name == label)


def no_sensors_hint() -> str:
    return f"there are no sensors yet. For one on BCM pin 4, run: {with_sudo('add 4')}"


def describe(listed: list[Sensor]) -> str:
    return ", ".join(
        f"dht{sensor.number} on {entries.name(sensor.entry)} {sensor.label}".strip()
        for sensor in listed
    )
