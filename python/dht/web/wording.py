# SPDX-License-Identifier: GPL-2.0
"""Values and times as the page writes them."""

from __future__ import annotations

from datetime import date, datetime
from typing import NamedTuple

from ..reading import to_fahrenheit

_UNITS_S = (("day", 86400), ("hour", 3600), ("minute", 60), ("second", 1))


class Unit(NamedTuple):
    symbol: str

    @property
    def is_fahrenheit(self) -> bool:
        return self == FAHRENHEIT

    def convert(self, value: float) -> float:
        """Takes degrees Celsius, or percent."""
        return to_fahrenheit(value) if self.is_fahrenheit else value

    def text(self, value: float) -> str:
        return f"{self.convert(value):.1f} {self.symbol}"

    def of_limit(self, name: str) -> Unit:
        """Returns the unit for a limit such as `temp_max`, where this is that of temperatures."""
        return self if name.startswith("temp") else PERCENT


CELSIUS, FAHRENHEIT, PERCENT = Unit("°C"), Unit("°F"), Unit("%")


def moment(seconds: float, now: float) -> str:
    """Returns such as `today at 03:13`, or `Tue 22 Dec at 03:13`."""
    then, today = datetime.fromtimestamp(seconds), date.fromtimestamp(now)
    day = f"{then:%a} {then.day} {then:%b}"
    if then.year != today.year:
        day = f"{then.day} {then:%b %Y}"
    day = {0: "today", 1: "yesterday"}.get((today - then.date()).days, day)
    return f"{day} at {then:%H:%M}"


def duration(seconds: float) -> str:
    """Returns such as `90 minutes`, rounded down."""
    name, size = next((each for each in _UNITS_S if seconds >= 2 * each[1]), _UNITS_S[-1])
    return f"{seconds // size:.0f} {name}{'s' * (seconds // size != 1)}"


def sentence(clause: str) -> str:
    """Returns it with a capital and a full stop."""
    return f"{clause[:1].upper()}{clause[1:]}{'.' * (not clause.endswith('.'))}"
