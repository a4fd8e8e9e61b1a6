# SPDX-License-Identifier: GPL-2.0
"""A reading, and what follows from it.

`from __future__ import annotations` would make a NamedTuple start Python's compiler, at a
twelfth of the time of `dht read`. The same holds in results.py and logs/layout.py.
"""

from math import exp, log
from typing import NamedTuple, Optional

# Sonntag's (1990) constants for the Magnus formula, over water from -45 to 60 °C.
_MAGNUS_KPA, _MAGNUS_B, _MAGNUS_C = 0.6112, 17.62, 243.12
# The specific gas constant of water vapour, in kJ / (kg K).
_VAPOUR_CONSTANT = 0.4615
_ZERO_CELSIUS_K = 273.15


def to_fahrenheit(celsius: float) -> float:
    """Returns degrees Fahrenheit, to a tenth."""
    return round(celsius * 9 / 5 + 32, 1) + 0.0


class Reading(NamedTuple):
    """Degrees Celsius, percent of relative humidity, and seconds since the sensor sent them."""

    temperature: float
    humidity: float
    age: float

    @property
    def fahrenheit(self) -> float:
        """The temperature in degrees Fahrenheit."""
        return to_fahrenheit(self.temperature)

    @property
    def dew_point(self) -> Optional[float]:
        """The degrees Celsius at which this air would be saturated. Air of 0 % has none."""
        if self.humidity <= 0:
            return None
        exponent = _magnus_exponent(self.temperature) + log(self.humidity / 100)
        # Adding zero turns -0.0 into 0.0.
        return round(_MAGNUS_C * exponent / (_MAGNUS_B - exponent), 1) + 0.0

    @property
    def absolute_humidity(self) -> float:
        """The grams of water in a cubic metre of this air."""
        vapour_kpa = _saturation_kpa(self.temperature) * self.humidity / 100
        kelvin = self.temperature + _ZERO_CELSIUS_K
        return round(1000 * vapour_kpa / (_VAPOUR_CONSTANT * kelvin), 2)

    @property
    def vapour_pressure_deficit(self) -> float:
        """By how many kilopascals this air's vapour pressure is below that of saturated air."""
        return round(_saturation_kpa(self.temperature) * (1 - self.humidity / 100), 2)


def _magnus_exponent(celsius: float) -> float:
    return _MAGNUS_B * celsius / (_MAGNUS_C + celsius)


def _saturation_kpa(celsius: float) -> float:
    return _MAGNUS_KPA * exp(_magnus_exponent(celsius))
