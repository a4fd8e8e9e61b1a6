# SPDX-License-Identifier: GPL-2.0
"""The series in some logs or histories."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime, timezone
from math import inf

from ..logs.reader import Reader
from ..logs.rows import Row, SensorInfo
from ..logs.series import Series, joined
from . import files
from .view import View


class Sources:
    """Each sensor's series, and notes on what had to be left out or guessed."""

    def __init__(
        self, *paths: str, is_day_first: bool | None = None, since: datetime | None = None
    ) -> None:
        self._pieces: dict[tuple[str, ...], Series] = {}
        self._since = since.timestamp() if since else -inf
        self.notes: list[str] = []
        self.zone = datetime.now().astimezone().tzinfo or timezone.utc
        for path in paths:
            if files.is_database(path):
                with View(path) as history:
                    self._add(history.rows(self._since))
            else:
                self._add(reader := Reader(path, is_day_first))
                self.notes += reader.notes
                self.zone = reader.zone
        self.series = joined(self._pieces.values())
        self._pieces.clear()

    def _add(self, rows: Iterable[Row]) -> None:
        known: dict[SensorInfo, Series] = {}
        for seconds, temperature, humidity, info, *_ in rows:
            if seconds < self._since:
                continue
            if not (series := known.get(info)):
                key = (info.id,) if info.id else (info.entry, info.label)
                series = known[info] = self._pieces.setdefault(key, Series([info]))
            if series.infos[-1] != info and seconds >= series.seconds[-1]:
                series.infos = [*(each for each in series.infos if each != info), info]
            series.seconds.append(seconds)
            series.temperature.append(temperature)
            series.humidity.append(humidity)
