# SPDX-License-Identifier: GPL-2.0
"""Does each sensor answer, and has it done so reliably?"""

from __future__ import annotations

import shlex
from collections.abc import Iterator

from .. import entries, freshness
from ..errors import ReadError
from ..hints import with_sudo
from ..reading import Reading
from ..sensor import Sensor, offsets
from ..setup import measuring
from . import advice, wire
from .finding import Finding, Verdict

# A few failed tries are normal, and the retries make up for them.
_MANY_FAILURES, _LARGE_SHARE = 3, 0.1
# Where the humidity of a worn DHT22 sticks. A wet one reads 100.
_LOWEST_PERCENT, _HIGHEST_PERCENT = 1.0, 99.9


def examine(sensors: list[Sensor]) -> Iterator[Finding]:
    """Reads each sensor, and yields findings on its reading, its wire and its alarms."""
    for sensor in sensors:
        wire.request_rise_time(sensor)
    for sensor, outcome in measuring.read_when_due(sensors).items():
        title = f"dht{sensor.number} on {entries.name(sensor.entry)}"
        title += f' ("{sensor.label}")' if sensor.label else ""
        if isinstance(outcome, ReadError):
            text = f"{title}: {str(outcome).removeprefix(f'{sensor.name}: ')}"
            if outcome.cause == "silent" and advice.edges_in_silence(sensor):
                text = f"{title}: the line moved, but gave no reply (silent)"
            steps = [*advice.for_cause(outcome.cause, sensor), *_if_old(outcome, sensor)]
            yield Finding(Verdict.FAULT, text, steps)
        elif sensor.is_held(outcome):
            cause = sensor["last_error"]
            text = f"{title} fails ({cause}), and hold_ms repeats a reading {outcome.age:.0f} s old"
            yield Finding(Verdict.FAULT, text, advice.for_cause(cause, sensor))
        else:
            text = f"{title} answers: {outcome.temperature:.1f} °C, {outcome.humidity:.1f} %"
            if outcome.age > freshness.RECENT_S:
                text += f", as measured {outcome.age:.0f} s ago"
            if corrections := offsets(sensor):
                text += f", with {corrections}"
            yield Finding(Verdict.OK, text)
            yield from _failures(title, sensor)
            yield from _wire(title, sensor)
            yield from _humidity(title, outcome, sensor)
        yield from _alarms(title, sensor)


def _alarms(title: str, sensor: Sensor) -> Iterator[Finding]:
    limits = sensor.limits
    for alarm in sensor.alarms:
        why = f"its limit is {limits[alarm]}" if alarm in limits else "it keeps failing"
        yield Finding(Verdict.FAULT, f"{title} has the alarm {alarm}: {why}")


def _if_old(failure: ReadError, sensor: Sensor) -> list[str]:
    period_s = int(freshness.period(sensor))
    if period_s <= freshness.RECENT_S or failure.cause == "off":
        return []
    command = with_sudo(f"add {shlex.quote(sensor.entry)}")
    return [f"It is measured only every {period_s} s. To try it again at once, run: {command}"]


def _failures(title: str, sensor: Sensor) -> Iterator[Finding]:
    counts = sensor.stats
    failures = {cause: counts[cause] for cause in advice.STEPS if cause in counts}
    failed = sum(failures.values())
    tries = failed + counts["clean"] + counts["repaired"]
    if failed >= _MANY_FAILURES and failed >= _LARGE_SHARE * tries:
        cause = max(failures, key=failures.__getitem__)
        text = f"{title}: {failed} of {tries} tries have failed, most as `{cause}`"
        yield Finding(Verdict.NOTE, text, advice.for_cause(cause, sensor, is_past=True))


def _wire(title: str, sensor: Sensor) -> Iterator[Finding]:
    """Yields the flaws that the driver still makes up for, before they cost readings."""
    line = wire.reliable_estimates(sensor)
    if line.flaws:
        text = f"{title}: the cable is long or the pull-up weak: {' and '.join(line.flaws)}"
        yield Finding(Verdict.NOTE, text, line.remedies)
    if line.is_served_late:
        text = f"{title}: the Pi is busy, and notices {line.late_percent} % of the edges late"
        step = "Other drivers, often USB or Wi-Fi, hold off interrupts. No wiring changes that."
        yield Finding(Verdict.NOTE, text, [step, "While reads succeed, there is nothing to do."])


def _humidity(title: str, reading: Reading, sensor: Sensor) -> Iterator[Finding]:
    measured = round(reading.humidity - float(sensor["humidity_offset"]), 1)
    if max(measured, reading.humidity) >= _HIGHEST_PERCENT:
        cause = "wet or worn out. Let it dry for a day, and replace it if that fails"
    elif min(measured, reading.humidity) <= _LOWEST_PERCENT:
        cause = "worn out. Replace it"
    else:
        return
    steps = [
        f"If this stays, the sensor is {cause}.",
        "A worn DHT22 sticks at 1.0 or 99.9 %, or flips between them. Its temperature stays true.",
    ]
    if measured != reading.humidity:
        steps.insert(0, f"Check humidity_offset, which is {sensor['humidity_offset']}.")
    yield Finding(Verdict.NOTE, f"{title}: the humidity is at the end of its scale", steps)
