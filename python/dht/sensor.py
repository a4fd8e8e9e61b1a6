# SPDX-License-Identifier: GPL-2.0
"""One sensor, and how to read it."""

from __future__ import annotations

import errno
import os
import time
from collections.abc import Iterator

from . import entries, freshness, sysfs
from .errors import NoSuchSensor, ReadError, read_error
from .reading import Reading

LIMITS = ("temp_min", "temp_max", "humidity_min", "humidity_max")
# For any other errno, `last_error` has the cause.
_CAUSES: dict[int | None, str] = {
    errno.ETIMEDOUT: "silent",
    errno.ENODATA: "off",
    errno.ENODEV: "gone",
    errno.ENOENT: "gone",
}


class Sensor:
    """The sensor at one entry of the list. It stays with its pin when the list is renumbered.

    Whatever asks the driver raises NoSuchSensor once the sensor has left the list, and
    DriverNotLoaded if the driver is gone.
    """

    def __init__(self, entry: str) -> None:
        self.entry = entry

    def __repr__(self) -> str:
        return f"Sensor({self.entry!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sensor) and other.entry == self.entry

    def __hash__(self) -> int:
        return hash(self.entry)

    def __getitem__(self, name: str) -> str:
        """Returns the text of one of the sensor's files, such as `retries` or `stats/clean`.

        Raises OSError if there is no such file, or it has no value yet.
        """
        while True:
            number = self.number
            try:
                text = sysfs.read(f"{sysfs.CLASS}/dht{number}/{name}")
            except OSError:
                if number == self.number:
                    raise
            else:
                # After a renumbering, the text could be another sensor's.
                if number == self.number:
                    return text

    @property
    def number(self) -> int:
        """The N of /dev/dhtN."""
        try:
            return sysfs.list_entries().index(self.entry)
        except ValueError:
            raise NoSuchSensor(f"{entries.name(self.entry)} is not in the list") from None

    @property
    def device(self) -> str:
        """The path of its device, such as `/dev/dht0`."""
        return f"/dev/dht{self.number}"

    @property
    def pin(self) -> int | None:
        """The BCM number; None on I2C, or on another board's chip."""
        return entries.bcm_pin(self.entry)

    @property
    def label(self) -> str:
        """The name that the user gave it, or an empty text."""
        return self["label"]

    @property
    def name(self) -> str:
        """The label, or else a name such as `gpio4`."""
        return self.label or entries.name(self.entry)

    @property
    def model(self) -> str:
        """Its family, such as `dht22`, or `auto` while that is not known."""
        return self["model"]

    @property
    def id(self) -> str:
        """The name that stays when the sensor is moved, relabelled or replaced."""
        if given := self._newer_file("id"):
            return given
        # A sensor that has moved away from this pin keeps the pin's name as its id.
        others = [Sensor(each) for each in sysfs.list_entries() if each != entries.NONE]
        taken = {other._newer_file("id") for other in others if other != self}
        return entries.free_id(self.entry, taken)

    @property
    def alarms(self) -> tuple[str, ...]:
        """The names of the limits that are passed, and `fault` if the sensor keeps failing."""
        return tuple(self._newer_file("alarms").split())

    @property
    def limits(self) -> dict[str, float]:
        """The limits that are set, by names such as `temp_max`, in Celsius and percent."""
        return {name: float(text) for name in LIMITS if (text := self._newer_file(name))}

    def is_held(self, reading: Reading) -> bool:
        """Returns whether `hold_ms` has put this reading, just taken, in the place of a failure."""
        return freshness.is_held(self, reading.age)

    def _newer_file(self, name: str) -> str:
        """Returns an empty text for a file that the loaded driver is too old to have."""
        try:
            return self[name]
        except FileNotFoundError:
            return ""

    @property
    def stats(self) -> dict[str, int]:
        """The counters of good and failed tries."""
        names = sorted(os.listdir(f"{sysfs.CLASS}/dht{self.number}/stats"))
        return {name: int(self[f"stats/{name}"]) for name in names}

    def read(self) -> Reading:
        """Returns a new reading, or the latest one while the sensor rests.

        Raises ReadError if the measurement failed. It goes through hwmon, which takes no reading
        away from the readers of /dev/dhtN.
        """
        try:
            temperature, humidity = _read_pair(sysfs.hwmon(self.entry, self.name))
            return Reading(temperature, humidity, int(self["age_ms"]) / 1000)
        except PermissionError:
            raise
        except OSError as error:
            raise read_error(self.name, _CAUSES.get(error.errno) or self["last_error"]) from None

    def try_read(self) -> Reading | ReadError:
        """Returns what `read` would return, or the ReadError that it would raise."""
        try:
            return self.read()
        except ReadError as error:
            return error

    def samples(self) -> Iterator[Reading | ReadError]:
        """Yields each measurement's reading or ReadError once, as often as the settings allow."""
        while True:
            # A container may have the files in /sys and no device.
            if self._is_sampling() and os.path.exists(self.device):
                yield from self._background_samples()
            outcome = self.try_read()
            period = freshness.period(self)
            # The age of a held reading says nothing about when the sensor was last asked.
            elapsed = outcome.age if isinstance(outcome, Reading) and outcome.age < period else 0
            due = time.monotonic() + period - elapsed
            yield outcome
            time.sleep(max(due - time.monotonic(), 0))

    def _is_sampling(self) -> bool:
        return self["sample_ms"] != "0" and self["enabled"] == "1"

    def _background_samples(self) -> Iterator[Reading | ReadError]:
        """Yields until the sampling ends. Meanwhile our reads cause no ReadTooSoon for others."""
        import select

        with open(self.device, "rb", buffering=0) as device:
            poller = select.poll()
            poller.register(device, select.POLLIN)
            while poller.poll() and self._is_sampling():
                os.pread(device.fileno(), 1, 0)
                yield self.try_read()


def offsets(sensor: Sensor) -> str:
    """Returns the offsets that are set, as `temp_offset -0.4`, or an empty text.

    Commands show them because a replaced sensor inherits those of the old one.
    """
    values = {name: float(sensor[name]) for name in ("temp_offset", "humidity_offset")}
    return ", ".join(f"{name} {value:+}" for name, value in values.items() if value)


def _read_pair(hwmon: str) -> tuple[float, float]:
    """Returns a temperature and a humidity of one measurement."""

    def value(name: str) -> float:
        return int(sysfs.read(f"{hwmon}/{name}_input")) / 1000

    before, humidity, temperature = value("temp1"), value("humidity1"), value("temp1")
    if temperature != before:
        # A new measurement came in between, and the humidity may be from the old one.
        humidity = value("humidity1")
    return temperature, humidity
