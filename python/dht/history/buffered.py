# SPDX-License-Identifier: GPL-2.0
"""The history of a running `dht serve`: its file, and the readings that wait to be written."""

from __future__ import annotations

import logging
import os
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import groupby
from math import inf
from operator import itemgetter
from threading import Lock

from .. import clock, mounts
from ..errors import Error
from ..logs.rows import Row
from ..logs.times import UNSET_BEFORE_S
from ..results import ReadResult
from . import conversion, dating, files
from .database import LOCK_WAIT_S, Damaged, Locked, WrongFile
from .store import Store
from .view import View

# What a power cut can cost, against the wear of the card.
_WRITE_EVERY_S = 180
# While the disk is full: a day of eight sensors, in about 4 MB.
_MOST_PENDING = 12_000
# The wait for a locked file, of those that will try again: a request and a routine write.
_SHORT_WAIT_S = 1.0
# After one request has waited in vain, others do not wait for this long, and so do not pile up.
_IMPATIENT_S = 10
_IN_RAM = (
    "The history will be lost at the next reboot, since the overlay file system keeps it in RAM."
    " `sudo raspi-config` switches that off, under Performance Options."
)
_CLOCK_BEHIND = (
    "The Pi has not learnt the time yet, so the newest readings have wrong dates. They get the"
    " right ones as soon as its clock is set."
)
_log = logging.getLogger(__name__)


class BufferedHistory:
    """One thread adds and writes. Any may call `view` and `problems`."""

    def __init__(self, path: str) -> None:
        """Raises WrongFile. Any other trouble with the file shows in `problems`."""
        self.path = path
        # It grows whenever stored rows have got new dates, or the file has been replaced.
        self.revision = 0
        self._boot, self._setting = clock.boot_id(), dating.current()
        # Each row with the setting of the clock that has dated it.
        self._pending: deque[tuple[dating.Setting, Row]] = deque(maxlen=_MOST_PENDING)
        # By sensor. The file holds one row a second.
        self._latest_s: dict[str, float] = {}
        # The first guards `_pending` and `_problems`. The second is held while rows go to the file.
        self._lock, self._writing = Lock(), Lock()
        # By their source.
        self._problems: dict[str, str] = {}
        self._inode: int | None = None
        # These are uptimes.
        self._due_at, self._impatient_until = -inf, -inf
        self._note("storage", _IN_RAM * mounts.is_overlay_in_ram(path))
        self._write(_SHORT_WAIT_S, fatal=WrongFile)

    def add(self, result: ReadResult) -> None:
        """Takes a read that has just ended. It does not touch the file."""
        self._follow_clock()
        row = conversion.from_result(result, round(self._setting.boot_time + clock.uptime_s()))
        if self._latest_s.get(result.id) != row.seconds:
            self._latest_s[result.id] = row.seconds
            with self._lock:
                self._pending.append((self._setting, row))

    def write_if_due(self) -> None:
        """Writes every three minutes, and as soon as the clock has been set."""
        self._follow_clock()
        if clock.uptime_s() >= self._due_at:
            self._write(_SHORT_WAIT_S)

    def write(self) -> None:
        """Writes now, and waits longer for a locked file. A failure shows in `problems`."""
        self._follow_clock()
        self._write(LOCK_WAIT_S)

    def problems(self) -> list[str]:
        """Returns what is wrong with the history, in whole sentences. It never waits."""
        return [each for each in self._problems.values() if each]

    @contextmanager
    def view(self, lock_wait_s: float = _SHORT_WAIT_S) -> Iterator[View]:
        """Gives all rows, written or not. Raises Error, as for a lock that outlasts the wait."""
        is_impatient = lock_wait_s <= _SHORT_WAIT_S and clock.uptime_s() < self._impatient_until
        wait_s = 0 if is_impatient else lock_wait_s
        try:
            if not self._writing.acquire(timeout=wait_s):
                raise Locked(f'the history "{self.path}" is busy. Try again in a moment')
            try:
                with self._lock:
                    pending = [row for _, row in self._pending]
                view = View(self.path, pending, wait_s=wait_s)
            finally:
                self._writing.release()
            with view:
                yield view
        except Locked:
            self._impatient_until = clock.uptime_s() + _IMPATIENT_S
            raise
        except Damaged as error:
            self._note("reading", _sentence(error))
            raise

    def _follow_clock(self) -> None:
        now = dating.current()
        if now.is_same(self._setting):
            now = dating.better(self._setting, now)
        if now == self._setting:
            return
        self._setting, self._due_at = now, -inf
        with self._lock:
            redated = [_redate(row, setting, now) for setting, row in self._pending]
            self._pending = deque(redated, _MOST_PENDING)

    def _write(self, wait_s: float, fatal: type[Error] | tuple[()] = ()) -> None:
        self._due_at = clock.uptime_s() + _WRITE_EVERY_S
        failure = None
        with self._writing:
            try:
                try:
                    self._record(wait_s)
                except Damaged:
                    self._set_aside()
                    self._record(wait_s)
            except fatal:
                raise
            except Error as error:
                failure = error
        if isinstance(failure, Locked):
            self._due_at = -inf
        self._look_at_files()
        if len(self._pending) < _MOST_PENDING:
            fate = "New readings wait in memory."
        else:
            fate = f"Only the newest {_MOST_PENDING:,} readings wait in memory."
        self._note("writing", f"{_sentence(failure)} {fate}" if failure else "")

    def _record(self, wait_s: float) -> None:
        batches = [
            (setting, [row for _, row in rows])
            for setting, rows in groupby(self._pending, itemgetter(0))
        ]
        with Store(self.path, create=True, wait_s=wait_s) as store:
            self.revision += store.record(self._boot, self._setting, batches)
            earliest = max(store.end_of_boot_before(self._boot), UNSET_BEFORE_S)
        is_behind = not self._setting.is_synchronized and time.time() < earliest
        self._note("clock", _CLOCK_BEHIND * is_behind)
        with self._lock:
            self._pending.clear()

    def _set_aside(self) -> None:
        try:
            files.set_aside(self.path)
        except OSError as error:
            reason = f"is damaged, and cannot be set aside: {error.strerror}"
            raise Error(f'the history "{self.path}" {reason}') from None

    def _look_at_files(self) -> None:
        """`dht history rescue` replaces the file, and renames those that were set aside."""
        with suppress(OSError):
            if (inode := os.stat(self.path).st_ino) != self._inode:
                self._inode, self.revision = inode, self.revision + 1
                self._note("reading", "")
        text = (
            "The history was damaged, so a new one was begun. The old one has been kept, and"
            f" `{files.command('rescue', self.path)}` brings back what can be read of it."
        )
        self._note("damage", text * bool(files.damaged(self.path)))

    def _note(self, source: str, problem: str) -> None:
        with self._lock:
            is_new = problem != self._problems.get(source)
            self._problems = self._problems | {source: problem}
        if problem and is_new:
            _log.warning("%s", problem)


def _redate(row: Row, earlier: dating.Setting, now: dating.Setting) -> tuple[dating.Setting, Row]:
    setting = dating.better(earlier, now)
    return setting, row._replace(seconds=round(row.seconds + setting.boot_time - earlier.boot_time))


def _sentence(error: Error) -> str:
    return f"{str(error)[:1].upper()}{str(error)[1:]}."
