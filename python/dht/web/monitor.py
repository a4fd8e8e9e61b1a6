# SPDX-License-Identifier: GPL-2.0
"""The loop of `dht serve`: reads the sensors, publishes their statuses, and feeds the history."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import NoReturn

from .. import freshness, lookup
from ..errors import DriverNotLoaded, Error, NoSuchSensor
from ..history import conversion
from ..history.buffered import BufferedHistory
from ..logs.rows import SensorInfo
from ..polling import Poller
from ..results import ReadResult
from ..sensor import Sensor
from .configured import ConfiguredSensors
from .status import LastReading, Live, Status

# However seldom the history gets a reading, the cards get one this often.
_LONGEST_PAUSE_S = 60
# How often the driver is asked, without measuring, whether the list or an alarm has changed.
_CHECK_EVERY_S = 5
_NO_SENSORS = "The driver has no sensors. If it should have some, `dht doctor` says what is wrong"
_log = logging.getLogger(__name__)


class Monitor:
    def __init__(self, history: BufferedHistory) -> None:
        """Publishes the sensors at once, as waiting for their first reading."""
        self.live = Live()
        self._history, self._poller, self._configured = history, Poller(), ConfiguredSensors()
        self._publish(_unread_statuses())

    def run(self, interval: float) -> NoReturn:
        """Records a round every `interval` seconds."""
        pause = interval / math.ceil(interval / _LONGEST_PAUSE_S)
        record_at = time.monotonic()
        while True:
            started, alarms = time.monotonic(), _alarms_by_sensor()
            if is_recorded := started >= record_at:
                record_at = started + interval
            self._publish(self._read(is_recorded))
            self._history.write_if_due()
            while (left := min(started + pause, record_at) - time.monotonic()) > 0:
                time.sleep(min(left, _CHECK_EVERY_S))
                if _alarms_by_sensor() != alarms:
                    break

    def _read(self, is_recorded: bool) -> Iterator[Status]:
        for result in self._poller.read():
            if is_recorded:
                self._history.add(result)
            with suppress(NoSuchSensor, OSError):
                yield _status_after(result)

    def _publish(self, running: Iterator[Status]) -> None:
        """Draws on `running`, which raises if the driver is away, and adds what does not run."""
        problems = []
        try:
            if not (statuses := list(running)):
                problems.append(_NO_SENSORS)
        except (Error, OSError) as error:
            problems.append(str(error))
            # If it is not known that they have stopped, their values grow old by themselves.
            statuses = list(self.live.statuses)
            if isinstance(error, DriverNotLoaded):
                statuses = [each._replace(snapshot=None, alarms=()) for each in statuses]
        try:
            statuses += self._configured.missing_from(statuses)
        except (Error, OSError) as error:
            problems.append(f"A sensor that has not started would not show here: {error}")
        for problem in problems:
            if problem not in self.live.problems:
                _log.warning("%s", problem)
        self.live.publish(self._with_last_readings(statuses), problems)

    def _with_last_readings(self, statuses: list[Status]) -> list[Status]:
        """A sensor without a new reading keeps that of an earlier round, or else the history's."""
        known = {
            each.sensor.id: each.last for each in [*self.live.statuses, *statuses] if each.last
        }
        if wanted := {each.sensor.id for each in statuses} - known.keys():
            with suppress(Error), self._history.view() as view:
                for sensor_id, summary in view.sensors().items():
                    row = summary.last_good if sensor_id in wanted else None
                    if row and (values := conversion.to_result(row).reading):
                        known[sensor_id] = LastReading(values, row.seconds, is_from_history=True)
        return [each._replace(last=known.get(each.sensor.id)) for each in statuses]


def _unread_statuses() -> Iterator[Status]:
    for sensor in lookup.sensors():
        with suppress(NoSuchSensor, OSError):
            info = SensorInfo(sensor.id, sensor.number, sensor.entry, sensor.label)
            yield Status(info, freshness.observe(sensor), sensor.limits, sensor.alarms)


def _status_after(result: ReadResult) -> Status:
    sensor = Sensor(result.entry)
    snapshot, last = freshness.observe(sensor), None
    if values := result.reading:
        last = LastReading(values, time.monotonic() - values.age)
    elif not snapshot.cause:
        # The driver has had a reading since, which must not vouch for the values that are shown.
        snapshot = snapshot._replace(failures=1, cause=result.error)
    info = SensorInfo(result.id, result.number, result.entry, result.label)
    return Status(info, snapshot, sensor.limits, result.alarms, last)


def _alarms_by_sensor() -> dict[Sensor, tuple[str, ...]] | None:
    try:
        return {sensor: sensor.alarms for sensor in lookup.sensors()}
    except (Error, OSError):
        return None
