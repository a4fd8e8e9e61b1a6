# SPDX-License-Identifier: GPL-2.0
"""Measurements that are taken now.

A plain read may repeat one from long before: while the sensor rests, samples in the background, or
holds its last good reading.
"""

from __future__ import annotations

import signal
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from .. import freshness, results
from ..errors import NoSuchSensor, ReadError
from ..freshness import State
from ..reading import Reading
from ..results import ReadResult
from ..sensor import Sensor
from . import driver

# No sensor needs a longer rest.
_LONGEST_REST_MS = 3000


@contextmanager
def override_settings(sensor: Sensor, *, keeps_measuring: bool = False) -> Iterator[dict[str, str]]:
    """Has the sensor measure after each rest: when it is read, or by itself.

    Yields the temporary settings. The caller must be root and hold `driver.edit_lock`, so that no
    edit saves them. Raises `driver.Refused` if the driver does not take one.
    """
    rest_ms = min(int(sensor["interval_ms"]), _LONGEST_REST_MS)
    if keeps_measuring:
        overrides = {"sample_ms": str(rest_ms)}
    else:
        # With `cached`, a program that counts on sampling gets no ReadTooSoon meanwhile.
        overrides = {"too_soon": "cached"} if sensor["sample_ms"] != "0" else {}
        overrides |= {"sample_ms": "0", "hold_ms": "0"}
    overrides["interval_ms"] = str(rest_ms)

    def restore(name: str, value: str) -> None:
        # What dht-config or the user has written meanwhile stays.
        with suppress(NoSuchSensor):
            if sensor[name] == overrides[name]:
                driver.set_value(sensor, name, value)

    with ExitStack() as undo:
        # By default, these signals would end the program without restoring the settings.
        for ending in (signal.SIGHUP, signal.SIGTERM):
            undo.callback(signal.signal, ending, signal.signal(ending, signal.default_int_handler))
        for name, value in overrides.items():
            if (before := sensor[name]) != value:
                undo.callback(restore, name, before)
                driver.set_value(sensor, name, value)
        yield overrides


def measure_now(sensor: Sensor) -> ReadResult:
    """Returns the result of a new measurement. Only root can; raises `driver.Refused` otherwise."""
    before = freshness.observe(sensor)
    if before.state is State.OFF or (before.state is State.WAITING and not before.failures):
        return results.read(sensor)
    with override_settings(sensor):
        result = results.read(sensor)
        if not freshness.observe(sensor).is_newer_than(before):
            time.sleep(freshness.period(sensor))
            result = results.read(sensor)
        return result


def read_when_due(sensors: list[Sensor]) -> dict[Sensor, Reading | ReadError]:
    """Returns each sensor's reading or error, from a new measurement if one is due within a rest.

    It changes no setting, so any user can call it.
    """
    outcomes, resting = {}, {}
    for sensor in sensors:
        before = freshness.observe(sensor)
        outcomes[sensor] = sensor.try_read()
        is_repeat = not freshness.observe(sensor).is_newer_than(before)
        if is_repeat and before.state is not State.OFF and before.period * 1000 <= _LONGEST_REST_MS:
            resting[sensor] = before.period
    time.sleep(max(resting.values(), default=0))
    return outcomes | {sensor: sensor.try_read() for sensor in resting}
