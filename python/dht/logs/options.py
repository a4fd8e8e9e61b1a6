# SPDX-License-Identifier: GPL-2.0
"""What a user says of a log, where the file cannot tell."""

from __future__ import annotations

from datetime import tzinfo
from typing import NamedTuple


class ReadOptions(NamedTuple):
    """A field that is None or empty is left to the file."""

    is_day_first: bool | None = None
    # Of the times that name none.
    zone: tzinfo | None = None
    # C or F, of the temperatures that name none.
    unit: str = ""
    # Columns, each by its title or by its number from 1. The time may be two, as "Date,Time".
    time: str = ""
    temperature: str = ""
    humidity: str = ""
    sensor: str = ""
