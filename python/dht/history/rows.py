# SPDX-License-Identifier: GPL-2.0
"""Between the history's rows and the records of a CSV log."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from math import isnan, nan

from .. import entries
from ..logs import cells
from ..logs.loading import Row
from ..logs.series import Guise
from ..reading import Reading
from ..results import ReadResult


def from_record(record: ReadResult, seconds: float) -> Row:
    celsius, percent = (nan if it is None else it for it in (record.temperature, record.humidity))
    guise = Guise(record.id, record.number, record.entry, record.label)
    age = "" if record.age is None else str(record.age)
    details = record.model, age, record.error or "", " ".join(record.alarms)
    return Row(seconds, celsius, percent, guise, details)


def to_record(row: Row) -> ReadResult:
    (model, age, error, alarms), guise = row.details, row.guise
    celsius, percent = (None if isnan(it) else it for it in (row.temperature, row.humidity))
    dew_point = (
        None if celsius is None or percent is None else Reading(celsius, percent, 0).dew_point
    )
    return ReadResult(
        datetime.fromtimestamp(int(row.seconds)).astimezone().isoformat(),
        *(guise.number or 0, guise.entry, entries.bcm_pin(guise.entry), guise.label, model),
        *(celsius, percent, float(age) if age else None, error or None),
        *(dew_point, guise.id, tuple(alarms.split())),
    )


def imported(rows: Iterable[Row], known: Iterable[Guise]) -> Iterator[Row]:
    """Gives each row an id, and rids it of whatever a spreadsheet could take for a formula.

    A log from before 0.4.0 has no ids. Its sensor is the `known` one of that label, or else the one
    on its pin, unless that has another label.
    """
    guises, identified = list(known), dict[Guise, Guise]()
    for row in rows:
        if row.guise not in identified:
            guise = row.guise._replace(entry=cells.to_word(row.guise.entry))
            identified[row.guise] = guise._replace(id=guise.id or _id_for(guise, guises))
            guises.append(identified[row.guise])
        model, age, error, alarms = row.details
        details = cells.to_word(model), _age(age), cells.to_word(error), cells.to_word(alarms)
        yield row._replace(guise=identified[row.guise], details=details)


def _id_for(guise: Guise, known: list[Guise]) -> str:
    namesakes = [each for each in known if each.label == guise.label]
    on_its_pin = [each for each in namesakes if each.entry == guise.entry]
    moved = [each for each in namesakes if guise.label and each.number == guise.number]
    if same := on_its_pin or moved:
        return same[-1].id
    others = {each.id for each in known if guise.label and each.label}
    return entries.free_id(guise.entry or "sensor", others)


def _age(cell: str) -> str:
    with suppress(ValueError):
        return str(cells.to_number(cell, ""))
    return ""
