# SPDX-License-Identifier: GPL-2.0
"""The platform that scripts name where the original failed to recognise their Pi."""

from __future__ import annotations

from . import Raspberry_Pi_Driver as driver


def read(sensor: int, pin: int | str) -> tuple[float, float] | tuple[None, None]:
    """Returns the humidity and degrees Celsius, or `(None, None)` after a failure."""
    result, humidity, temperature = driver.read(sensor, pin)
    return (humidity, temperature) if result == driver.DHT_SUCCESS else (None, None)
