# SPDX-License-Identifier: GPL-2.0
"""Reads DHT11 and DHT22 sensors through the dht kernel driver.

>>> import dht
>>> dht.find("attic").read()
Reading(temperature=19.7, humidity=38.2, age=0.002)
"""

from .errors import (
    DamagedFrame,
    DriverNotLoaded,
    Error,
    NoAnswer,
    NoSuchSensor,
    ReadError,
    SwitchedOff,
)
from .lookup import find, sensors
from .reading import Reading
from .sensor import Sensor

__version__ = "0.5.0"
__all__ = [
    "DamagedFrame",
    "DriverNotLoaded",
    "Error",
    "NoAnswer",
    "NoSuchSensor",
    "ReadError",
    "Reading",
    "Sensor",
    "SwitchedOff",
    "find",
    "sensors",
]
