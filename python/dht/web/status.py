# SPDX-License-Identifier: GPL-2.0
"""What there is to say of each sensor now."""

from __future__ import annotations

import time
from typing import NamedTuple

from .. import entries
from ..history.buffered import BufferedHistory, Latest


class Status(NamedTuple):
    """The values are the last good ones, in Celsius. `state` is ok, old or dead."""

    id: str
    name: str
    label: str
    entry: str
    state: str
    temperature: float | None
    humidity: float | None
    dew_point: float | None
    age: float | None
    error: str | None
    alarms: tuple[str, ...]
    limits: dict[str, float]


def of_all(recorder: BufferedHistory) -> list[Status]:
    return [_of(latest) for latest in recorder.latest.values()]


def _of(latest: Latest) -> Status:
    record, good = latest.record, latest.good
    age = round(time.monotonic() - latest.good_at, 1) if good else None
    if age is None or "fault" in record.alarms:
        state = "dead"
    else:
        state = "old" if record.error or not latest.is_present or age > latest.old_after_s else "ok"
    shown = good or record
    return Status(
        id=record.id,
        name=record.label or entries.name(record.entry),
        label=record.label,
        entry=record.entry,
        state=state,
        temperature=shown.temperature,
        humidity=shown.humidity,
        dew_point=shown.dew_point,
        age=age,
        error=record.error if latest.is_present else "gone",
        alarms=record.alarms,
        limits=latest.limits,
    )
