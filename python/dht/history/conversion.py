# SPDX-License-Identifier: GPL-2.0
"""Between the history's rows and the results of reads."""

from __future__ import annotations

from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from math import isfinite, isnan, nan

from .. import entries
from ..logs import cells
from ..logs.rows import Row, SensorInfo
from ..reading import Reading
from ..results import ReadResult


def from_result(record: ReadResult, seconds: float) -> Row:
    celsius, percent = (nan if it is None else it for it in (record.temperature, record.humidity))
    info = SensorInfo(record.id, record.number, record.entry, record.label)
    age = "" if record.age is None else str(record.age)
    details = record.model, age, record.error or "", " ".join(record.alarms)
    return Row(seconds, celsius, percent, info, details)


def to_result(row: Row) -> ReadResult:
    (model, age, error, alarms), info = row.details, row.sensor
    celsius, percent = (None if isnan(it) else it for it in (row.temperature, row.humidity))
    dew_point = (
        None if celsius is None or percent is None else Reading(celsius, percent, 0).dew_point
    )
    return ReadResult(
        datetime.fromtimestamp(int(row.seconds)).astimezone().isoformat(),
        *(info.number or 0, info.entry, entries.bcm_pin(info.entry), info.label, model),
        *(celsius, percent, float(age) if age else None, error or None),
        *(dew_point, info.id, tuple(alarms.split())),
    )


def sanitized(row: Row, sensor: SensorInfo) -> Row:
    """Returns a row of someone's file, without whatever a spreadsheet could take for a formula."""
    model, age, error, alarms = row.details
    details = _word(model), _age(age), _word(error), _word(alarms)
    return Row(row.seconds, row.temperature, row.humidity, sensor, details, row.resolution_s)


# A log repeats the same few words.
_word = lru_cache(256)(cells.to_word)


def _age(cell: str) -> str:
    with suppress(ValueError):
        if cell and isfinite(age := cells.to_number(cell, "")):
            return str(age)
    return ""
