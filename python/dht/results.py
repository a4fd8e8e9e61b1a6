# SPDX-License-Identifier: GPL-2.0
"""A sensor and the outcome of one read, as `--json`, `--csv` and MQTT give them."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple, Optional

from .errors import NoSuchSensor, ReadError, read_error
from .sensor import Sensor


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


def read(sensor: Sensor, *, accept_held: bool = True) -> ReadResult:
    """A log has no use for the reading that `hold_ms` shows in the place of a failure."""
    outcome = sensor.try_read()
    if not accept_held and not isinstance(outcome, ReadError) and sensor.is_held(outcome):
        outcome = read_error(sensor.name, sensor["last_error"])
    time = datetime.now().astimezone().isoformat(timespec="seconds")
    facts = time, sensor.number, sensor.entry, sensor.pin, sensor.label, sensor.model
    if isinstance(outcome, ReadError):
        return ReadResult(*facts, None, None, None, outcome.cause, None, sensor.id, sensor.alarms)
    return ReadResult(*facts, *outcome, None, outcome.dew_point, sensor.id, sensor.alarms)


def read_each(sensors: Iterable[Sensor]) -> Iterator[ReadResult]:
    """Leaves out a sensor that is removed before its turn."""
    for sensor in sensors:
        try:
            yield read(sensor)
        except NoSuchSensor:
            continue
