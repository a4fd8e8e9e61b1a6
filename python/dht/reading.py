# SPDX-License-Identifier: GPL-2.0
"""A reading, and what follows from it.

`from __future__ import annotations` would make a NamedTuple start Python's compiler, at a
twelfth of the time of `dht read`. The same holds in results.py and logs/layout.py.
"""

from math import log
from typing import NamedTuple, Optional

# Sonntag's (1990) constants for the Magnus formula, over water from -45 to 60 °C.
_MAGNUS_B, _MAGNUS_C = 17.62, 243.12


def to_fahrenheit(celsius: float) -> float:
    return round(celsius * 9 / 5 + 32, 1) + 0.0


class Reading(NamedTuple):
    """Degrees Celsius, percent of relative humidity, and seconds since the sensor sent them."""

    temperature: float
    humidity: float
    age: float

    @property
    def fahrenheit(self) -> float:
        return to_fahrenheit(self.temperature)

    @property
    def dew_point(self) -> Optional[float]:
        """The degrees Celsius at which this air would be saturated. Air of 0 % has none."""
        if self.humidity <= 0:
            return None
        exponent = _MAGNUS_B * self.temperature / (_MAGNUS_C + self.temperature)
        exponent += log(self.humidity / 100)
        # Adding zero turns -0.0 into 0.0.
        return round(_MAGNUS_C * exponent / (_MAGNUS_B - exponent), 1) + 0.0
