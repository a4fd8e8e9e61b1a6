# SPDX-License-Identifier: GPL-2.0
"""One read of one sensor, as a log or a history gives it back."""

from __future__ import annotations

from typing import NamedTuple

from .. import entries


class SensorInfo(NamedTuple):
    """How a row names its sensor. A log from before 0.4.0 has no id, and a user's may lack more."""

    id: str
    number: int | None
    entry: str
    label: str

    @property
    def name(self) -> str:
        """The label, or else the name of the pin, or else the id. It may be empty."""
        return self.label or entries.name(self.entry) or self.id


class Row(NamedTuple):
    """A value that is missing, as after a failed read, is NaN."""

    # Unix time.
    seconds: float
    temperature: float
    humidity: float
    sensor: SensorInfo
    # The model, age, error and alarms, as text.
    details: tuple[str, ...]
    # 60 if the log gives the time only to the minute.
    resolution_s: int = 1
