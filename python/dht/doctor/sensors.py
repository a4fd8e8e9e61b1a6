# SPDX-License-Identifier: GPL-2.0
"""Does each sensor answer, and has it done so reliably?"""

from collections.abc import Iterator

from .. import entries, lookup
from ..errors import ReadError
from ..sensor import Reading, Sensor
from . import advice
from .finding import Finding, Verdict

# A few failed tries are normal, and the retries make up for them.
_MANY_FAILURES, _LARGE_SHARE = 3, 0.1
_SATURATED_PERCENT = 99.9


def examine() -> Iterator[Finding]:
    for sensor in lookup.sensors():
        title = f"dht{sensor.number} on {entries.name(sensor.entry)}"
        outcome = sensor.try_read()
        if isinstance(outcome, ReadError):
            text = f"{title}: {str(outcome).removeprefix(f'{sensor.name}: ')}"
            yield Finding(Verdict.FAULT, text, advice.for_cause(outcome.cause, sensor))
        elif _is_held(outcome, sensor):
            cause = sensor["last_error"]
            text = f"{title} fails ({cause}), and hold_ms repeats a reading {outcome.age:.0f} s old"
            yield Finding(Verdict.FAULT, text, advice.for_cause(cause, sensor))
        else:
            text = f"{title} answers: {outcome.temperature:.1f} °C, {outcome.humidity:.1f} %"
            yield Finding(Verdict.OK, text)
            yield from _weaknesses(title, outcome, sensor)


def _is_held(reading: Reading, sensor: Sensor) -> bool:
    """Whether it is older than a period and one measurement with all its retries."""
    rest_ms, tries = int(sensor["interval_ms"]), int(sensor["retries"]) + 1
    period_ms = max(rest_ms, int(sensor["sample_ms"]))
    return sensor["last_error"] != "none" and reading.age * 1000 > period_ms + tries * rest_ms


def _weaknesses(title: str, reading: Reading, sensor: Sensor) -> Iterator[Finding]:
    counts = sensor.stats
    failures = {cause: counts[cause] for cause in advice.STEPS if cause in counts}
    failed = sum(failures.values())
    tries = failed + counts["clean"] + counts["repaired"]
    if failed >= _MANY_FAILURES and failed >= _LARGE_SHARE * tries:
        cause = max(failures, key=failures.__getitem__)
        text = f"{title}: {failed} of {tries} tries have failed, most as `{cause}`"
        yield Finding(Verdict.NOTE, text, advice.for_cause(cause, sensor))
    if reading.humidity >= _SATURATED_PERCENT:
        step = "If this stays, the sensor is wet or worn out. Let it dry, or replace it."
        yield Finding(Verdict.NOTE, f"{title}: the humidity is at the end of its scale", [step])
