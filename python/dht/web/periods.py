# SPDX-License-Identifier: GPL-2.0
"""The stretch of time that a view shows, and its calendar, in this computer's time zone."""

from __future__ import annotations

import time
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple

DAY_S = 86400
# Each kind of period, and how many days it has when it ends now.
DAYS = {"day": 1, "week": 7, "month": 31, "year": 366}
# The dates that can be asked for. A Pi that does not know the time starts in 1970.
FIRST_DATE, LAST_DATE = date(1970, 1, 1), date(2999, 12, 31)
# Every time zone changes its offset on a quarter of an hour.
_QUARTER_HOUR_S = 900


class Period(NamedTuple):
    """From `since` up to, but without, `until`, in Unix seconds."""

    kind: str
    # The first day of a calendar day, week, month or year. None for a period that ends now.
    first_day: date | None
    since: int
    until: int

    @property
    def title(self) -> str:
        if not (day := self.first_day):
            return {"day": "The last 24 hours", "year": "The last 12 months"}.get(
                self.kind, f"The last {DAYS[self.kind]} days"
            )
        last = day + timedelta(6)
        return {
            "day": f"{day:%a} {day.day} {day:%b %Y}",
            "week": f"{day.day} {day:%b} to {last.day} {last:%b %Y}",
            "month": f"{day:%B %Y}",
            "year": f"{day:%Y}",
        }[self.kind]

    def earlier(self, now: float) -> Period | None:
        """The calendar period before this one, or before the one that is not over yet."""
        start = self.first_day or _first_day(self.kind, date.fromtimestamp(now))
        return around(self.kind, start - timedelta(1)) if start > FIRST_DATE else None

    def later(self, now: float) -> Period | None:
        """The next calendar period, or in the place of one that is not over, that up to now."""
        if not self.first_day:
            return None
        following = around(self.kind, date.fromtimestamp(self.until))
        return following if following.until <= now else up_to(self.kind, now)

    def ticks(self) -> Iterator[tuple[float, str]]:
        """The times to mark on a graph's axis, each with its text."""
        moment = _midnight(date.fromtimestamp(self.since))
        while (seconds := moment.timestamp()) < self.until:
            if seconds >= self.since and (text := self._tick_text(moment)):
                yield seconds, text
            moment += timedelta(hours=6 if self.kind == "day" else 24)

    def _tick_text(self, moment: datetime) -> str:
        if self.kind == "month":
            return f"{moment.day} {moment:%b}" if moment.weekday() == 0 else ""
        if self.kind == "year":
            return f"{moment:%b}" if moment.day == 1 and moment.month % 2 else ""
        return f"{moment:%H:%M}" if self.kind == "day" else f"{moment:%a}"

    def utc_offsets(self) -> list[tuple[int, int]]:
        """Each offset from UTC in the period, after the time from which it holds; in seconds."""
        offsets = [(self.since, utc_offset(self.since))]
        for day in range(self.since // DAY_S * DAY_S, self.until, DAY_S):
            if utc_offset(day) != (offset := utc_offset(day + DAY_S)):
                quarters = range(day, day + DAY_S + 1, _QUARTER_HOUR_S)
                change = next(each for each in quarters if utc_offset(each) == offset)
                if change > self.since:
                    offsets.append((change, offset))
        return offsets


def up_to(kind: str, now: float) -> Period:
    """The period that ends now. A reading's time is rounded, and so can be a second ahead."""
    until = int(now) + 2
    return Period(kind, None, until - DAYS[kind] * DAY_S, until)


def around(kind: str, day: date) -> Period:
    """The calendar period that has this day in it. A week begins on Monday."""
    first = _first_day(kind, day)
    following = _first_day(kind, first + timedelta(DAYS[kind]))
    return Period(kind, first, *(int(_midnight(each).timestamp()) for each in (first, following)))


def utc_offset(seconds: float) -> int:
    return time.localtime(seconds).tm_gmtoff


def _first_day(kind: str, day: date) -> date:
    return {
        "day": day,
        "week": day - timedelta(day.weekday()),
        "month": day.replace(day=1),
        "year": day.replace(month=1, day=1),
    }[kind]


def _midnight(day: date) -> datetime:
    return datetime(day.year, day.month, day.day)
