# SPDX-License-Identifier: GPL-2.0
"""Finds a sensor by any of its names."""

from __future__ import annotations

from . import entries, sysfs
from .errors import NoSuchSensor
from .hints import with_sudo
from .sensor import Sensor


def sensors() -> list[Sensor]:
    """Returns every sensor, in the order of their numbers. Raises DriverNotLoaded."""
    return [Sensor(entry) for entry in sysfs.list_entries() if entry != entries.NONE]


def find(
    name: int | str | None = None,
    *,
    number: int | None = None,
    pin: int | str | None = None,
    label: str | None = None,
    id: str | None = None,
) -> Sensor:
    """Returns the sensor with that pin (`4`), device (`dht0`), label or name in /dev/sensors.

    A keyword in the place of `name` says which is meant. An id is only found by its keyword, since
    `gpio4` may be the id of a sensor that has moved to another pin.

    Raises NoSuchSensor if none fits or several do, DriverNotLoaded, and TypeError unless exactly
    one argument is given.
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
        facts = {sensor.number: (sensor.entry, sensor.label) for sensor in known}
        numbers = numbers_named(str(name), facts)
        found = [sensor for sensor, each in zip(known, facts) if each in numbers]

    if len(found) == 1:
        return found[0]
    if found:
        raise NoSuchSensor(f"{wanted} fits several sensors: {describe(found)}")
    if known:
        raise NoSuchSensor(f"no sensor has {wanted}; there are: {describe(known)}")
    raise NoSuchSensor(no_sensors_hint())


def numbers_named(name: str, known: dict[int, tuple[str, str]]) -> list[int]:
    """Returns the numbers of the sensors that `name` fits. `known` has each one's entry and label.

    A name in /dev/sensors counts only if no pin, device or label fits.
    """
    exact = [n for n, (entry, label) in known.items() if matches_name(name, n, entry, label)]
    link = name.removeprefix("/dev/sensors/")
    by_pin = [n for n, (entry, _) in known.items() if link == _link_name(entries.name(entry))]
    by_label = [n for n, (_, label) in known.items() if label and link == _link_name(label)]
    return exact or by_pin or by_label


def matches_name(name: str, number: int, entry: str, label: str) -> bool:
    """Returns whether `name` is the device, the pin or the label of such a sensor."""
    is_device = name.removeprefix("/dev/") == f"dht{number}"
    return is_device or entries.normalize(name) == entry or (bool(label) and name == label)


def _link_name(name: str) -> str:
    """What udev makes of a name, by dist/60-dht.rules."""
    if name in (".", ".."):
        return "_" * len(name)
    return "".join(c if c.isalnum() or c in "#+-.:=@" or not c.isascii() else "_" for c in name)


def no_sensors_hint() -> str:
    """Returns the message for an empty list."""
    return f"there are no sensors yet. For one on BCM pin 4, run: {with_sudo('add 4')}"


def describe(listed: list[Sensor]) -> str:
    """Returns a text such as `dht0 on gpio4 attic, dht1 on gpio17`."""
    return ", ".join(
        f"dht{sensor.number} on {entries.name(sensor.entry)} {sensor.label}".strip()
        for sensor in listed
    )
