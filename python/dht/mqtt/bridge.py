# SPDX-License-Identifier: GPL-2.0
"""Keeps what the broker holds in step with the sensors."""

import json
import logging
import time
from typing import NoReturn

from .. import lookup, records
from ..errors import DriverNotLoaded
from ..records import Record
from .connection import Connected, Connection, Message
from .discovery import announcements
from .topics import OFFLINE, ONLINE, QUANTITIES, Topics, slug

# Loading the module empties the list for a moment, which must not cost a sensor its entities.
_WITHDRAW_AFTER_S = 10
_log = logging.getLogger(__name__)


class Bridge:
    def __init__(self, connection: Connection, topics: Topics) -> None:
        self._connection, self._topics = connection, topics
        # The announcements that have been sent in this session, by topic.
        self._sent: dict[str, str] = {}
        # The slugs that the broker has announcements of, also from earlier runs.
        self._announced: set[str] = set()
        self._missing_since: dict[str, float] = {}
        self._problems: dict[str, str | None] = {}

    def run(self, interval: float) -> NoReturn:
        due = time.monotonic() + interval
        while True:
            match self._connection.next_event(max(due - time.monotonic(), 0)):
                case None:
                    self._publish_round()
                    due = time.monotonic() + interval
                case Connected() | Message(self._topics.home_assistant_status, b"online"):
                    self._sent.clear()
                    due = time.monotonic()
                case Message(topic, payload) if payload and topic.endswith("/config"):
                    self._note_announcement(self._topics.slug_of_config(topic))

    def _note_announcement(self, name: str) -> None:
        """One that is new to us is from an earlier run, and its sensor may be gone."""
        if name not in self._announced:
            self._announced.add(name)
            self._connection.publish(self._topics.availability(name), OFFLINE)

    def _publish_round(self) -> None:
        present: set[str] = set()
        try:
            present = {self._publish(record) for record in records.read_each(lookup.sensors())}
        except DriverNotLoaded as error:
            # As after a kernel upgrade. The sensors are out of reach, and have not been removed.
            self._log_change("driver", str(error))
            self._missing_since.clear()
        else:
            self._log_change("driver", None)
            self._withdraw_all_but(present)
        for name in self._announced - present:
            self._connection.publish(self._topics.availability(name), OFFLINE)
        self._connection.publish(self._topics.status, ONLINE)

    def _publish(self, record: Record) -> str:
        name = slug(record.entry)
        self._connection.publish(self._topics.state(name), json.dumps(record._asdict()))
        self._connection.publish(
            self._topics.availability(name), OFFLINE if record.error else ONLINE
        )
        for topic, payload in announcements(record, self._topics).items():
            if self._sent.get(topic) != payload:
                self._connection.publish(topic, payload)
                self._sent[topic] = payload
        self._announced.add(name)
        self._log_change(name, record.error and f"{name} gives no reading: {record.error}")
        return name

    def _withdraw_all_but(self, present: set[str]) -> None:
        now = time.monotonic()
        self._missing_since = {
            name: self._missing_since.get(name, now) for name in self._announced - present
        }
        for name, since in self._missing_since.items():
            if now - since >= _WITHDRAW_AFTER_S:
                _log.info("%s has been removed", name)
                configs = [self._topics.config(name, quantity) for quantity in QUANTITIES]
                for topic in (*configs, self._topics.state(name), self._topics.availability(name)):
                    self._connection.publish(topic, "")
                    self._sent.pop(topic, None)
                self._announced.remove(name)

    def _log_change(self, subject: str, problem: str | None) -> None:
        if problem and problem != self._problems.get(subject):
            _log.warning("%s", problem)
        self._problems[subject] = problem
