# SPDX-License-Identifier: GPL-2.0
"""The time zone that a log's own rows describe, with its changes to and from summer time."""

from __future__ import annotations

from bisect import bisect_right
from datetime import datetime, timedelta, timezone, tzinfo

# Every zone changes its offset at a whole quarter of an hour.
_QUARTER_S = 900
_DAY_S = 86400


class Offsets(dict[int, timedelta]):
    """By the start of each quarter of an hour that has rows, their offset from UTC."""

    def add(self, seconds: float, zone: tzinfo | None) -> None:
        """Notes a row. One without a zone is in this computer's."""
        if (start := int(seconds) // _QUARTER_S * _QUARTER_S) not in self:
            moment = datetime.fromtimestamp(seconds, timezone.utc).astimezone(zone)
            self[start] = moment.utcoffset() or timedelta()


class LoggedZone(tzinfo):
    """Each offset holds until a row has another."""

    def __init__(self, offsets: Offsets) -> None:
        self._starts: list[int] = []
        self._offsets: list[timedelta] = []
        for start, offset in sorted(offsets.items()) or [(0, timedelta())]:
            if self._offsets[-1:] != [offset]:
                self._starts.append(start)
                self._offsets.append(offset)

    def _place(self, seconds: float) -> int:
        return max(bisect_right(self._starts, seconds) - 1, 0)

    def _at(self, seconds: float) -> timedelta:
        return self._offsets[self._place(seconds)]

    def describe(self, first: float, last: float) -> str:
        """Returns the offsets of a period, as `UTC+02:00 and UTC+01:00`."""
        used = self._offsets[self._place(first) : self._place(last) + 1]
        return " and ".join(str(timezone(offset)) for offset in dict.fromkeys(used))

    def utcoffset(self, moment: datetime | None) -> timedelta | None:
        if moment is None:
            return None
        wall = moment.replace(tzinfo=timezone.utc).timestamp()
        nearby = self._offsets[self._place(wall - _DAY_S) : self._place(wall + _DAY_S) + 1]
        fitting = [each for each in nearby if self._at(wall - each.total_seconds()) == each]
        # In autumn two offsets fit an hour, and in spring none does.
        return (fitting or nearby)[-moment.fold]

    def fromutc(self, moment: datetime) -> datetime:
        offset = self._at(moment.replace(tzinfo=timezone.utc).timestamp())
        local = moment + offset
        return local.replace(fold=local.utcoffset() != offset)

    def dst(self, moment: datetime | None) -> None:
        return None

    def tzname(self, moment: datetime | None) -> str | None:
        offset = self.utcoffset(moment)
        return None if offset is None else str(timezone(offset))
