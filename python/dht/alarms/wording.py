# SPDX-License-Identifier: GPL-2.0
"""Alarms and limits as plain sentences."""

from __future__ import annotations

import time
from datetime import datetime

from ..reading import to_fahrenheit
from . import tracker
from .alarm import FAULT, FROZEN, LAPSED, OFF
from .state import TrackedAlarm

_CONDITIONS = {
    "temp_min": "too cold",
    "temp_max": "too warm",
    "humidity_min": "too dry",
    "humidity_max": "too damp",
    FAULT: "not answering",
    LAPSED: "not watched",
    FROZEN: "not changing",
    OFF: "off",
}
_REASONS = {
    tracker.MISTAKE: "/etc/dht.conf has a mistake where its limit should be",
    tracker.NO_DRIVER: "the driver is not loaded",
    tracker.NOT_RUNNING: "it has a limit in /etc/dht.conf, and is not running",
    tracker.NOT_APPLIED: "it does not run with its limit from /etc/dht.conf",
    tracker.SENSOR_GONE: "the sensor has been removed",
    tracker.LIMIT_GONE: "it has been switched off, or its limit taken away",
    tracker.WATCH_GONE: "its lines in /etc/dht.conf have been changed or removed",
}
_ADVICE = "Run dht doctor on the Pi."


def condition(kind: str) -> str:
    """Returns words such as "too warm", which follow "the sensor is"."""
    return _CONDITIONS.get(kind, kind)


def reason(code: str) -> str:
    """Returns a clause for one of the tracker's reasons."""
    return _REASONS.get(code, code)


def value(kind: str, number: float, fahrenheit: bool) -> str:
    """Returns a temperature or a humidity, as that kind of alarm has it, with its unit."""
    if not kind.startswith("temp"):
        return f"{number:.1f} %"
    return f"{to_fahrenheit(number):.1f} °F" if fahrenheit else f"{number:.1f} °C"


def duration(seconds: float) -> str:
    """Returns a text such as "90 s", "45 min", "2 h 10 min" or "3 days 4 h"."""
    if seconds < 60 or (seconds < 600 and round(seconds) % 60):
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    parts = [(hours, "h"), (minutes, "min")]
    if hours >= 48:
        parts = [(hours // 24, "days"), (hours % 24, "h")]
    return " ".join(f"{count} {unit}" for count, unit in parts if count)


def iso_time(moment: float) -> str:
    """Returns the local time with its offset, for programs."""
    return datetime.fromtimestamp(moment).astimezone().isoformat(timespec="seconds")


def _clock(moment: float, now: float) -> str:
    then = time.localtime(moment)
    day = "" if then[:3] == time.localtime(now)[:3] else f" on {then.tm_mday} %B"
    return time.strftime(f"%H:%M{day}", then)


def message(alarm: TrackedAlarm, now: float | None, *, is_reminder: bool = False) -> str:
    """Returns what a person is told. Without `now`, the clock is in doubt and no time is named."""
    if alarm.end is not None:
        return _ended(alarm, alarm.end, now)
    name, state = alarm.name, "still " * is_reminder + condition(alarm.kind)
    since = "" if now is None else f" since {_clock(alarm.start, now)}"
    if alarm.kind == FAULT:
        return f"{name} has given no reading{since}. Check its wires. {_ADVICE}"
    if alarm.kind == LAPSED:
        return f"{name} is {state}: {reason(alarm.reason)}. {_ADVICE}"
    if alarm.kind == FROZEN:
        return f"The sensor {name} may have frozen: it has read exactly {_both(alarm)}{since}."
    limit = f"The limit is {value(alarm.kind, alarm.limit or 0, alarm.fahrenheit)}."
    if present := _present(alarm):
        return f"{name} is {state}: {present}{since}. {limit}"
    return f"{name} was {condition(alarm.kind)} when it was last measured. {limit}"


def _ended(alarm: TrackedAlarm, end: float, now: float | None) -> str:
    name, state = alarm.name, condition(alarm.kind)
    span = "" if now is None else f" from {_clock(alarm.start, now)} to {_clock(end, now)}"
    if alarm.kind == OFF:
        length = duration(end - alarm.start)
        return f"The Pi was off for {length}{span and ','}{span}. Nothing was watched in that time."
    if alarm.reason:
        return f"The alarm that {name} is {state} has ended: {reason(alarm.reason)}."
    if alarm.kind == LAPSED:
        return f"{name} is watched again."
    if alarm.kind == FROZEN:
        return f"The values of {name} change again: {_both(alarm)}."
    if alarm.kind == FAULT:
        both = _both(alarm)
        gap = span and f" It gave no reading{span}."
        return f"{name} answers again{both and ': '}{both}.{gap}"
    present, past = _present(alarm), [span and f"was {state}{span}"]
    if alarm.worst is not None:
        past.append(f"reached {value(alarm.kind, alarm.worst, alarm.fahrenheit)}")
    text = f"{name} is no longer {state}{present and ': '}{present}."
    return f"{text} It {', and '.join(filter(None, past))}." if any(past) else text


def _present(alarm: TrackedAlarm) -> str:
    number = alarm.temperature if alarm.kind.startswith("temp") else alarm.humidity
    return "" if number is None else value(alarm.kind, number, alarm.fahrenheit)


def _both(alarm: TrackedAlarm) -> str:
    if alarm.temperature is None or alarm.humidity is None:
        return ""
    return f"{value('temp', alarm.temperature, alarm.fahrenheit)} and {alarm.humidity:.1f} %"
