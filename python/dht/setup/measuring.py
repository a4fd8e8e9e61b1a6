# SPDX-License-Identifier: GPL-2.0
"""Measurements that are taken now.

A plain read may repeat one from long before: while the sensor rests, samples in the background, or
holds its last good reading.
"""

from __future__ import annotations

import signal
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from .. import results
from ..errors import ReadError
from ..reading import Reading
from ..results import ReadResult
from ..sensor import Sensor
from . import driver

# No sensor needs a longer rest.
_LONGEST_REST_MS = 3000


@contextmanager
def override_settings(sensor: Sensor, *, keeps_measuring: bool = False) -> Iterator[None]:
    """For root, who can pause the settings that stand in the way of measuring after each rest."""
    rest_ms = min(int(sensor["interval_ms"]), _LONGEST_REST_MS)
    if keeps_measuring:
        paused = {"sample_ms": str(rest_ms)}
    else:
        # With `cached`, a program that counts on sampling is never too soon.
        paused = {"too_soon": "cached"} if sensor["sample_ms"] != "0" else {}
        paused |= {"sample_ms": "0", "hold_ms": "0"}
    with ExitStack() as undo:
        # These would end the program with the settings paused.
        for ending in (signal.SIGHUP, signal.SIGTERM):
            undo.callback(signal.signal, ending, signal.signal(ending, signal.default_int_handler))
        for name, value in (paused | {"interval_ms": str(rest_ms)}).items():
            if (before := sensor[name]) != value:
                undo.callback(driver.set_value, sensor, name, before)
                driver.set_value(sensor, name, value)
        yield


def measure_now(sensor: Sensor) -> ReadResult:
    tries = _tries(sensor)
    if not tries or sensor["enabled"] == "0":
        return results.read(sensor)
    with override_settings(sensor):
        result = results.read(sensor)
        if _tries(sensor) == tries:
            time.sleep(int(sensor["interval_ms"]) / 1000)
            result = results.read(sensor)
        return result


def read_when_due(sensors: list[Sensor]) -> dict[Sensor, Reading | ReadError]:
    """For anyone, and changes nothing: it waits for each measurement that is due within a rest."""
    outcomes, pending = {}, []
    for sensor in sensors:
        tries = _tries(sensor)
        outcomes[sensor] = sensor.try_read()
        is_repeat = _tries(sensor) == tries and sensor["enabled"] == "1"
        if is_repeat and period_ms(sensor) <= _LONGEST_REST_MS:
            pending.append(sensor)
    time.sleep(max(map(period_ms, pending), default=0) / 1000)
    return outcomes | {sensor: sensor.try_read() for sensor in pending}


def period_ms(sensor: Sensor) -> int:
    """For how long a measurement is repeated."""
    return max(int(sensor["interval_ms"]), int(sensor["sample_ms"]))


def _tries(sensor: Sensor) -> int:
    """It grows with each try, though not always by one."""
    return sum(sensor.stats.values())
