# SPDX-License-Identifier: GPL-2.0
"""Runs scripts for adafruit-circuitpython-dht on the dht kernel driver.

Names with an underscore are the original's, as scripts reach for them.
"""

from __future__ import annotations

import time

try:
    from . import _dht_bridge as _bridge
except ImportError:
    import _dht_bridge as _bridge  # type: ignore[import-not-found, no-redef]

# The release whose behaviour this follows.
__version__ = "4.0.12"
_USE_PULSEIO = False
# The original measures at most this often.
_PERIOD_S = 2

# Scripts compare these texts whole, so the driver's own is in the error's __cause__.
_NOT_FOUND = "DHT sensor not found, check wiring"
_TEXTS = {
    **dict.fromkeys(("truncated", "noise"), "A full buffer was not returned. Try again."),
    **dict.fromkeys(("checksum", "ambiguous"), "Checksum did not validate. Try again."),
    **dict.fromkeys(("out_of_range", "all_zero"), "Received unplausible data. Try again."),
}


class Pin:
    """A pin by its BCM number, which prints and compares as Blinka's does."""

    def __init__(self, bcm_number: int | str) -> None:
        self.id = bcm_number

    def __repr__(self) -> str:
        return str(self.id)

    def __eq__(self, other: object) -> bool:
        return self.id == getattr(other, "id", other)

    def __hash__(self) -> int:
        return hash(self.id)


class DHTBase:
    """A sensor on a pin such as `board.D4`, `4` or `"4"`. Failures are RuntimeErrors.

    The driver detects the model and times the pulses, so little but the pin matters.
    """

    def __init__(
        self,
        dht11: object = False,
        pin: object = None,
        trig_wait: int = 1000,
        use_pulseio: bool = _USE_PULSEIO,
        *,
        max_pulses: int = 81,
    ) -> None:
        if pin is None or isinstance(pin, bool):
            # Called as the subclasses are, with the pin first.
            dht11, pin = False, None if isinstance(dht11, bool) else dht11
        number = _bridge.bcm_number(pin)
        if number is None:
            raise ValueError(f"{pin!r} is neither a pin such as board.D4 nor a BCM number")
        self._sensor = _bridge.sensor_on(number)
        self._dht11, self._pin = dht11, pin
        self._trig_wait, self._use_pulseio, self._max_pulses = trig_wait, use_pulseio, max_pulses
        self._temperature: float | None = None
        self._humidity: float | None = None
        self._last_called = 0.0
        self._has_failed = False

    def measure(self) -> None:
        """Takes a reading, and keeps it for two seconds. Raises ReadError, a RuntimeError.

        So the temperature and the humidity belong together. For two seconds after a failure, the
        original repeats its last good reading. This waits instead, which also keeps a loop with no
        pause to the original's rate of errors.
        """
        rest_s = self._last_called + _PERIOD_S - time.monotonic()
        if self._last_called and rest_s > 0:
            if not self._has_failed:
                return
            time.sleep(rest_s)
        started = time.monotonic()
        outcome = self._sensor.try_read()
        self._last_called, self._has_failed = started, isinstance(outcome, _bridge.ReadError)
        if isinstance(outcome, _bridge.ReadError):
            raise type(outcome)(_TEXTS.get(outcome.cause, _NOT_FOUND), outcome.cause) from outcome
        self._temperature = outcome.temperature
        # Scripts for a DHT11 may format the humidity with `{:d}`.
        self._humidity = round(outcome.humidity) if self._dht11 else outcome.humidity

    @property
    def temperature(self) -> float:
        """Degrees Celsius."""
        self.measure()
        assert self._temperature is not None
        return self._temperature

    @property
    def humidity(self) -> float:
        """Percent."""
        self.measure()
        assert self._humidity is not None
        return self._humidity

    def exit(self) -> None:
        """Nothing is held between reads, and the pin stays listed for other readers."""

    def __enter__(self) -> DHTBase:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.exit()


class DHT11(DHTBase):
    def __init__(self, pin: object, use_pulseio: bool = _USE_PULSEIO) -> None:
        super().__init__(True, pin, 18000, use_pulseio)


class DHT22(DHTBase):
    def __init__(self, pin: object, use_pulseio: bool = _USE_PULSEIO) -> None:
        super().__init__(False, pin, 1000, use_pulseio)


class DHT21(DHTBase):
    def __init__(self, pin: object, use_pulseio: bool = _USE_PULSEIO) -> None:
        super().__init__(False, pin, 1000, use_pulseio, max_pulses=129)
