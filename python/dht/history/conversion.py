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


def from_result(result: ReadResult, seconds: float) -> Row:
    """Returns the row of a read, dated with this Unix time."""
    celsius, percent = (nan if it is None else it for it in (result.temperature, result.humidity))
    info = SensorInfo(result.id, result.number, result.entry, result.label)
    age = "" if result.age is None else str(result.age)
    details = result.model, age, result.error or "", " ".join(result.alarms)
    return Row(seconds, celsius, percent, info, details)


def to_result(row: Row) -> ReadResult:
    """Returns a row as a log has it, with its time in this computer's zone."""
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
