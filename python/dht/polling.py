# SPDX-License-Identifier: GPL-2.0
"""Reads the sensors again and again, for those that keep or pass on the readings."""

from __future__ import annotations

import errno
import time
from collections.abc import Collection, Iterator
from contextlib import suppress

from . import config_lock, lookup, results
from .errors import NoSuchSensor
from .results import ReadResult
from .sensor import Sensor

# A sensor sends what it measured when it was last asked. That may pass for the present this long.
_CURRENT_S = 10
# `age_ms` is rounded down, and a rest has to be over.
_MARGIN_S = 0.02
# What a sensor raises that is taken away in the middle of a read.
_VANISHED = (NoSuchSensor, FileNotFoundError)


class Poller:
    def __init__(self) -> None:
        self._asked_at: dict[Sensor, float] = {}
        # How long the latest round has waited for current values.
        self._lead_s = 0.0

    def pause(self, interval: float) -> float:
        """What is left of an interval beside the wait that the next round will have too."""
        return interval - self._lead_s if interval - self._lead_s > _CURRENT_S else interval

    def read(self, ids: Collection[str] = ()) -> Iterator[ReadResult]:
        """Of the sensors with these ids, or of all. Raises DriverNotLoaded, and no other loss."""
        for sensor in self.prepare(ids):
            try:
                result = results.read(sensor, accept_held=False)
            except _VANISHED:
                continue
            except OSError as error:
                # Files that were open when their sensor went.
                if sensor in lookup.sensors() and error.errno != errno.ENODEV:
                    raise
            else:
                yield result

    def prepare(self, ids: Collection[str] = ()) -> list[Sensor]:
        """Has each sensor that nobody has asked lately measure, and waits out its rest."""
        waits = [0.0]
        for sensor in _present(ids):
            with suppress(NoSuchSensor, OSError):
                waits.append(self._prime(sensor))
        self._lead_s = max(waits)
        time.sleep(self._lead_s)
        sensors = _present(ids)
        self._asked_at = dict.fromkeys(sensors, time.monotonic())
        return sensors

    def _prime(self, sensor: Sensor) -> float:
        rest_s = int(sensor["interval_ms"]) / 1000
        # With these settings, it is the driver that says when the sensor is asked.
        if rest_s > _CURRENT_S or sensor["sample_ms"] != "0" or sensor["max_age_ms"] != "0":
            return 0
        if sensor in self._asked_at and time.monotonic() - self._asked_at[sensor] <= _CURRENT_S:
            return 0
        with suppress(OSError):
            # Within a rest, a read would repeat the latest, which may itself have been behind.
            if rest_s < int(sensor["age_ms"]) / 1000 <= _CURRENT_S:
                return 0
        sensor.try_read()
        return rest_s + _MARGIN_S


def _present(ids: Collection[str]) -> list[Sensor]:
    sensors = lookup.sensors()
    # After the list is read, since a change that began before may have put a sensor in it.
    config_lock.wait()
    if not ids:
        return sensors
    by_id = {}
    for sensor in sensors:
        with suppress(NoSuchSensor, OSError):
            by_id[sensor.id] = sensor
    return [by_id[each] for each in ids if each in by_id]
