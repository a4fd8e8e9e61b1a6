# SPDX-License-Identifier: GPL-2.0
"""What is raised, pending and past at this moment, for anyone to look at. It changes no file."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from .. import entries
from . import log, quiet, state, storage
from .alarm import LAPSED, Alarm
from .dispatcher import Dispatcher
from .observation import PENDING, RAISED, Moment, Observation
from .tracker import why_lapsed

ENDED = "ended"


class Row(NamedTuple):
    # raised, pending or ended.
    state: str
    alarm: Alarm
    is_quiet: bool = False


def rows(now: Moment, seen: Observation, folder: Path = storage.FOLDER) -> list[Row]:
    """Returns the raised, the pending, and the ended from the latest back.

    The service's files may be minutes behind, so this takes the step that it would take next.
    Raises storage.Unreadable and OSError.
    """
    dispatcher = Dispatcher(state.read(folder), log.read_past(folder))
    dispatcher.set_time(now)
    dispatcher.observe(seen)
    raised, quieted = dispatcher.state.raised, quiet.read(folder)
    known = {alarm.key for alarm in raised}
    numbers = {alarm.number for alarm in raised}
    pending = [each for each in _pending(now, seen) if each.key not in known]
    return [
        *(Row(RAISED, alarm, alarm.number in quieted) for alarm in raised),
        *(Row(PENDING, alarm) for alarm in pending),
        *(Row(ENDED, alarm) for alarm in reversed(dispatcher.past) if alarm.number not in numbers),
    ]


def _pending(now: Moment, seen: Observation) -> list[Alarm]:
    alarms = []
    for sensor in seen.sensors.values():
        name = sensor.label or entries.name(sensor.entry)
        for kind, (state_now, seconds, limit, worst) in sensor.statuses.items():
            if state_now == PENDING:
                start = now.time - seconds
                alarms.append(
                    Alarm(0, sensor.id, name, kind, start, None, limit, worst, sensor.fahrenheit)
                )
    for watch in seen.watches.values():
        if why_lapsed(watch, seen):
            name = watch.label or entries.name(watch.entry) or watch.id
            alarms.append(Alarm(0, watch.id, name, LAPSED, now.time))
    return alarms
