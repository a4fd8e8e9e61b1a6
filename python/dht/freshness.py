# SPDX-License-Identifier: GPL-2.0
"""Decides whether a sensor's reading is current or old, and whether the sensor is dead.

The driver repeats a measurement while the sensor rests, between samples, and for `hold_ms` after
a failure, so a successful read proves none of these. Everything here goes by the driver's own
counts in sysfs, and starts no measurement.
"""

import errno
import time
from enum import Enum
from typing import NamedTuple, Optional, Protocol

# As many as raise the driver's alarm `fault`.
FAILURES_UNTIL_DEAD = 3
# A sensor sends what it converted when it was last asked. This long, that counts as the present.
RECENT_S = 10
# A reading is old once it has missed two of the sensor's turns. The turns are taken to be at least
# a minute apart, which is how often `dht serve` asks by default.
_SHORTEST_TURN_S = 60
# How much later a turn can come when several sensors retry.
SLOW_ROUND_S = 30
# The file `failures` counts up to one less.
_FAILURES_RANGE = 256


class State(str, Enum):
    """The values are those of the page's JSON."""

    # The latest measurement gave a reading, and the next ones are not overdue.
    CURRENT = "ok"
    # There is a reading, but a measurement has failed since, or it is too long ago.
    OLD = "old"
    # FAILURES_UNTIL_DEAD measurements in a row have failed.
    DEAD = "dead"
    # There is no reading yet, and too few failures to call the sensor dead.
    WAITING = "waiting"
    # The setting `enabled` is 0.
    OFF = "off"
    # The driver does not have the sensor, so there is no snapshot of it.
    ABSENT = "absent"


class SensorFiles(Protocol):
    """What this module needs of a `Sensor`, which itself depends on this module."""

    entry: str

    def __getitem__(self, name: str) -> str: ...

    @property
    def stats(self) -> dict[str, int]: ...


class Snapshot(NamedTuple):
    """What the driver knew of a sensor's measurements at one moment."""

    # It changes whenever a measurement ends, and starts anew when the sensor is moved or reloaded.
    sequence: int
    # How many measurements in a row have failed.
    failures: int
    # The driver's word for why the latest measurement gave no reading, `off`, or None if it did.
    cause: Optional[str]
    # When the last good reading was taken, on the clock of `time.monotonic`.
    answered_at: Optional[float]
    # The seconds for which the driver repeats a measurement.
    period: float

    @property
    def age(self) -> Optional[float]:
        """The seconds from the last good reading until now, or None if there has been none."""
        return None if self.answered_at is None else time.monotonic() - self.answered_at

    @property
    def state(self) -> State:
        """The state now, so a snapshot that is kept turns from CURRENT to OLD by itself."""
        if self.cause == "off":
            return State.OFF
        if self.failures >= FAILURES_UNTIL_DEAD:
            return State.DEAD
        if (age := self.age) is None:
            return State.WAITING
        is_overdue = age > 2 * max(self.period, _SHORTEST_TURN_S) + SLOW_ROUND_S
        return State.OLD if self.failures or is_overdue else State.CURRENT

    def is_newer_than(self, earlier: Optional["Snapshot"]) -> bool:
        """Returns whether a measurement has ended since `earlier`, or there is no earlier one."""
        return earlier is None or self.sequence != earlier.sequence


def observe(sensor: SensorFiles) -> Snapshot:
    """Returns the sensor's snapshot.

    Raises NoSuchSensor or DriverNotLoaded if the sensor is gone, and OSError if it goes meanwhile.
    """
    while True:
        sequence, failures = _counts(sensor)
        age, cause = _age(sensor), sensor["last_error"] if failures else None
        if _counts(sensor) == (sequence, failures):
            break
    if sensor["enabled"] == "0":
        cause = "off"
    answered_at = None if age is None else time.monotonic() - age
    return Snapshot(sequence, failures, cause, answered_at, period(sensor))


def period(sensor: SensorFiles) -> float:
    """Returns the seconds for which the driver repeats a measurement. Raises as `observe` does."""
    return max(int(sensor["interval_ms"]), int(sensor["sample_ms"])) / 1000


def is_held(sensor: SensorFiles, age: float) -> bool:
    """Returns whether a reading of that age, just read, stands in for a failed measurement."""
    if (failures := _optional_count(sensor, "failures")) is not None:
        return failures > 0
    # Before 0.4.0, all that shows is that it has outlasted a period and all the retries.
    tries = int(sensor["retries"]) + 1
    return age > period(sensor) + tries * int(sensor["interval_ms"]) / 1000


def _age(sensor: SensorFiles) -> Optional[float]:
    try:
        return int(sensor["age_ms"]) / 1000
    except OSError as error:
        if error.errno != errno.ENODATA:
            raise
        return None


def _optional_count(sensor: SensorFiles, name: str) -> Optional[int]:
    """After an upgrade, an older driver without the file may run until the next boot."""
    try:
        return int(sensor[name])
    except FileNotFoundError:
        return None


def _counts(sensor: SensorFiles) -> tuple[int, int]:
    """Returns `sequence` and `failures`. Before 0.5.0, they follow from the counts of tries."""
    sequence = _optional_count(sensor, "measurements")
    failures = _optional_count(sensor, "failures")
    if sequence is not None and failures is not None:
        return sequence, failures
    tries = sensor.stats
    good = tries["clean"] + tries["repaired"]
    if failures is None:
        failures = _failures_seen(sensor.entry, good, sum(tries.values()))
    return good * _FAILURES_RANGE + failures, failures


# By entry: the good tries, the sum of all counters and the failures, at the previous look.
_previous_looks: dict[str, tuple[int, int, int]] = {}


def _failures_seen(entry: str, good: int, total: int) -> int:
    """Before 0.4.0: how many looks in a row have found new tries, and no good one among them."""
    good_before, total_before, failures = _previous_looks.get(entry, (0, 0, 0))
    failures = 0 if good != good_before else failures + (total != total_before)
    _previous_looks[entry] = good, total, failures
    return failures
