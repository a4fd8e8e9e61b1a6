# SPDX-License-Identifier: GPL-2.0
"""Runs scripts for adafruit-circuitpython-dht on the dht kernel driver."""

from dht.setup.on_demand import sensor_on


class DHTBase:
    """A sensor on a pin such as `board.D4`, or on a BCM number. Failures are RuntimeErrors.

    The driver detects the model and times the pulses, so the class and `use_pulseio` do not matter.
    """

    def __init__(self, pin: object, use_pulseio: bool = True) -> None:
        number = getattr(pin, "id", pin)
        if isinstance(number, tuple):
            # Some releases of Blinka name a Pi 5's pins by chip and line.
            number = number[-1]
        if not isinstance(number, int):
            raise ValueError(f"{pin!r} is neither a pin such as board.D4 nor a BCM number")
        self._sensor = sensor_on(number)

    def measure(self) -> None:
        self._sensor.read()

    @property
    def temperature(self) -> float:
        """Degrees Celsius."""
        return self._sensor.read().temperature

    @property
    def humidity(self) -> float:
        """Percent."""
        return self._sensor.read().humidity

    def exit(self) -> None:
        """Nothing is held between reads, and the pin stays listed for other readers."""


class DHT11(DHTBase):
    @property
    def humidity(self) -> int:
        """Whole percent, since scripts for this class may format it with `{:d}`."""
        return round(super().humidity)


class DHT21(DHTBase):
    pass


class DHT22(DHTBase):
    pass
