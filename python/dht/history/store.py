# SPDX-License-Identifier: GPL-2.0
"""The history's file."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from math import inf, isnan, nan
from pathlib import Path
from typing import Any

from ..errors import Error
from ..logs.rows import Row, SensorInfo

FORMAT = 1
SERVICE_PATH = "/var/lib/dht-serve/history.sqlite"
# The lengths of the periods whose extremes are kept ready, for a week, a month and a year.
STEPS_S = (600, 3600, 43200)

_APPLICATION = int.from_bytes(b"dhth", "big")
_MARK = b"SQLite format 3\0"
# A long read is made in parts, since a writer has to wait for each.
_PART = 2000
_LOCK_WAIT_S = 10
_EARLIEST, _LATEST = -(2**62), 2**62
# Time comes first in each key, so that a write changes few pages and a view reads few.
_SCHEMA = f"""
CREATE TABLE sensors (sensor INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE);
CREATE TABLE guises (
    guise INTEGER PRIMARY KEY, sensor INTEGER NOT NULL, number INTEGER, entry TEXT, label TEXT,
    model TEXT
);
CREATE TABLE runs (run INTEGER PRIMARY KEY, first INTEGER NOT NULL, last INTEGER NOT NULL);
CREATE TABLE readings (
    time INTEGER, sensor INTEGER, run INTEGER NOT NULL, guise INTEGER NOT NULL,
    temperature INTEGER, humidity INTEGER, age TEXT, error TEXT, alarms TEXT,
    PRIMARY KEY (time, sensor)
) WITHOUT ROWID;
CREATE TABLE extremes (
    step INTEGER, time INTEGER, sensor INTEGER,
    temperature_low INTEGER, temperature_high INTEGER, humidity_low INTEGER, humidity_high INTEGER,
    PRIMARY KEY (step, time, sensor)
) WITHOUT ROWID;
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT};
"""
_SUM_UP = """
INSERT OR REPLACE INTO extremes
SELECT :step, :start, sensor, min({}), max({}), min({}), max({}) FROM {}
time >= :start AND time < :start + :step GROUP BY sensor
"""
_FROM_READINGS = _SUM_UP.format(*["temperature"] * 2, *["humidity"] * 2, "readings WHERE")
_FROM_FINER = _SUM_UP.format(
    *("temperature_low", "temperature_high", "humidity_low", "humidity_high"),
    "extremes WHERE step = :finer AND",
)


def default_path() -> str:
    if os.geteuid() == 0:
        return SERVICE_PATH
    folder = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    return f"{folder}/dht/history.sqlite"


def is_history(path: str) -> bool:
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False
    with open(path, "rb") as file:
        return file.read(len(_MARK)) == _MARK


class Store:
    """For one thread. Values are kept in tenths."""

    def __init__(self, path: str, *, create: bool = False) -> None:
        self._path = path
        self._keys: dict[tuple[SensorInfo, str], tuple[int, int]] = {}
        with self._explained():
            if create:
                Path(path).parent.mkdir(parents=True, exist_ok=True)
            # Even a reader has to write, to undo what a power cut has left half done.
            address = f"{Path(path).absolute().as_uri()}?mode={'rwc' if create else 'rw'}"
            self._database = sqlite3.connect(
                address, timeout=_LOCK_WAIT_S, isolation_level=None, uri=True
            )
            try:
                self._check(create)
            except BaseException:
                self._database.close()
                raise

    def __enter__(self) -> Store:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            reason = error.strerror if isinstance(error, OSError) else error
            raise Error(f'cannot use the history "{self._path}": {reason}') from None

    def _all(self, query: str, *values: object) -> list[Any]:
        with self._explained():
            return self._database.execute(query, values).fetchall()

    def _check(self, create: bool) -> None:
        self._all("PRAGMA synchronous = EXTRA")
        if create and not self._all("SELECT 1 FROM sqlite_master"):
            self._database.executescript(f"BEGIN IMMEDIATE; {_SCHEMA} COMMIT;")
        if self._all("PRAGMA application_id") != [(_APPLICATION,)]:
            raise Error(f'"{self._path}" is not a history of `dht serve`')
        if (found := self._all("PRAGMA user_version")[0][0]) != FORMAT:
            raise Error(f'"{self._path}" has format {found}, which needs a later release of dht')

    def add(self, rows: Iterable[Row]) -> int:
        """All or none. A row whose sensor has one for that second is left out of the count."""
        added, periods, remaining = 0, set(), iter(rows)
        with self._explained(), self._database:
            self._database.execute("BEGIN IMMEDIATE")
            self._keys.clear()
            while part := list(islice(remaining, _PART)):
                added += self._insert(part)
                periods |= {int(row.seconds) // STEPS_S[0] * STEPS_S[0] for row in part}
            for finer, step in zip((0, *STEPS_S), STEPS_S):
                periods = {start // step * step for start in periods}
                self._database.executemany(
                    _FROM_FINER if finer else _FROM_READINGS,
                    ({"step": step, "start": start, "finer": finer} for start in sorted(periods)),
                )
        return added

    def _insert(self, rows: list[Row]) -> int:
        """A new run begins where the time goes back."""
        latest = self._all("SELECT run, first, last FROM runs ORDER BY run DESC LIMIT 1")
        run, first, last = latest[0] if latest else (0, inf, inf)
        runs, values = {}, []
        for row in rows:
            time, (model, *details) = int(row.seconds), row.details
            if time < last:
                run, first = run + 1, time
            last = time
            runs[run] = run, first, last
            sensor, guise = self._keys_of(row.sensor, model)
            tenths = (
                None if isnan(it) else round(it * 10) for it in (row.temperature, row.humidity)
            )
            values.append((time, sensor, run, guise, *tenths, *details))
        insert = "INSERT OR IGNORE INTO readings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"
        if added := self._database.executemany(insert, values).rowcount:
            self._database.executemany(
                "INSERT OR REPLACE INTO runs VALUES (?, ?, ?)", runs.values()
            )
        return added

    def _keys_of(self, guise: SensorInfo, model: str) -> tuple[int, int]:
        if (guise, model) not in self._keys:
            self._all("INSERT OR IGNORE INTO sensors (id) VALUES (?)", guise.id)
            ((sensor,),) = self._all("SELECT sensor FROM sensors WHERE id = ?", guise.id)
            facts = sensor, guise.number, guise.entry, guise.label, model
            columns = "(sensor, number, entry, label, model)"
            find = f"SELECT guise FROM guises WHERE {columns} IS (?, ?, ?, ?, ?)"
            if not self._all(find, *facts):
                self._all("INSERT INTO guises VALUES (NULL, ?, ?, ?, ?, ?)", *facts)
            self._keys[guise, model] = sensor, self._all(find, *facts)[0][0]
        return self._keys[guise, model]

    def infos(self) -> dict[int, tuple[SensorInfo, str]]:
        """Each with its model, the earliest first."""
        query = (
            "SELECT guise, id, number, entry, label, model FROM guises JOIN sensors USING (sensor)"
        )
        return {
            key: (SensorInfo(*rest), model)
            for key, *rest, model in self._all(f"{query} ORDER BY 1")
        }

    def rows(self, since: float = -inf, until: float = inf) -> Iterator[Row]:
        """In the order in which they were recorded."""
        start, end = int(max(since, _EARLIEST)), int(min(until, _LATEST))
        query = (
            "SELECT time, sensor, guise, temperature, humidity, age, error, alarms FROM readings"
            " WHERE (time, sensor) > (?, ?) AND time <= ? AND run = ? ORDER BY time, sensor LIMIT ?"
        )
        runs = "SELECT * FROM runs WHERE last >= ? AND first <= ? ORDER BY run"
        guises: dict[int, tuple[SensorInfo, str]] = {}
        for run, first, last in self._all(runs, start, end):
            after = max(first, start), 0
            while part := self._all(query, *after, min(last, end), run, _PART):
                after = part[-1][:2]
                for time, _, key, celsius, percent, *details in part:
                    if key not in guises:
                        guises = self.infos()
                    guise, model = guises[key]
                    yield Row(time, _value(celsius), _value(percent), guise, (model, *details))

    def extremes(self, step_s: int, since: float, until: float) -> Iterator[tuple[Any, ...]]:
        """For each period and sensor: the id, the period's start, and two lows and highs."""
        query = (
            "SELECT id, time, temperature_low, temperature_high, humidity_low, humidity_high"
            " FROM extremes JOIN sensors USING (sensor)"
            " WHERE step = ? AND time > ? AND time <= ? ORDER BY time"
        )
        for sensor_id, time, *tenths in self._all(query, step_s, int(since) - step_s, int(until)):
            yield sensor_id, time, *map(_value, tenths)


def _value(tenths: int | None) -> float:
    return nan if tenths is None else tenths / 10
