# SPDX-License-Identifier: GPL-2.0
"""What a user says of a log, where the file cannot tell."""

from __future__ import annotations

from datetime import tzinfo
from typing import NamedTuple

DATE_ORDERS = DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day-first", "month-first", "year-first"


class ReadOptions(NamedTuple):
    """A field that is None or empty is left to the file."""

    # Of the times that name none.
    zone: tzinfo | None = None
    # One of DATE_ORDERS, for a date such as 03/04/26.
    dates: str = ""
    # C or F, of the temperatures that name none.
    unit: str = ""
    # Columns, each by its title or by its number from 1. The time may be two, as "Date,Time".
    time: str = ""
    temperature: str = ""
    humidity: str = ""
    sensor: str = ""
