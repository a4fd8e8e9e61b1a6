# SPDX-License-Identifier: GPL-2.0
"""For scripts that name a pin and expect it to work."""

from .. import entries, sysfs
from ..errors import NoSuchSensor
from ..hints import with_sudo
from ..sensor import Sensor
from . import driver


def sensor_on(pin: int) -> Sensor:
    """Returns the sensor on a pin. For root, a new pin is added until the list is next replaced.

    Raises ValueError if that is no BCM number, NoSuchSensor for another user's new pin,
    DriverNotLoaded, and `driver.Refused`.
    """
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
