# SPDX-License-Identifier: GPL-2.0
"""In the place of the original's C extension."""

from __future__ import annotations

import time

try:
    from .. import _dht_bridge as _bridge
except ImportError:
    import _dht_bridge as _bridge  # type: ignore[import-not-found, no-redef]

DHT_SUCCESS, DHT_ERROR_TIMEOUT, DHT_ERROR_CHECKSUM = 0, -1, -2
# The original holds the line high for 500 ms and low for 20. Many loops have no other pause.
_READ_S = 0.52


def read(sensor: int, pin: int | str) -> tuple[int, float, float]:
    """Returns a result code, the humidity and degrees Celsius, which are 0 after a failure.

    Raises ValueError for what is no pin, and `dht.Error` if the driver cannot have the pin.
    """
    number = _bridge.bcm_number(pin)
    if number is None:
        raise ValueError(f"Pin must be a valid GPIO number 0 to 31. {pin!r} is not one.")
    due = time.monotonic() + _READ_S
    try:
        outcome = _bridge.sensor_on(number).try_read()
    finally:
        time.sleep(max(due - time.monotonic(), 0))
    if isinstance(outcome, _bridge.ReadError):
        return DHT_ERROR_CHECKSUM if outcome.cause == "checksum" else DHT_ERROR_TIMEOUT, 0.0, 0.0
    return DHT_SUCCESS, outcome.humidity, outcome.temperature
