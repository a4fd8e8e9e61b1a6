# SPDX-License-Identifier: GPL-2.0
"""The `time` column, as we write it and as spreadsheets write it back."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from math import inf

from ..errors import Error

_DATE_AND_CLOCK = re.compile(
    r"'?(?P<date>.+?)[ T,]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r"\s*(?:(?P<half>[AP])\.?M\.?)?\s*(?P<zone>Z|UTC|[+-]\d\d:?(?:\d\d)?)?",
    re.IGNORECASE,
)
_YEAR_LAST = re.compile(r"(\d\d?)([/.-]) ?(\d\d?)\2 ?(\d\d|\d{4})\b")
_OTHER_DATES = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
# A cell that has lost its format shows the days since this one; five digits cover 1927 to 2173.
_DAY_ZERO, _DAY_NUMBER = datetime(1899, 12, 30), re.compile(r"\d{5}([.,]\d+)?")
_MONTHS = 12
# A Pi that has not learnt the time begins in 1970, and some clock chips on 1 January 2000.
UNSET_BEFORE_S = 978_307_200
# By more than this, no time zone and no clock that is a little behind puts a row in the future.
_AHEAD_S = 86400


def credible_span(now: float) -> tuple[float, float]:
    """Returns the Unix times between which a reading can have been taken by now."""
    return UNSET_BEFORE_S, now + _AHEAD_S if now >= UNSET_BEFORE_S else inf


class Times:
    """Reads one log's times. One without an offset is in this computer's time zone."""

    def __init__(self, is_day_first: bool | None, all_cells: Callable[[], Iterable[str]]) -> None:
        self._is_day_first, self._all_cells = is_day_first, all_cells
        self._dates: dict[str, date] = {}

    def read(self, cell: str) -> datetime:
        # By itself, fromisoformat would also take a date whose time is lost.
        if cell[13:14] == ":":
            try:
                return datetime.fromisoformat(cell)
            except ValueError:
                pass
        cell = cell.strip()
        if match := _DATE_AND_CLOCK.fullmatch(cell):
            text, hour, minute, second, half, zone = match.groups()
            if text not in self._dates:
                self._dates[text] = self._date(text)
            hours = int(hour) % 12 + 12 * (half in "Pp") if half else int(hour)
            clock = time(hours, int(minute), int(second or 0))
            return datetime.combine(self._dates[text], clock, _zone(zone) if zone else None)
        if _DAY_NUMBER.fullmatch(cell):
            seconds = timedelta(days=float(cell.replace(",", "."))).total_seconds()
            return _DAY_ZERO + timedelta(seconds=round(seconds))
        raise ValueError(cell)

    def _date(self, text: str) -> date:
        if match := _YEAR_LAST.fullmatch(text):
            day, month, year = int(match[1]), int(match[3]), int(match[4])
            # No country writes the month first with points.
            if match[2] != "." and day != month and not self._day_comes_first(text):
                day, month = month, day
            return date(year + 2000 * (year < 100), month, day)
        words = " ".join(re.findall(r"\w+", text))
        for form in _OTHER_DATES:
            with suppress(ValueError):
                return datetime.strptime(words, form).date()
        raise ValueError(text)

    def _day_comes_first(self, example: str) -> bool:
        if self._is_day_first is not None:
            return self._is_day_first
        for cell in self._all_cells():
            match = _YEAR_LAST.match(cell.strip(" '"))
            if match and match[2] != "." and max(int(match[1]), int(match[3])) > _MONTHS:
                self._is_day_first = int(match[1]) > _MONTHS
                return self._is_day_first
        raise Error(
            f'the date "{example}" can be read in two ways;'
            " add `--dates day-first` or `--dates month-first`"
        )


def _zone(text: str) -> timezone:
    digits = re.sub(r"\D", "", text).ljust(4, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    return timezone(-offset if text.startswith("-") else offset)
