# SPDX-License-Identifier: GPL-2.0
"""One alarm, from its start to its end."""

from __future__ import annotations

from dataclasses import dataclass

from ..sensor import LIMITS

FAULT = "fault"
# The sensor has a limit in /etc/dht.conf, and does not run with it.
LAPSED = "lapsed"
# Its two values have stopped changing.
FROZEN = "frozen"
# The Pi was off. This one belongs to no sensor, and has ended by the time that it is known.
OFF = "off"
KINDS = (*LIMITS, FAULT, LAPSED, FROZEN, OFF)


@dataclass
class Alarm:
    """Times are Unix seconds, and values Celsius or percent."""

    number: int
    sensor_id: str
    name: str
    kind: str
    # For a limit, when the value went beyond it, which is earlier by the delay than the raising.
    start: float
    end: float | None = None
    limit: float | None = None
    worst: float | None = None
    # Whether the sensor's `unit` is Fahrenheit.
    fahrenheit: bool = False
    # The boots whose clocks gave the two times.
    start_boot: str = ""
    end_boot: str = ""

    @property
    def is_raised(self) -> bool:
        return self.end is None

    @property
    def key(self) -> tuple[str, str]:
        """What the alarms have in common that are the same thing at other times."""
        return self.sensor_id, self.kind

    def shift_times(self, boot: str, seconds: float) -> None:
        """Follows a step of the clock in that boot."""
        if self.start_boot == boot:
            self.start += seconds
        if self.end is not None and self.end_boot == boot:
            self.end += seconds


def is_beyond(kind: str, value: float, limit: float) -> bool:
    """Returns whether the value is on the side of the limit that raises this kind of alarm."""
    return value > limit if kind.endswith("_max") else value < limit
