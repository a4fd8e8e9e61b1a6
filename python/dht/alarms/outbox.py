# SPDX-License-Identifier: GPL-2.0
"""What one receiver is owed, and when to try. It touches no file and no clock."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from .. import entries
from .alarm import FROZEN, OFF
from .state import ReceiverState, State, Told, TrackedAlarm

REPEAT_S = 4 * 3600
# The pauses double. The longest leaves the service some seconds to look within ten minutes.
FIRST_PAUSE_S, LONGEST_PAUSE_S = 10, 590
# A program may fail at one change for good, as `[ "$DHT_STATE" = raised ] && ...` does at each
# `cleared`. After so many tries, the sensor's later changes no longer wait for that one.
TRIES_IN_TURN = 4
# In a rule of `leave_out`, any sensor or any alarm.
ANY = "*"


@dataclass
class Receiver:
    """A service that takes messages, or a program, whose name is its path and which has no URL."""

    name: str
    url: str = field(default="", repr=False)
    # With 0, there are no reminders.
    repeat_s: int = REPEAT_S
    # Each is "SENSOR_ID:KIND".
    leave_out: list[str] = field(default_factory=list)

    @property
    def is_program(self) -> bool:
        return not self.url

    def wants(self, alarm: TrackedAlarm) -> bool:
        if self.is_program:
            return alarm.kind not in (FROZEN, OFF)
        sensor, kind = alarm.sensor_id, alarm.kind
        return {f"{sensor}:{kind}", f"{sensor}:{ANY}", f"{ANY}:{kind}"}.isdisjoint(self.leave_out)


class Notice(NamedTuple):
    """One thing to tell one receiver."""

    # A later notice with the same subject replaces this one.
    subject: str
    serial: int
    alarm: TrackedAlarm
    label: str
    is_reminder: bool = False

    @property
    def key(self) -> tuple[str, int]:
        return self.subject, self.serial

    @property
    def name(self) -> str:
        """What the sensor is called under this notice's label."""
        return self.label or entries.name(self.alarm.entry) or self.alarm.sensor_id


class Outbox:
    """Tries all that is owed in order, and after a round with a failure pauses before the next."""

    def __init__(self, receiver: Receiver, state: State) -> None:
        self.receiver, self._state = receiver, state
        self._record = state.receivers.setdefault(receiver.name, ReceiverState(state.serial))
        self._sending: Notice | None = None
        # The notices that the latest round began with, and those of them that it has yet to try.
        self._round: set[tuple[str, int]] = set()
        self._untried: set[tuple[str, int]] = set()
        self._failures: Counter[tuple[str, int]] = Counter()
        self._retry_at = 0.0

    def owed(self, quiet: frozenset[int] = frozenset()) -> list[Notice]:
        """Returns the changes in their order, then the reminders of alarms that are not quiet."""
        changes, reminders = [], []
        for notice in self._latest():
            alarm, told = notice.alarm, self._record.told.get(notice.subject)
            is_news = alarm.is_raised or alarm.serial > self._record.first_serial
            needs_end = told is not None and told.is_raised and not alarm.is_raised
            if not (needs_end or (is_news and self.receiver.wants(alarm))):
                continue
            if not told or told.serial < notice.serial:
                changes.append(notice)
            elif self._is_reminder_due(alarm, told) and alarm.number not in quiet:
                reminders.append(notice._replace(is_reminder=True))
        return sorted(changes, key=lambda notice: notice.serial) + reminders

    def _latest(self) -> list[Notice]:
        """The latest word on each subject."""
        notices: dict[str, Notice] = {}
        for alarm in sorted(self._state.alarms, key=lambda alarm: alarm.serial):
            subject = f"{alarm.sensor_id or alarm.number} {alarm.kind}"
            if not self.receiver.is_program:
                notices[subject] = Notice(subject, alarm.serial, alarm, alarm.label)
                continue
            # A program hears again of an alarm that the driver raises anew, since a boot has
            # switched its fan off. It hears the end under each name that it may know the sensor by.
            serial = max(alarm.serial, alarm.renewal)
            for label in [*([] if alarm.is_raised else alarm.former_labels), alarm.label]:
                notices[f"{subject} {label}"] = Notice(f"{subject} {label}", serial, alarm, label)
        return list(notices.values())

    def _is_reminder_due(self, alarm: TrackedAlarm, told: Told) -> bool:
        if self.receiver.is_program or not alarm.is_raised or alarm.kind == FROZEN:
            return False
        return 0 < self.receiver.repeat_s <= self._state.total_uptime - told.at

    def take(self, quiet: frozenset[int]) -> Notice | None:
        """Returns what to send now, if anything. `finish` has to follow before there is more."""
        if self._sending:
            return None
        owed = self.owed(quiet)
        keys = {notice.key for notice in owed}
        self._untried &= keys
        self._failures = Counter({key: self._failures[key] for key in keys & set(self._failures)})
        if not owed:
            self._record.failures, self._record.error = 0, ""
        is_time = self._state.total_uptime >= self._retry_at or not keys <= self._round
        if not self._untried and is_time:
            self._round, self._untried = set(keys), set(keys)
        for notice in owed:
            if notice.key in self._untried:
                self._untried.remove(notice.key)
                # The alarm may end while this is on its way.
                self._sending = notice._replace(alarm=replace(notice.alarm))
                break
        return self._sending

    def finish(self, error: str) -> None:
        """Takes the outcome of the notice that is on its way: why it failed, or ""."""
        notice, self._sending = self._sending, None
        if not notice:
            return
        now = self._state.total_uptime
        if not error:
            self._record.told[notice.subject] = Told(notice.serial, notice.alarm.is_raised, now)
            self._round.discard(notice.key)
            return
        self._record.failures, self._record.error = self._record.failures + 1, error
        self._failures[notice.key] += 1
        doublings = min(*self._failures.values(), LONGEST_PAUSE_S.bit_length()) - 1
        self._retry_at = now + min(FIRST_PAUSE_S * 2**doublings, LONGEST_PAUSE_S)
        if not self.receiver.is_program or self._failures[notice.key] < TRIES_IN_TURN:
            sensor = notice.alarm.sensor_id
            self._untried -= {each.key for each in self._latest() if each.alarm.sensor_id == sensor}

    def forget_the_past(self) -> None:
        """Drops what was told about alarms that are no longer tracked."""
        subjects = {notice.subject for notice in self._latest()}
        self._record.told = {
            key: told for key, told in self._record.told.items() if key in subjects
        }
