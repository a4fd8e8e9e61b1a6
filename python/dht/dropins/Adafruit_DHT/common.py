# SPDX-License-Identifier: GPL-2.0
"""What most scripts use."""

from __future__ import annotations

import time
from types import ModuleType

from . import Raspberry_Pi_2, platform_detect  # noqa: F401
from .Raspberry_Pi_Driver import DHT_ERROR_CHECKSUM, DHT_ERROR_TIMEOUT, DHT_SUCCESS  # noqa: F401

DHT_ERROR_ARGUMENT, DHT_ERROR_GPIO = -3, -4
TRANSIENT_ERRORS = [DHT_ERROR_CHECKSUM, DHT_ERROR_TIMEOUT]

DHT11 = 11
DHT22 = AM2302 = 22
SENSORS = [DHT11, DHT22, AM2302]


def get_platform() -> ModuleType:
    """Returns the platform of a Pi 2, since the kernel driver serves every Pi alike."""
    return Raspberry_Pi_2


def read(
    sensor: int, pin: int | str, platform: object = None
) -> tuple[float, float] | tuple[None, None]:
    """Returns the humidity and degrees Celsius, or `(None, None)` after a failure.

    Raises ValueError for an unknown sensor or pin, and `dht.Error` if the driver cannot have the
    pin. The driver detects the model itself.
    """
    if sensor not in SENSORS:
        raise ValueError(f"Expected DHT11, DHT22, or AM2302 sensor value. {sensor!r} is not one.")
    return Raspberry_Pi_2.read(sensor, pin)


def read_retry(
    sensor: int,
    pin: int | str,
    retries: int = 15,
    delay_seconds: float = 2,
    platform: object = None,
) -> tuple[float, float] | tuple[None, None]:
    """Calls `read` until it gives values, `retries` times at most.

    Returns and raises as it does.
    """
    for attempt in range(retries):
        if attempt:
            time.sleep(delay_seconds)
        if (values := read(sensor, pin)) != (None, None):
            return values
    return None, None
