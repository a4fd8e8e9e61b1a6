# SPDX-License-Identifier: GPL-2.0
"""A sensor's limits in words, for `dht add` and `dht list`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from ..alarms import wording
from ..sensor import Sensor


def sentences(sensor: Sensor) -> Iterator[str]:
    """Yields one for each limit, in the sensor's unit, so that a slip shows at once."""
    is_fahrenheit = sensor["unit"] == "fahrenheit"
    for kind, limit in sensor.limits.items():
        text = f"{sensor.name} is {wording.condition(kind)} {_bound(kind, limit, is_fahrenheit)}"
        delay = _delay(sensor, kind)
        yield f"{text}, and the alarm comes {f'after {delay}' if delay else 'at once'}."


def summary(sensor: Sensor, fahrenheit: bool) -> str:
    """Returns a text such as "alarm above -15.0 °C for 1 h", which is empty without a limit."""
    parts = []
    for kind, limit in sensor.limits.items():
        delay = _delay(sensor, kind)
        parts.append(f"{_bound(kind, limit, fahrenheit)}{delay and ' for '}{delay}")
    return f"alarm {' or '.join(parts)}" if parts else ""


def bare_number_warnings(sensor: Sensor, written: dict[str, str]) -> Iterator[str]:
    """Yields one for each limit without a unit, if the sensor shows Fahrenheit."""
    for kind, limit in sensor.limits.items():
        text = written.get(kind, "")
        if kind.startswith("temp") and re.search("[0-9.,]$", text) and sensor["unit"] != "celsius":
            yield (
                f"{kind}={text} is in Celsius, and so is {wording.value(kind, limit, True)}."
                f" If you meant Fahrenheit, write {kind}={text}F"
            )


def _bound(kind: str, limit: float, fahrenheit: bool) -> str:
    return (
        f"{'above' if kind.endswith('_max') else 'below'} {wording.value(kind, limit, fahrenheit)}"
    )


def _delay(sensor: Sensor, kind: str) -> str:
    # A driver before 0.5.0 has no delays.
    with suppress(FileNotFoundError):
        if seconds := int(sensor[f"{kind.partition('_')[0]}_delay"]):
            return wording.duration(seconds)
    return ""
