# SPDX-License-Identifier: GPL-2.0
"""Reads the sensors again and again, for whatever stores or passes on the readings."""

from __future__ import annotations

import errno
import time
from collections.abc import Collection, Iterator
from contextlib import suppress

from . import config_lock, freshness, lookup, results
from .errors import NoSuchSensor
from .freshness import RECENT_S
from .results import ReadResult
from .sensor import Sensor

# Added to a rest, so that it is surely over.
_MARGIN_S = 0.02
# What a sensor raises that is taken away in the middle of a read.
_VANISHED = (NoSuchSensor, FileNotFoundError)


class Poller:
    """Reads in rounds: each sensor once.

    A sensor answers with what it converted when it was last asked. So one that has not been asked
    recently is first primed: read once for nothing, and given its rest.
    """

    def __init__(self) -> None:
        self._asked_at: dict[Sensor, float] = {}
        # How long the latest round has waited for primed sensors to rest.
        self._priming_s = 0.0

    def pause(self, interval: float) -> float:
        """Returns the seconds to sleep between rounds, so that they come `interval` apart."""
        return interval - self._priming_s if interval - self._priming_s > RECENT_S else interval

    def read(self, ids: Collection[str] = ()) -> Iterator[ReadResult]:
        """Yields a result for each sensor with one of these ids, or for all.

        A sensor that is removed meanwhile is left out. Raises DriverNotLoaded.
        """
        for sensor in self.prepare(ids):
            try:
                result = results.read(sensor, accept_held=False)
            except _VANISHED:
                continue
            except OSError as error:
                # ENODEV comes from a file that was open when its sensor was removed.
                if sensor in lookup.sensors() and error.errno != errno.ENODEV:
                    raise
            else:
                yield result

    def prepare(self, ids: Collection[str] = ()) -> list[Sensor]:
        """Returns the sensors of a round, primed and rested. Raises DriverNotLoaded."""
        waits = [0.0]
        for sensor in _configured_sensors(ids):
            with suppress(NoSuchSensor, OSError):
                waits.append(self._prime(sensor))
        self._priming_s = max(waits)
        time.sleep(self._priming_s)
        sensors = _configured_sensors(ids)
        self._asked_at = dict.fromkeys(sensors, time.monotonic())
        return sensors

    def _prime(self, sensor: Sensor) -> float:
        """Returns the seconds until the sensor can give a recent value."""
        latest = freshness.observe(sensor)
        # With these settings, the driver decides when the sensor is asked.
        if latest.period > RECENT_S or sensor["sample_ms"] != "0" or sensor["max_age_ms"] != "0":
            return 0
        if sensor in self._asked_at and time.monotonic() - self._asked_at[sensor] <= RECENT_S:
            return 0
        # Within the rest, a read would repeat the latest reading, which may itself have lagged.
        if latest.age is not None and latest.period < latest.age <= RECENT_S:
            return 0
        sensor.try_read()
        return latest.period + _MARGIN_S


def _configured_sensors(ids: Collection[str]) -> list[Sensor]:
    sensors = lookup.sensors()
    # Only now, since a change that began before the list was read may have put a sensor in it.
    config_lock.wait()
    if not ids:
        return sensors
    by_id = {}
    for sensor in sensors:
        with suppress(NoSuchSensor, OSError):
            by_id[sensor.id] = sensor
    return [by_id[each] for each in ids if each in by_id]
