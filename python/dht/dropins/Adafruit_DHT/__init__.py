# SPDX-License-Identifier: GPL-2.0
"""Runs scripts for Adafruit_DHT on the dht kernel driver.

This is a folder because adafruit_dht.py is a file, and some file systems ignore letter case.
"""

import time

from dht import ReadError
from dht.setup.on_demand import sensor_on

DHT11 = 11
DHT22 = AM2302 = 22

_Values = tuple[float, float] | tuple[None, None]


def read(sensor: int, pin: int | str, platform: object = None) -> _Values:
    """Humidity and degrees Celsius, or `(None, None)`. The driver detects the model itself."""
    if sensor not in (DHT11, DHT22):
        raise ValueError(f"the sensor is one of DHT11, DHT22 and AM2302, not {sensor!r}")
    try:
        number = int(pin)
    except (TypeError, ValueError):
        raise ValueError(f"{pin!r} is not a BCM pin number") from None
    outcome = sensor_on(number).try_read()
    if isinstance(outcome, ReadError):
        return None, None
    return outcome.humidity, outcome.temperature


def read_retry(
    sensor: int,
    pin: int | str,
    retries: int = 15,
    delay_seconds: float = 2,
    platform: object = None,
) -> _Values:
    """Calls `read` until it gives values, `retries` times at most."""
    for attempt in range(retries):
        if attempt:
            time.sleep(delay_seconds)
        if (values := read(sensor, pin)) != (None, None):
            return values
    return None, None
