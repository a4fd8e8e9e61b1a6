# SPDX-License-Identifier: GPL-2.0
"""From an observation to the deliveries that are due. It touches no file and no clock."""

from __future__ import annotations

from . import log
from .alarm import Alarm
from .observation import Moment, Observation
from .outbox import Notice, Outbox, Receiver
from .state import State
from .tracker import Tracker

# Bounds the ends that wait for a receiver that never answers. 32 sensors have 224 alarms.
_MAX_ENDED = 500


class Dispatcher:
    """Its caller saves `past` and then `state` before it sends anything."""

    def __init__(self, state: State, past: list[Alarm]) -> None:
        self.state, self.past = state, past
        # A log may have been restored without the state.
        state.serial = max([state.serial, *(alarm.number for alarm in past)])
        self._tracker = Tracker(state)
        self._outboxes: dict[str, Outbox] = {}

    def set_time(self, now: Moment) -> None:
        """Call this before each of the others."""
        if step := self._tracker.set_time(now):
            self.past = log.merged(self.past, [])
            for alarm in self.past:
                alarm.shift_times(now.boot, step)

    def set_receivers(self, receivers: list[Receiver], *, is_complete: bool = True) -> None:
        """If the list is complete, what other receivers were told is forgotten."""
        outboxes = {}
        for receiver in receivers:
            outbox = self._outboxes.get(receiver.name) or Outbox(receiver, self.state)
            outbox.receiver, outboxes[receiver.name] = receiver, outbox
        self._outboxes = outboxes
        if is_complete:
            self.state.receivers = {name: self.state.receivers[name] for name in outboxes}

    def observe(self, seen: Observation) -> None:
        self._drop_what_all_have_heard()
        before = self.state.serial
        self._tracker.update(seen)
        if ended := [it for it in self.state.alarms if it.serial > before and not it.is_raised]:
            self.past = log.merged(self.past, ended)

    def due(self, quiet: frozenset[int] = frozenset()) -> list[tuple[Receiver, Notice]]:
        """Returns what to send now: at most one notice for each receiver that is not busy."""
        taken = [(outbox.receiver, outbox.take(quiet)) for outbox in self._outboxes.values()]
        return [(receiver, notice) for receiver, notice in taken if notice]

    def finish(self, name: str, error: str) -> None:
        """Takes the outcome of that receiver's delivery: why it failed, or ""."""
        if name in self._outboxes:
            self._outboxes[name].finish(error)

    def _drop_what_all_have_heard(self) -> None:
        state, outboxes = self.state, self._outboxes.values()
        owed = {notice.alarm.number for outbox in outboxes for notice in outbox.owed()}
        ended = [alarm.number for alarm in state.alarms if not alarm.is_raised]
        # A receiver whose file cannot be read at present may be owed any of them.
        is_all_known = state.receivers.keys() <= self._outboxes.keys()
        kept = [number for number in ended if number in owed or not is_all_known][-_MAX_ENDED:]
        state.alarms = [alarm for alarm in state.alarms if alarm.is_raised or alarm.number in kept]
        for outbox in outboxes:
            outbox.forget_the_past()
