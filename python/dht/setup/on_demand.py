# SPDX-License-Identifier: GPL-2.0
"""For scripts that name a pin and expect it to work."""

from .. import entries, sysfs
from ..commands import as_root
from ..errors import NoSuchSensor
from ..sensor import Sensor
from . import driver


def sensor_on(pin: int) -> Sensor:
    """Root appends a pin that the list lacks. It stays there until the list is next replaced."""
    entry = str(pin)
    if entries.bcm_pin(entry) is None:
        raise ValueError(f"{pin} is not a BCM pin number")
    if entry not in sysfs.list_entries():
        if not driver.is_writable():
            raise NoSuchSensor(f"pin {pin} has no sensor yet. Run once: {as_root(f'add {pin}')}")
        with driver.exclusive():
            if entry not in sysfs.list_entries():
                driver.set_list([*sysfs.list_words(), entry])
    return Sensor(entry)
