# SPDX-License-Identifier: GPL-2.0
"""Keeps what the broker holds in step with the sensors."""

from __future__ import annotations

import json
import logging
import math
import time
from contextlib import suppress
from typing import NoReturn

from .. import freshness, results
from ..errors import DriverNotLoaded, NoSuchSensor
from ..freshness import Snapshot, State
from ..polling import Poller
from ..sensor import Sensor
from .connection import Connected, Connection, Message
from .discovery import alarm_state, announcements
from .topics import ENTITIES, OFFLINE, ONLINE, Topics

# Loading the module empties the list for a moment, which must not cost a sensor its entities.
_WITHDRAW_AFTER_S = 10
# Added to a rest, for the measurement that follows it.
_MEASURING_S = 0.5
_log = logging.getLogger(__name__)


class Bridge:
    """Publishes the sensors' values and announcements, and withdraws those of removed ones."""

    def __init__(self, connection: Connection, topics: Topics, interval: float) -> None:
        self._connection, self._topics, self._interval = connection, topics, interval
        # The announcements and alarms that have been sent in this session, by topic.
        self._sent: dict[str, str] = {}
        # The id of each sensor that the broker has announcements of, also from earlier runs.
        self._announced: set[str] = set()
        # By id, the measurement that was sent last, for as long as the sensor is online.
        self._published: dict[str, Snapshot] = {}
        self._poller = Poller()
        self._missing_since: dict[str, float] = {}
        self._problems: dict[str, str | None] = {}

    def run(self) -> NoReturn:
        """Publishes a round after each interval, and at once when a listener starts."""
        listener_started = Message(self._topics.home_assistant_status, ONLINE.encode())
        due = time.monotonic() + self._interval
        while True:
            event = self._connection.next_event(max(due - time.monotonic(), 0))
            if isinstance(event, Connected):
                self._connection.subscribe(listener_started.topic, self._topics.every_config)
            if event is None:
                pause = self._publish_round()
                due = time.monotonic() + pause
            elif isinstance(event, Connected) or event == listener_started:
                self._sent.clear()
                due = time.monotonic()
            elif event.payload and (sensor_id := self._topics.sensor_id_of_config(event.topic)):
                self._note_announcement(sensor_id)

    def _note_announcement(self, sensor_id: str) -> None:
        """Marks a sensor offline that only an earlier run has announced, as it may be gone."""
        if sensor_id not in self._announced:
            self._announced.add(sensor_id)
            self._connection.publish(self._topics.availability(sensor_id), OFFLINE)

    def _publish_round(self) -> float:
        """Returns the pause until the next, which is shorter if this one came too early."""
        pauses: dict[str, float] = {}
        try:
            for sensor in self._poller.prepare():
                # Its files go when it is removed.
                with suppress(NoSuchSensor, OSError):
                    sensor_id = sensor.id
                    pauses[sensor_id] = self._publish(sensor, sensor_id)
        except DriverNotLoaded as error:
            # As after a kernel upgrade. The sensors are out of reach, and have not been removed.
            self._log_change("driver", str(error))
            self._missing_since.clear()
        else:
            self._log_change("driver", None)
            self._withdraw_all_but(set(pauses))
        for sensor_id in self._announced - pauses.keys():
            self._published.pop(sensor_id, None)
            self._connection.publish(self._topics.availability(sensor_id), OFFLINE)
        self._connection.publish(self._topics.status, ONLINE)
        return min([self._poller.pause(self._interval), *pauses.values()])

    def _publish(self, sensor: Sensor, sensor_id: str) -> float:
        """Returns how soon to ask again, if the sensor was only resting."""
        result = results.read(sensor)
        latest = freshness.observe(sensor)
        self._announced.add(sensor_id)

        # First, since Home Assistant lets the value expire when an announcement changes.
        standing = announcements(result, self._topics, self._expire_after(latest.period))
        standing[self._topics.alarms(sensor_id)] = alarm_state(result)
        for topic, payload in standing.items():
            if self._sent.get(topic) != payload:
                self._connection.publish(topic, payload)
                self._sent[topic] = payload

        values = self._topics.state(sensor_id), json.dumps(result.json_fields())
        availability = self._topics.availability(sensor_id)
        is_good = latest.state is State.CURRENT and not result.error
        # A subscriber takes each value for a sign of life, and Domoticz each `online` too.
        if is_good and latest.is_newer_than(self._published.get(sensor_id)):
            self._published[sensor_id] = latest
            self._connection.publish(*values)
            self._connection.publish(availability, ONLINE)
            self._log_change(sensor_id, None)
            return math.inf
        if latest.state in (State.DEAD, State.OFF) or sensor_id not in self._published:
            self._published.pop(sensor_id, None)
            self._connection.publish(availability, OFFLINE)
            # Only now, since Home Assistant shows empty values as "unknown" while it is online.
            if result.error:
                self._connection.publish(*values)
            cause = result.error or "the driver is holding an old one"
            self._log_change(sensor_id, f"{sensor_id} gives no reading: {cause}")
        if is_good and result.age is not None and result.age < latest.period:
            return latest.period - result.age + _MEASURING_S
        return math.inf

    def _expire_after(self, period: float) -> int:
        """Returns when a value expires: late enough that a running bridge says `offline` first."""
        between_values = math.ceil(period / self._interval) * self._interval
        turns = freshness.FAILURES_UNTIL_DEAD + 1
        return math.ceil(turns * between_values + freshness.SLOW_ROUND_S)

    def _withdraw_all_but(self, present: set[str]) -> None:
        now = time.monotonic()
        self._missing_since = {
            sensor_id: self._missing_since.get(sensor_id, now)
            for sensor_id in self._announced - present
        }
        for sensor_id, since in self._missing_since.items():
            if now - since >= _WITHDRAW_AFTER_S:
                _log.info("%s has been removed", sensor_id)
                configs = [self._topics.config(sensor_id, quantity) for quantity in ENTITIES]
                for topic in (*configs, *self._topics.of_sensor(sensor_id)):
                    self._connection.publish(topic, "")
                    self._sent.pop(topic, None)
                self._announced.remove(sensor_id)

    def _log_change(self, subject: str, problem: str | None) -> None:
        if problem and problem != self._problems.get(subject):
            _log.warning("%s", problem)
        self._problems[subject] = problem
