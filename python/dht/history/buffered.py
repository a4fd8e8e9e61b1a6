# SPDX-License-Identifier: GPL-2.0
"""Keeps the latest state of each sensor, and writes the readings to the history now and then."""

from __future__ import annotations

import logging
import time
from collections import deque
from collections.abc import Iterable
from threading import Lock
from typing import NamedTuple

from ..errors import Error
from ..logs.rows import Row
from ..results import ReadResult
from . import conversion
from .store import Store

# What a power cut can cost, against the wear of the card.
_WRITE_EVERY_S = 180
# While the disk is full: a day of eight sensors, in about 4 MB.
_MOST_PENDING = 12_000
_NO_SENSORS = "The driver has no sensors. If it should have some, `dht doctor` says what is wrong"
_log = logging.getLogger(__name__)


class Latest(NamedTuple):
    """Times are on the monotonic clock, which is never set."""

    record: ReadResult
    limits: dict[str, float]
    # A value is old when it has missed about two of the sensor's turns.
    old_after_s: float
    # The last record that had values, and when they were measured.
    good: ReadResult | None = None
    good_at: float = 0
    # Whether it was in the latest round. It is not while the driver is away.
    is_present: bool = True


class BufferedHistory:
    """One thread gives it rounds. Any may look at it."""

    def __init__(self, path: str) -> None:
        self.path = path
        with Store(path, create=True):
            pass
        # Replaced whole, by id.
        self.latest: dict[str, Latest] = {}
        # By their source.
        self.problems: dict[str, str] = {}
        # It grows with each round, which is when a view can change.
        self.generation = 0
        self._pending: deque[Row] = deque(maxlen=_MOST_PENDING)
        self._lock = Lock()
        self._written_at = time.monotonic()

    def take_round(self, results: Iterable[Latest]) -> None:
        latest = {}
        for result in results:
            record, now = result.record, time.monotonic()
            before = self.latest.get(record.id, result)
            if record.age is None:
                latest[record.id] = result._replace(good=before.good, good_at=before.good_at)
            else:
                latest[record.id] = result._replace(good=record, good_at=now - record.age)
            with self._lock:
                self._pending.append(conversion.from_result(record, now))
        self.latest = latest
        self._note("driver", "" if latest else _NO_SENSORS)
        self._end_round()

    def miss_round(self, problem: str) -> None:
        self.latest = {key: each._replace(is_present=False) for key, each in self.latest.items()}
        self._note("driver", problem)
        self._end_round()

    def _end_round(self) -> None:
        if time.monotonic() - self._written_at >= _WRITE_EVERY_S:
            self.write()
        self.generation += 1

    def pending(self) -> list[Row]:
        """They are dated as late as can be, when a Pi that has just booted has learnt the time."""
        offset = time.time() - time.monotonic()
        with self._lock:
            return [row._replace(seconds=round(row.seconds + offset)) for row in self._pending]

    def write(self) -> None:
        self._written_at = time.monotonic()
        try:
            if pending := self.pending():
                with Store(self.path, create=True) as store:
                    store.add(pending)
        except Error as error:
            self._note("history", f"{error}. The newest readings wait in memory")
        else:
            with self._lock:
                self._pending.clear()
            self._note("history", "")

    def _note(self, source: str, problem: str) -> None:
        if problem and problem != self.problems.get(source):
            _log.warning("%s", problem)
        self.problems = self.problems | {source: problem}
