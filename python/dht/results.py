# SPDX-License-Identifier: GPL-2.0
"""A sensor and the outcome of one read, as `--json`, `--csv` and MQTT give them."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple, Optional

from .errors import NoSuchSensor, ReadError, read_error
from .reading import Reading
from .sensor import Sensor

# Properties of a Reading that JSON has and CSV has not, since a log keeps its columns.
_JSON_ONLY = ("absolute_humidity", "vapour_pressure_deficit")


class ReadResult(NamedTuple):
    """It has either the values or an error. A new field goes last, as CSV is read by position."""

    time: str
    number: int
    entry: str
    pin: Optional[int]
    label: str
    model: str
    temperature: Optional[float]
    humidity: Optional[float]
    age: Optional[float]
    error: Optional[str]
    dew_point: Optional[float] = None
    id: str = ""
    alarms: tuple[str, ...] = ()

    @property
    def reading(self) -> Optional[Reading]:
        """The values, or None after a failed read."""
        if self.temperature is None or self.humidity is None:
            return None
        return Reading(self.temperature, self.humidity, self.age or 0)

    def json_fields(self) -> dict[str, object]:
        """Returns the fields of `--json`, in their order."""
        return self._asdict() | {name: getattr(self.reading, name, None) for name in _JSON_ONLY}


def read(sensor: Sensor, *, accept_held: bool = True) -> ReadResult:
    """Reads the sensor. Returns a failure as a result, and raises NoSuchSensor if it is gone.

    Without `accept_held`, the old reading that `hold_ms` repeats counts as the failure it hides.
    """
    outcome = sensor.try_read()
    if not accept_held and not isinstance(outcome, ReadError) and sensor.is_held(outcome):
        outcome = read_error(sensor.name, sensor["last_error"])
    time = datetime.now().astimezone().isoformat(timespec="seconds")
    facts = time, sensor.number, sensor.entry, sensor.pin, sensor.label, sensor.model
    if isinstance(outcome, ReadError):
        return ReadResult(*facts, None, None, None, outcome.cause, None, sensor.id, sensor.alarms)
    return ReadResult(*facts, *outcome, None, outcome.dew_point, sensor.id, sensor.alarms)


def read_each(sensors: Iterable[Sensor]) -> Iterator[ReadResult]:
    """Yields each sensor's result, and leaves out one that is removed before its turn."""
    for sensor in sensors:
        try:
            yield read(sensor)
        except NoSuchSensor:
            continue
