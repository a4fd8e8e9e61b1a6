# SPDX-License-Identifier: GPL-2.0
"""The `time` column, as we, spreadsheets and other programs write it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from math import inf

from ..errors import Error
from .options import DAY_FIRST, MONTH_FIRST, YEAR_FIRST

_DATE_AND_CLOCK = re.compile(
    r"'?(?P<date>.+?)[ T,_]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r"\s*(?:(?P<half>[AP])\.?M\.?)?\s*(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d?:?(?:\d\d)?)?",
    re.IGNORECASE,
)
# As in `Fri Mar 14 23:45:00 2025`, which `date` and Python's `time.ctime` write.
_WEEKDAY = re.compile(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_YEAR_AFTER_CLOCK = re.compile(r"^(\D{3,9} +\d\d?) (\d\d:.*) (\d{4})$")
# In seconds or in milliseconds, from 2001 on.
_UNIX_TIME = re.compile(r"(\d{10})(?:\d{3}|[.,]\d+)?")
_YEAR_LAST = re.compile(r"(\d\d?)([/.-]) ?(\d\d?)\2 ?(\d\d|\d{4})\b")
_OTHER_DATES = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
# A cell that has lost its format shows the days since this one; five digits cover 1927 to 2173.
_DAY_ZERO, _DAY_NUMBER = datetime(1899, 12, 30), re.compile(r"\d{5}([.,]\d+)?")
_MONTHS = 12
# Two programs that add to one log may leave its rows out of order by this much.
_DISORDER_S = 120
# A Pi that has not learnt the time begins in 1970, and some clock chips on 1 January 2000.
UNSET_BEFORE_S = 978_307_200
# By more than this, no time zone and no clock that is a little behind puts a row in the future.
_AHEAD_S = 86400


def credible_span(now: float) -> tuple[float, float]:
    """Returns the Unix times between which a reading can have been taken by now."""
    return UNSET_BEFORE_S, now + _AHEAD_S if now >= UNSET_BEFORE_S else inf


class TimeParser:
    """Reads one log's times. `all_cells` may show whether its dates begin with the day."""

    def __init__(self, order: str, all_cells: Callable[[], Iterable[str]]) -> None:
        self._order, self._all_cells = order, all_cells
        self._dates: dict[str, date] = {}
        self._is_order_given = bool(order)

    def parse(self, cell: str) -> tuple[datetime, int]:
        """Returns the moment, with a zone if the cell has one, and its resolution in seconds.

        Raises ValueError, or Error for a date that can be read in two ways.
        """
        # By itself, fromisoformat would also take a date whose time is lost.
        if cell[13:14] == ":":
            try:
                return datetime.fromisoformat(cell), 1 if cell[16:17] == ":" else 60
            except ValueError:
                pass
        cell = _YEAR_AFTER_CLOCK.sub(r"\1 \3 \2", _WEEKDAY.sub("", cell.strip()))
        if match := _DATE_AND_CLOCK.fullmatch(cell):
            text, hour, minute, second, half, zone = match.groups()
            if text not in self._dates:
                self._dates[text] = self._date(text)
            hours = int(hour) % 12 + 12 * (half in "Pp") if half else int(hour)
            clock = time(hours, int(minute), int(second or 0))
            moment = datetime.combine(
                self._dates[text], clock, parse_offset(zone) if zone else None
            )
            return moment, 1 if second else 60
        if _DAY_NUMBER.fullmatch(cell):
            seconds = timedelta(days=float(cell.replace(",", "."))).total_seconds()
            return _DAY_ZERO + timedelta(seconds=round(seconds)), 1
        if match := _UNIX_TIME.fullmatch(cell):
            return datetime.fromtimestamp(int(match[1])).astimezone(), 1
        raise ValueError(cell)

    def _date(self, text: str) -> date:
        if match := _YEAR_LAST.fullmatch(text):
            first, middle, last = int(match[1]), int(match[3]), int(match[4])
            if self._order == YEAR_FIRST and last < 100:
                return date(2000 + first, middle, last)
            # No country writes the month first with points.
            is_day_first = match[2] == "." or first == middle or self._day_comes_first(text)
            day, month = (first, middle) if is_day_first else (middle, first)
            found = date(last + 2000 * (last < 100), month, day)
            before = next(reversed(self._dates.values()), found)
            is_anniversary = before != found and (before.month, before.day) == (month, day)
            if is_anniversary and last < 100 and not self._is_order_given:
                raise Error(
                    f'the date "{text}" seems to begin with the year; add `--dates year-first`,'
                    " or else `--dates day-first` or `--dates month-first`"
                )
            return found
        words = " ".join(re.findall(r"\w+", text))
        for form in _OTHER_DATES:
            with suppress(ValueError):
                return datetime.strptime(words, form).date()
        raise ValueError(text)

    def _day_comes_first(self, example: str) -> bool:
        if self._order in (DAY_FIRST, MONTH_FIRST):
            return self._order == DAY_FIRST
        for cell in self._all_cells():
            match = _YEAR_LAST.match(cell.strip(" '"))
            if match and match[2] != "." and max(int(match[1]), int(match[3])) > _MONTHS:
                self._order = DAY_FIRST if int(match[1]) > _MONTHS else MONTH_FIRST
                return self._order == DAY_FIRST
        raise Error(
            f'the date "{example}" can be read in two ways;'
            " add `--dates day-first` or `--dates month-first`"
        )


class Sequencer:
    """Tells the two passes apart of the hour that comes twice in autumn, by the rows before."""

    def __init__(self) -> None:
        # For each sensor, the Unix time of its last row, and the last pause that was not zero.
        self._last: dict[object, tuple[float, float]] = {}

    def resolve(self, moment: datetime, sensor: object) -> datetime:
        """Returns the moment, with the `fold` that continues the sensor's rows most evenly."""
        seconds, second_pass = moment.timestamp(), moment.replace(fold=1)
        before, pause = self._last.get(sensor, (seconds, 0.0))
        if (later := second_pass.timestamp()) > seconds:

            def unevenness(at: float) -> tuple[bool, float]:
                # A log may have its newest row first, but it keeps its direction.
                return (at - before) * pause < -_DISORDER_S * abs(pause), abs(at - before - pause)

            if unevenness(later) < unevenness(seconds):
                moment, seconds = second_pass, later
        self._last[sensor] = seconds, seconds - before or pause
        return moment


def parse_offset(text: str) -> timezone:
    """Returns the zone of `+02:00`, `-0530` or `+2`, or UTC without digits. Raises ValueError."""
    hours, _, minutes = re.sub(r"[^\d:]", "", text).partition(":")
    if len(hours) > 2:
        hours, minutes = hours[:-2], hours[-2:]
    offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
    return timezone(-offset if "-" in text else offset)
