# SPDX-License-Identifier: GPL-2.0
"""What the driver has learnt of a sensor's wire, which tells a bad cable from a busy Pi."""

from __future__ import annotations

from typing import NamedTuple

from ..sensor import Sensor

# A sound sensor on a short wire shows up to 5 us, and a bad cable 10 to 20.
_SLOW_RISE_US = 8
# A sound wire has no ringing and no strays. These leave room for a late edge mistaken for either.
_MUCH_RINGING_PERCENT = 5
_MANY_STRAYS_PER_S = 100
# In the simulator, an idle Pi shows 0, the heavy load about 1, and the storm 6.
_OFTEN_LATE_PERCENT = 2
# The driver starts from a guess at ringing and strays, and averages over this many frames.
_SETTLING_FRAMES = 16

_PULL_UP = "Use a smaller pull-up between DATA and 3.3 V: 2.2 kΩ, or 1 kΩ for the longest cables."
_CAPACITOR = "Put a 100 nF capacitor between VCC and GND, right at the sensor."
_SHORTER = "Use a shorter cable."
_APART = "Keep the cable away from mains and motor wires."


class Wire(NamedTuple):
    """The files in the sensor's folder `wire`; None where the driver does not know."""

    rise_us: int | None
    ringing_percent: int | None
    strays_per_s: int | None
    late_percent: int | None

    @property
    def is_known(self) -> bool:
        """Whether the driver has read enough frames to judge the wire."""
        return self.ringing_percent is not None

    @property
    def flaws(self) -> list[str]:
        """What is wrong with the wire, as clauses."""
        flaws = []
        if (self.rise_us or 0) >= _SLOW_RISE_US:
            flaws.append(f"the line rises {self.rise_us} µs late")
        if self._rings:
            flaws.append(f"{self.ringing_percent} % of its rises ring")
        if self._has_strays:
            flaws.append(f"it picks up {self.strays_per_s} stray edges a second")
        return flaws

    @property
    def remedies(self) -> list[str]:
        """What to try against the flaws, as sentences."""
        return [_APART] * self._has_strays + [_PULL_UP, _CAPACITOR, _SHORTER]

    @property
    def is_served_late(self) -> bool:
        """Whether the Pi is busy. Never on a wire that rings, since that makes edges look late."""
        return (self.late_percent or 0) >= _OFTEN_LATE_PERCENT and not self._rings

    @property
    def _rings(self) -> bool:
        return (self.ringing_percent or 0) >= _MUCH_RINGING_PERCENT

    @property
    def _has_strays(self) -> bool:
        return (self.strays_per_s or 0) >= _MANY_STRAYS_PER_S


def request_rise_time(sensor: Sensor) -> None:
    """Has the next try measure `rise_us`. On a quiet Pi, the driver otherwise ignores rises."""
    estimates(sensor)


def reliable_estimates(sensor: Sensor) -> Wire:
    """Returns the estimates, without those that may still be the driver's first guess."""
    line, counts = estimates(sensor), sensor.stats
    if counts["clean"] + counts["repaired"] >= _SETTLING_FRAMES:
        return line
    return line._replace(ringing_percent=None, strays_per_s=None)


def estimates(sensor: Sensor) -> Wire:
    """Returns all that the driver estimates of the wire."""

    def figure(name: str) -> int | None:
        try:
            return int(sensor[f"wire/{name}"])
        except OSError:
            # Nothing has been learnt yet, or the driver is older than these files.
            return None

    return Wire(*map(figure, Wire._fields))
