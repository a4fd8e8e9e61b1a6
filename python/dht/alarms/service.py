# SPDX-License-Identifier: GPL-2.0
"""The loop of `dht alarms --deliver`, which joins the dispatcher to the driver, disk and clock."""

from __future__ import annotations

import logging
import signal
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

from ..errors import Error
from . import delivery, log, observer, process, quiet, receivers, state, storage, wording
from .delivery import Delivery
from .dispatcher import Dispatcher
from .observation import Moment, Observation
from .outbox import Notice, Receiver
from .watches import Watches

# A uevent tells at once of the driver's own alarms. All else is seen within this time.
LOOK_EVERY_S = 5
# The state says when the Pi was last on. Writing it more often would wear the card.
SAVE_EVERY_S = 120
_STOP = {signal.SIGTERM, signal.SIGINT, signal.SIGHUP}
_SIGNALS = {process.WAKE, signal.SIGCHLD, *_STOP}

T = TypeVar("T")


class Paths(NamedTuple):
    folder: Path = storage.FOLDER
    services: Path = receivers.PATH
    programs: Path = receivers.PROGRAMS


def run() -> None:
    """Returns when a signal ends it. Raises Error if the service is running already."""
    signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
    with process.the_only_one():
        service, watches = Service(Paths()), Watches()
        while True:
            seen = _observe(watches)
            service.step(observer.now(), seen)
            process.set_complaint(service.complaints["disk"])
            arrived = signal.sigtimedwait(_SIGNALS, LOOK_EVERY_S)
            if arrived and arrived.si_signo in _STOP:
                service.stop(observer.now())
                return


def _observe(watches: Watches) -> Observation | None:
    try:
        return observer.observe(watches)
    except Error as error:
        logging.warning("%s", error)
        return None


class Service:
    """No trouble with a file keeps it from delivering."""

    def __init__(self, paths: Paths) -> None:
        self._paths, folder = paths, paths.folder
        self._dispatcher = Dispatcher(
            _or_afresh(state.path_in(folder), lambda: state.read(folder), state.State()),
            _or_afresh(log.path_in(folder), lambda: log.read_past(folder), []),
        )
        # Those of alarms that a lost state had are not to be used again.
        self._state = self._dispatcher.state
        self._state.serial = max([self._state.serial, *quiet.read(folder)])
        self._services: list[Receiver] = []
        self._deliveries: dict[str, Delivery] = {}
        self._seen = Observation({}, {})
        self._saved_past, self._saved_news, self._saved_at = self._dispatcher.past, "", 0.0
        # By subject, the complaint that stands at present, or "".
        self.complaints: dict[str, str] = {}

    @property
    def is_delivering(self) -> bool:
        return bool(self._deliveries)

    def step(self, now: Moment, seen: Observation | None) -> None:
        """Takes in one look at the sensors, if it succeeded, and starts what is due."""
        self._dispatcher.set_time(now)
        self._collect()
        self._read_receivers()
        due = []
        if seen:
            self._seen = seen
            self._dispatcher.observe(seen)
            due = self._dispatcher.due(quiet.read(self._paths.folder))
        # First, so that no power cut can lose the end of an alarm that someone has heard of.
        self._save()
        for receiver, notice in due:
            self._start(receiver, notice, now)

    def stop(self, now: Moment) -> None:
        """What is on its way is sent again at the next start."""
        self._dispatcher.set_time(now)
        self._collect()
        for each in self._deliveries.values():
            each.cancel()
        self._saved_news = ""
        self._save()

    def _collect(self) -> None:
        for name in [name for name, each in self._deliveries.items() if each.is_over]:
            self._finish(name, self._deliveries.pop(name).wait())

    def _finish(self, name: str, error: str) -> None:
        self._dispatcher.finish(name, error)
        if error and name in self._state.receivers:
            logging.warning("%s has failed, and will be tried again: %s", name, error)

    def _read_receivers(self) -> None:
        complaint = ""
        try:
            self._services = receivers.read(self._paths.services)
        except (Error, OSError) as error:
            complaint = str(error)
        self._complain("receivers", complaint)
        listed = [*self._services, *receivers.programs(self._paths.programs)]
        self._dispatcher.set_receivers(listed, is_complete=not complaint)
        for name in self._deliveries.keys() - {each.name for each in listed}:
            self._deliveries[name].cancel()

    def _start(self, receiver: Receiver, notice: Notice, now: Moment) -> None:
        alarm = notice.alarm
        is_in_doubt = self._state.was_synchronized and not now.is_synchronized
        text = wording.message(
            alarm, None if is_in_doubt else now.time, is_reminder=notice.is_reminder
        )
        logging.info("to %s: %s", receiver.name, text)
        try:
            if receiver.is_program:
                sensor = self._seen.sensors.get(alarm.sensor_id)
                started = delivery.run_program(receiver.name, notice, sensor)
            else:
                started = delivery.send_message(receiver.url, text, is_bad_news=alarm.is_raised)
        except OSError as error:
            self._finish(receiver.name, f"it could not be started: {error.strerror}")
        else:
            self._deliveries[receiver.name] = started

    def _save(self) -> None:
        now, folder, past = self._state, self._paths.folder, self._dispatcher.past
        names = [(alarm.sensor_id, alarm.label, alarm.limit) for alarm in now.alarms]
        news = repr((now.serial, now.boot, now.boot_time, now.has_limits, now.receivers, names))
        is_old = (now.has_limits or now.alarms) and now.uptime - self._saved_at >= SAVE_EVERY_S
        failure = ""
        if past is not self._saved_past:
            failure = _failure_of(lambda: log.write(past, folder))
            self._saved_past = self._saved_past if failure else past
        if news != self._saved_news or is_old:
            if error := _failure_of(lambda: storage.save(state.path_in(folder), now)):
                failure = error
            else:
                self._saved_news, self._saved_at = news, now.uptime
        self._complain("disk", failure and f"cannot write in {folder}: {failure}")

    def _complain(self, subject: str, complaint: str) -> None:
        if complaint and complaint != self.complaints.get(subject):
            logging.warning("%s", complaint)
        self.complaints[subject] = complaint


def _failure_of(write: Callable[[], None]) -> str:
    try:
        write()
    except OSError as error:
        return error.strerror or "it failed"
    return ""


def _or_afresh(path: Path, read: Callable[[], T], empty: T) -> T:
    try:
        return read()
    except (Error, OSError) as error:
        kept = path.with_suffix(".unreadable")
        logging.warning("%s. It is kept as %s, and a new one is begun", error, kept.name)
        with suppress(OSError):
            path.replace(kept)
        return empty
