# SPDX-License-Identifier: GPL-2.0
"""What each sensor's card says, and what the list of alarms does."""

from __future__ import annotations

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

from ..alarms.alarm import FROZEN, LAPSED, OFF, Alarm
from ..alarms.wording import condition
from ..freshness import State
from .status import Status
from .wording import PERCENT, Unit, duration, moment, sentence

_DAMAGED = "Its answers arrive damaged."
# The driver's causes, for someone who is not at the Pi. `dht doctor` has the details.
_CAUSES = {
    "silent": "Nothing answers on its wire.",
    "stuck_low": "Its data wire has no voltage.",
    "noise": "Its wire picks up interference.",
    "all_zero": "It sends only zeros.",
    "out_of_range": "It sends impossible values.",
    "bus": "Its I2C bus has a fault.",
    "gone": "The Pi has lost its pin or bus.",
    **dict.fromkeys(("truncated", "checksum", "ambiguous"), _DAMAGED),
}
# Alarms that only the log knows of, since the driver does not raise them.
_LOGGED_ALARMS = {
    LAPSED: "It runs without a limit that /etc/dht.conf gives it.",
    FROZEN: "Its values have stopped changing, so it may be broken.",
}
# A current reading can be older than a glance suggests, if the sensor has a long `interval_ms`.
_AGE_WORTH_SAYING_S = 150
# A fan's cycles can be hundreds of alarms.
_MAX_LISTED = 100


class Severity(IntEnum):
    ALARM, DOUBTFUL, FINE = range(3)


class Card(NamedTuple):
    id: str
    name: str
    state: State
    severity: Severity
    # For the page's title, such as `freezer is too warm`. Empty if nothing is wrong.
    headline: str
    # Empty if there are no values to show.
    temperature: str
    humidity: str
    warnings: list[str]
    remarks: list[str]

    @property
    def classes(self) -> str:
        return f"{self.state.value} {self.severity.name.lower()}"


def of_all(statuses: list[Status], log: list[Alarm], unit: Unit, now: float) -> list[Card]:
    """Returns the cards, those with something wrong first."""
    raised = {(alarm.sensor_id, alarm.kind) for alarm in log if alarm.is_raised}
    cards = [
        _card(
            each, [kind for kind in _LOGGED_ALARMS if (each.sensor.id, kind) in raised], unit, now
        )
        for each in statuses
    ]
    return sorted(cards, key=lambda card: card.severity)


def _card(status: Status, logged: list[str], unit: Unit, now: float) -> Card:
    state, temperature, humidity, remarks = status.state, "", "", []
    passed = [name for name in status.alarms if name in status.limits]
    if state in (State.ABSENT, State.DEAD):
        logged = []
    conditions = [f"is {condition(kind)}" for kind in (*passed, *logged)]
    warnings = [
        sentence(f"{condition(name)}: the limit is {unit.of_limit(name).text(status.limits[name])}")
        for name in passed
    ]
    warnings += [_LOGGED_ALARMS[kind] for kind in logged]
    is_alarm = bool(conditions) or state in (State.ABSENT, State.DEAD)

    age = status.last.age if status.last else None
    if status.last and state in (State.CURRENT, State.OLD):
        values = status.last.values
        temperature, humidity = unit.text(values.temperature), PERCENT.text(values.humidity)
        if values.dew_point is not None:
            remarks.append(f"Dew point {unit.text(values.dew_point)}")
        if state is State.CURRENT and age and age > _AGE_WORTH_SAYING_S:
            remarks.append(f"Measured {duration(age)} ago")
    elif state is State.OFF:
        remarks.append("This sensor is switched off.")
    elif state is State.WAITING and not status.cause:
        remarks.append("Waiting for its first reading.")
    if trouble := _trouble(status, age or 0):
        conditions.append(trouble[0])
        warnings.append(trouble[1])
        if state is State.ABSENT:
            remarks.insert(0, "On the Pi, `dht doctor` says why.")
        elif status.cause:
            remarks.insert(0, _CAUSES.get(status.cause, "Its reads fail."))
    if not temperature and (answered := status.last_answered) is not None:
        remarks.append(f"It last answered {moment(answered, now)}.")

    severity = Severity.ALARM if is_alarm else Severity.DOUBTFUL if warnings else Severity.FINE
    name = status.sensor.name
    headline = f"{name} {' and '.join(conditions)}" if conditions else ""
    return Card(
        status.sensor.id, name, state, severity, headline, temperature, humidity, warnings, remarks
    )


def _trouble(status: Status, age: float) -> tuple[str, str] | None:
    """What keeps the sensor from being current: as words after its name, and as a sentence."""
    state = status.state
    if state is State.ABSENT:
        return "is not running", "This sensor is not running."
    if state is State.DEAD:
        return "gives no readings", "This sensor gives no readings."
    if state is State.OLD:
        return "has old values", f"These values are {duration(age)} old."
    if state is State.WAITING and status.cause:
        return "has no reading yet", "There is no reading yet."
    return None


def listed(alarms: Iterable[Alarm], unit: Unit, now: float) -> list[str]:
    """Returns a sentence or two for each alarm: the raised ones first, and then the latest."""
    ordered = sorted(alarms, key=lambda alarm: (not alarm.is_raised, -alarm.start))
    texts = [_described(alarm, unit, now) for alarm in ordered[:_MAX_LISTED]]
    if (others := len(ordered) - _MAX_LISTED) > 0:
        texts.append(f"A shorter period shows the other {others}.")
    return texts


def _described(alarm: Alarm, unit: Unit, now: float) -> str:
    name, state = "The Pi" if alarm.kind == OFF else alarm.name, condition(alarm.kind)
    start = moment(alarm.start, now)
    if alarm.end is None:
        text = f"{name} is {state}, since {start}."
    else:
        text = f"{name} was {state} for {duration(max(alarm.end - alarm.start, 0))}, from {start}."
    if alarm.worst is not None and alarm.limit is not None:
        worst, limit = (
            unit.of_limit(alarm.kind).text(value).replace(" ", "\N{NO-BREAK SPACE}")
            for value in (alarm.worst, alarm.limit)
        )
        text += f" It reached {worst}, with a limit of {limit}."
    return text
