# SPDX-License-Identifier: GPL-2.0
"""Between the history's rows and the records of a CSV log."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from math import isnan, nan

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


def imported(rows: Iterable[Row], known: Iterable[SensorInfo]) -> Iterator[Row]:
    """Gives each row an id, and rids it of whatever a spreadsheet could take for a formula.

    A log from before 0.4.0 has no ids. Its sensor is the `known` one of that label, or else the one
    on its pin, unless that has another label.
    """
    infos, identified = list(known), dict[SensorInfo, SensorInfo]()
    for row in rows:
        if row.sensor not in identified:
            info = row.sensor._replace(entry=cells.to_word(row.sensor.entry))
            identified[row.sensor] = info._replace(id=info.id or _id_for(info, infos))
            infos.append(identified[row.sensor])
        model, age, error, alarms = row.details
        details = cells.to_word(model), _age(age), cells.to_word(error), cells.to_word(alarms)
        yield row._replace(sensor=identified[row.sensor], details=details)


def _id_for(info: SensorInfo, known: list[SensorInfo]) -> str:
    namesakes = [each for each in known if each.label == info.label]
    on_its_pin = [each for each in namesakes if each.entry == info.entry]
    moved = [each for each in namesakes if info.label and each.number == info.number]
    if same := on_its_pin or moved:
        return same[-1].id
    others = {each.id for each in known if info.label and each.label}
    return entries.free_id(info.entry or "sensor", others)


def _age(cell: str) -> str:
    with suppress(ValueError):
        return str(cells.to_number(cell, ""))
    return ""
