# SPDX-License-Identifier: GPL-2.0
"""Changes the history's file. Its tables are described in docs/development/history.md."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import Enum
from math import isnan
from typing import Any, NamedTuple

from ..errors import Error
from ..logs.rows import Row, SensorInfo
from . import dating
from .database import LOCK_WAIT_S, STEPS_S, Database

# A row whose second is taken goes to the next free one, and at most this far.
_MOST_DELAY_S = 120
_ROWS_AT_ONCE = 2000
_INSERT = "INSERT OR IGNORE INTO readings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"
_SUM_UP = """
INSERT INTO extremes SELECT ?1, ?2, sensor, min({}), max({}), min({}), max({}) FROM {}
time >= ?2 AND time < ?2 + ?1 GROUP BY sensor
"""
_FROM_READINGS = _SUM_UP.format(*["temperature"] * 2, *["humidity"] * 2, "readings WHERE")
_FROM_FINER = _SUM_UP.format(
    *("temperature_low", "temperature_high", "humidity_low", "humidity_high"),
    "extremes WHERE step = {} AND",
)


class Outcome(Enum):
    """What became of a row."""

    ADDED = "added"
    # Added, though its sensor had other values at that time.
    ADDED_BESIDE = "added beside"
    DUPLICATE = "duplicate"
    # Its sensor has a row with other values in every second nearby.
    NO_ROOM = "no room"


_ADDED = (Outcome.ADDED, Outcome.ADDED_BESIDE)


class Import(NamedTuple):
    """What one file has added. Times are Unix times."""

    number: int
    time: int
    file: str
    rows: int


class Store(Database):
    """Each change is made whole or not at all. Each method raises Error."""

    def __init__(self, path: str, *, create: bool = False, wait_s: float = LOCK_WAIT_S) -> None:
        super().__init__(path, create=create, wait_s=wait_s)
        # Both are of the present change: the rows of `sensors` and `guises` that it has looked up,
        # and the starts of the shortest buckets whose readings it has changed.
        self._keys: dict[tuple[SensorInfo, str], tuple[int, int]] = {}
        self._touched: set[int] = set()

    @contextmanager
    def _change(self) -> Iterator[None]:
        self._keys, self._touched = {}, set()
        with self.transaction():
            self.query(
                "CREATE TEMP TABLE IF NOT EXISTS matched (time, sensor, run,"
                " PRIMARY KEY (time, sensor, run)) WITHOUT ROWID"
            )
            yield
            self._sum_up()

    def _sum_up(self) -> None:
        starts = self._touched
        for finer, step in zip((0, *STEPS_S), STEPS_S):
            starts = {start // step * step for start in starts}
            buckets = [(step, start) for start in sorted(starts)]
            run_for_each = self._connection.executemany
            run_for_each("DELETE FROM extremes WHERE step = ? AND time = ?", buckets)
            run_for_each(_FROM_FINER.format(finer) if finer else _FROM_READINGS, buckets)

    def add(self, rows: Iterable[Row]) -> None:
        """Adds rows whose dates are final, but for duplicates."""
        with self._change():
            self._insert(rows, self._new_run())

    def record(
        self, boot: str, now: dating.Setting, batches: Iterable[tuple[dating.Setting, list[Row]]]
    ) -> bool:
        """Adds readings of this boot, each batch with the setting of the clock that has dated it.

        The boot's earlier readings get new dates if `now` is more credible than their setting.
        Returns whether any did.
        """
        with self._change():
            has_moved = False
            for run, earlier in self._runs_of(boot):
                setting = dating.better(earlier, now)
                if step := round(setting.boot_time - earlier.boot_time):
                    self.query("DELETE FROM clocks WHERE run = ?", run)
                    run, has_moved = self._move(run, step), True  # noqa: PLW2901
                if setting != earlier:
                    self._set_clock(run, boot, setting)
            for setting, rows in batches:
                same = (run for run, each in self._runs_of(boot) if each.is_same(setting))
                if not (run := max(same, default=0)):
                    self._set_clock(run := self._new_run(), boot, setting)
                self._insert(rows, run, are_new=True)
        return has_moved

    def end_of_boot_before(self, boot: str) -> int:
        """Returns when an earlier boot last had a reading and a synchronised clock, or 0."""
        return int(
            self.value(
                "SELECT last FROM clocks JOIN runs USING (run) WHERE boot != ? AND is_synchronized"
                " ORDER BY run DESC LIMIT 1",
                boot,
            )
            or 0
        )

    def _runs_of(self, boot: str) -> list[tuple[int, dating.Setting]]:
        found = self.query(
            "SELECT run, boot_time, is_synchronized FROM clocks WHERE boot = ?", boot
        )
        return [(run, dating.Setting(at, bool(is_known))) for run, at, is_known in found]

    def _set_clock(self, run: int, boot: str, setting: dating.Setting) -> None:
        self.query("INSERT OR REPLACE INTO clocks VALUES (?, ?, ?, ?)", run, boot, *setting)

    def _move(self, run: int, step_s: int) -> int:
        """Returns the run that has the rows afterwards."""
        moved, span = self._new_run(), self._span(run)
        # From the end towards which they move, so that none lands on one that has yet to go.
        order = "DESC" if step_s > 0 else "ASC"
        find = (
            f"SELECT * FROM readings WHERE time BETWEEN ? AND ? AND run = ? ORDER BY time {order}"
        )
        while part := self.query(f"{find} LIMIT {_ROWS_AT_ONCE}", *span, run):
            self._connection.executemany(
                "DELETE FROM readings WHERE time = ? AND sensor = ?", (each[:2] for each in part)
            )
            for at, sensor, _, *rest in part:
                self._touch(at)
                self._place((at + step_s, sensor, moved, *rest))
            self._widen(moved, part[0][0] + step_s, part[-1][0] + step_s)
            span = (span[0], part[-1][0]) if step_s > 0 else (part[-1][0], span[1])
        self._note_removal()
        return moved

    def _new_run(self) -> int:
        """Its span is empty until it has a row."""
        self.query("INSERT INTO runs VALUES (NULL, 1, 0)")
        return int(self.value("SELECT last_insert_rowid()"))

    def _span(self, run: int) -> tuple[int, int]:
        found = self.query("SELECT first, last FROM runs WHERE run = ?", run)
        if not found:
            raise self.damaged()
        return found[0][0], found[0][1]

    def _widen(self, run: int, *times: int) -> None:
        first, last = self._span(run)
        ends = (*times, first, last) if first <= last else times
        # Of the rows that were delayed, only the file knows the times.
        latest = self.value(
            "SELECT max(time) FROM readings WHERE time BETWEEN ?1 AND ?1 + ?2 AND run = ?3",
            *(max(ends), _MOST_DELAY_S, run),
        )
        span = min(ends), max(ends) if latest is None else latest
        self.query("UPDATE runs SET first = ?, last = ? WHERE run = ?", *span, run)

    def _touch(self, at: int) -> None:
        self._touched.add(at // STEPS_S[0] * STEPS_S[0])

    def _insert(self, rows: Iterable[Row], run: int, *, are_new: bool = False) -> list[Outcome]:
        """Rows that `are_new` have just been read, and so are no duplicates whatever they hold."""
        outcomes, ends = [], list[int]()
        for row in rows:
            at, (model, *details) = int(row.seconds), row.details
            sensor, guise = self._keys_of(row.sensor, model)
            values = to_tenths(row.temperature), to_tenths(row.humidity)
            cells = at, sensor, run, guise, *values, *details
            outcome = self._place(cells) if are_new else self._offer(cells, row.resolution_s)
            outcomes.append(outcome)
            if outcome in _ADDED:
                ends = [min(ends[0], at), max(ends[1], at)] if ends else [at, at]
        if ends:
            self._widen(run, *ends)
        return outcomes

    def _place(self, cells: Sequence[Any], delays_s: range = range(_MOST_DELAY_S + 1)) -> Outcome:
        """Puts a row of `readings` in the first second that is free."""
        for delay in delays_s:
            if self._connection.execute(_INSERT, (cells[0] + delay, *cells[1:])).rowcount:
                self._touch(cells[0] + delay)
                return Outcome.ADDED
        return Outcome.NO_ROOM

    def _offer(self, cells: Sequence[Any], resolution_s: int) -> Outcome:
        """Places a row of `readings` unless the file has it, at its time or delayed from there.

        A row that has lost its seconds is a duplicate of any with its values in that minute. A
        minute may hold several reads with the same values, so each stored row matches only once.
        """
        if resolution_s == 1 and self._place(cells, range(1)) is Outcome.ADDED:
            return Outcome.ADDED
        at, sensor, run = cells[:3]
        free, may_repeat, is_contradicted = at, at % 60 == 0, False
        for other_at, other_run, *values in self._connection.execute(
            "SELECT time, run, temperature, humidity FROM readings"
            " WHERE time BETWEEN ? AND ? AND sensor = ? ORDER BY time",
            (at, at + _MOST_DELAY_S, sensor),
        ).fetchall():
            if other_at > free and other_at >= at + resolution_s:
                break
            free += other_at == free
            if tuple(values) != tuple(cells[4:6]):
                is_contradicted |= resolution_s == 1
            elif not may_repeat or (other_run != run and self._match(other_at, sensor, run)):
                return Outcome.DUPLICATE
        outcome = self._place(cells, range(free - at, _MOST_DELAY_S + 1))
        return Outcome.ADDED_BESIDE if outcome is Outcome.ADDED and is_contradicted else outcome

    def _match(self, at: int, sensor: int, run: int) -> bool:
        """Returns whether the stored row had not been matched by an earlier one of this run."""
        insert = "INSERT OR IGNORE INTO matched VALUES (?, ?, ?)"
        return bool(self._connection.execute(insert, (at, sensor, run)).rowcount)

    def _keys_of(self, info: SensorInfo, model: str) -> tuple[int, int]:
        if (info, model) not in self._keys:
            self.query("INSERT OR IGNORE INTO sensors (id) VALUES (?)", info.id)
            sensor = self.value("SELECT sensor FROM sensors WHERE id = ?", info.id)
            facts = sensor, info.number, info.entry, info.label, model
            columns = "(sensor, number, entry, label, model)"
            find = f"SELECT guise FROM guises WHERE {columns} IS (?, ?, ?, ?, ?)"
            if not self.query(find, *facts):
                self.query("INSERT INTO guises VALUES (NULL, ?, ?, ?, ?, ?)", *facts)
            self._keys[info, model] = sensor, self.value(find, *facts)
        return self._keys[info, model]

    def begin_import(self, file: str) -> int:
        """Returns the number of a new import, which has no rows yet."""
        with self._change():
            name = file.encode(errors="replace").decode()
            facts = self._new_run(), int(time.time()), name
            self.query("INSERT INTO imports VALUES (NULL, ?, ?, ?, 0, 1, 0)", *facts)
            return int(self.value("SELECT last_insert_rowid()"))

    def add_to_import(self, number: int, rows: Iterable[Row]) -> list[Outcome]:
        """Returns what became of each row."""
        with self._change():
            run = self.value("SELECT run FROM imports WHERE number = ?", number)
            outcomes = self._insert(rows, run)
            self.query(
                "UPDATE imports SET rows = rows + ?, first = ?, last = ? WHERE number = ?",
                sum(outcome in _ADDED for outcome in outcomes),
                *self._span(run),
                number,
            )
        return outcomes

    def imports(self) -> list[Import]:
        """Returns those that have added rows and have not been undone, the earliest first."""
        query = "SELECT number, time, file, rows FROM imports WHERE rows ORDER BY number"
        return [Import(*each) for each in self.query(query)] if self.has_table("imports") else []

    def undo_import(self, number: int) -> int:
        """Removes the rows that an import has added, and returns their count."""
        with self._change():
            # Its own span, since 0.4.0 would record its later readings in the import's run.
            find = "SELECT first, last, run FROM imports WHERE number = ? AND rows"
            if not (found := self.query(find, number)):
                raise Error(f"the history has no import {number}")
            self.query("UPDATE imports SET rows = 0 WHERE number = ?", number)
            return self._remove("time BETWEEN ? AND ? AND run = ?", *found[0])

    def remove_sensor(self, sensor_id: str) -> int:
        """Removes all of a sensor's rows, and returns their count."""
        with self._change():
            sensor = self.value("SELECT sensor FROM sensors WHERE id = ?", sensor_id)
            by_run = "SELECT count(*), run FROM readings WHERE sensor = ? GROUP BY run"
            self._connection.executemany(
                "UPDATE imports SET rows = max(rows - ?, 0) WHERE run = ?",
                self.query(by_run, sensor),
            )
            return self._remove("sensor = ?", sensor)

    def _remove(self, condition: str, *values: object) -> int:
        execute = self._connection.execute
        for (at,) in execute(f"SELECT time FROM readings WHERE {condition}", values):
            self._touch(at)
        removed = execute(f"DELETE FROM readings WHERE {condition}", values).rowcount
        # A name that no row has any more must not attract a later import.
        execute("DELETE FROM guises WHERE guise NOT IN (SELECT DISTINCT guise FROM readings)")
        execute("DELETE FROM sensors WHERE sensor NOT IN (SELECT sensor FROM guises)")
        self._note_removal()
        return removed

    def _note_removal(self) -> None:
        """Tells a download that is under way that it would miss rows."""
        self.query("INSERT INTO revisions VALUES (NULL)")


def to_tenths(value: float) -> int | None:
    """Returns a value as the file has it."""
    return None if isnan(value) else round(value * 10)
