# SPDX-License-Identifier: GPL-2.0
"""For scripts that name a pin and expect it to work."""

from .. import entries, sysfs
from ..errors import NoSuchSensor
from ..hints import with_sudo
from ..sensor import Sensor
from . import driver


def sensor_on(pin: int) -> Sensor:
    """Root appends a pin that the list lacks. It stays there until the list is next replaced."""
    entry = str(pin)
    if entries.bcm_pin(entry) is None:
        raise ValueError(f"{pin} is not a BCM pin number")
    if entry not in sysfs.list_entries():
        if not driver.is_writable():
            raise NoSuchSensor(f"pin {pin} has no sensor yet. Run once: {with_sudo(f'add {pin}')}")
        with driver.edit_lock("a script that adds its pin"):
            if entry not in sysfs.list_entries():
                driver.set_list([*sysfs.list_words(), entry])
    return Sensor(entry)
