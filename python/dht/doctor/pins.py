# SPDX-License-Identifier: GPL-2.0
"""Where a pin is on the header, and who has it."""

from __future__ import annotations

from .. import entries, lookup, sysfs
from ..hints import with_sudo
from ..setup import header

# The driver has this table for its own messages. A test holds the two together.
# fmt: off
_BCM_AT_POSITION = {
    3: 2, 5: 3, 7: 4, 8: 14, 10: 15, 11: 17, 12: 18, 13: 27, 15: 22, 16: 23, 18: 24, 19: 10, 21: 9,
    22: 25, 23: 11, 24: 8, 26: 7, 27: 0, 28: 1, 29: 5, 31: 6, 32: 12, 33: 13, 35: 19, 36: 16,
    37: 26, 38: 20, 40: 21,
}
# fmt: on


def header_position(pin: int) -> int | None:
    """Returns where a BCM pin is on the header, or None if it is not there."""
    return next((position for position, bcm in _BCM_AT_POSITION.items() if bcm == pin), None)


def if_header_position(entry: str, number: int) -> list[str]:
    """Returns the advice for a sensor whose entry may be a header position, if there is any.

    There is none if the pin at that position is the HAT's, or already has a sensor.
    """
    if (position := entries.bcm_pin(entry)) not in _BCM_AT_POSITION:
        return []
    meant = _BCM_AT_POSITION[position]
    if meant not in header.PINS or (sysfs.is_loaded() and str(meant) in sysfs.list_entries()):
        return []
    return [
        f"The driver takes BCM numbers. If you meant header position {position}, use {meant}."
        f" Run: {with_sudo(f'move dht{number} {meant}')}"
    ]


def how_to_free(entry: str) -> list[str]:
    """Returns advice on who has the pin and how to free it, if that is known."""
    pin = entries.bcm_pin(entry)
    for sensor in lookup.sensors() if sysfs.is_loaded() else []:
        if entry and sensor["power_gpio"] == entry:
            return [
                f"Pin {entry} is the power pin of {sensor.name} (dht{sensor.number}). Use another"
                f" pin, or free it with: {with_sudo(f'add dht{sensor.number} --set power_gpio=')}"
            ]
        if sensor.entry == entry:
            return [f"Pin {entry} is the data pin of {sensor.name} (dht{sensor.number})."]
    try:
        line = None if pin is None else header.line(pin)
    except PermissionError:
        return [f"Another driver or program may have pin {pin}. With sudo, this check says which."]
    if not (owner := line and line.consumer):
        return []
    return [
        f'Pin {pin} is in use by "{owner}". Stop that program, or take its overlay (often w1-gpio'
        " or dht11) out of /boot/firmware/config.txt and reboot, or wire the sensor to another pin."
    ]
