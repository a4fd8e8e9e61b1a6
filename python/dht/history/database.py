# SPDX-License-Identifier: GPL-2.0
"""The connection to a history's file, its tables, and what can go wrong with it."""

from __future__ import annotations

import errno
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, TypeVar

from ..errors import Error
from . import files

FORMAT = 1
# The lengths of the buckets whose extremes are kept ready, for a week, a month and a year.
STEPS_S = (600, 3600, 43200)
# Long enough for another program's write on a slow card.
LOCK_WAIT_S = 10.0

_APPLICATION = int.from_bytes(files.APPLICATION_ID, "big")
# Time comes first in each key, so that a write changes few pages and a view reads few.
_TABLES = {
    "sensors": "(sensor INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE)",
    "guises": """(
        guise INTEGER PRIMARY KEY, sensor INTEGER NOT NULL, number INTEGER, entry TEXT, label TEXT,
        model TEXT
    )""",
    "runs": "(run INTEGER PRIMARY KEY, first INTEGER NOT NULL, last INTEGER NOT NULL)",
    "readings": """(
        time INTEGER, sensor INTEGER, run INTEGER NOT NULL, guise INTEGER NOT NULL,
        temperature INTEGER, humidity INTEGER, age TEXT, error TEXT, alarms TEXT,
        PRIMARY KEY (time, sensor)
    ) WITHOUT ROWID""",
    "extremes": """(
        step INTEGER, time INTEGER, sensor INTEGER,
        temperature_low INTEGER, temperature_high INTEGER, humidity_low INTEGER,
        humidity_high INTEGER,
        PRIMARY KEY (step, time, sensor)
    ) WITHOUT ROWID""",
    # A file of 0.4.0 lacks the following until it is written to. That release ignores them.
    "clocks": "(run INTEGER PRIMARY KEY, boot TEXT, boot_time REAL, is_synchronized INTEGER)",
    "imports": """(
        number INTEGER PRIMARY KEY, run INTEGER, time INTEGER, file TEXT, rows INTEGER,
        first INTEGER, last INTEGER
    )""",
    "revisions": "(revision INTEGER PRIMARY KEY)",
}
_Self = TypeVar("_Self", bound="Database")


class Damaged(Error):
    """The file is a history, and a part of it cannot be read."""


class Locked(Error):
    """Another program holds the file. A later try may succeed."""


class WrongFile(Error):
    """The path is none that a history can be kept at. No later try will succeed."""


class Database:
    """An open history, for one thread. Each method raises Error, or one of its kinds above."""

    def __init__(self, path: str, *, create: bool = False, wait_s: float = LOCK_WAIT_S) -> None:
        self.path = path
        with self.translate_errors():
            if create:
                self._prepare()
            os.stat(path)
            # Even a reader has to write, to undo what a power cut has left half done.
            address = f"{Path(path).absolute().as_uri()}?mode=rw"
            self._connection = sqlite3.connect(
                address, timeout=wait_s, isolation_level=None, uri=True
            )
        try:
            self._check(create)
        except BaseException:
            self._connection.close()
            raise

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._connection.close()

    def _prepare(self) -> None:
        if os.path.isdir(self.path):
            raise WrongFile(f'cannot use the history "{self.path}": it is a folder')
        try:
            if not os.path.exists(self.path) or not os.path.getsize(self.path):
                files.prepare(self.path)
        except OSError as error:
            if error.errno in (errno.EACCES, errno.ENOTDIR, errno.ENOENT, errno.ENAMETOOLONG):
                raise WrongFile(
                    f'cannot make the history "{self.path}": {error.strerror}'
                ) from None
            raise

    def _check(self, create: bool) -> None:
        self.query("PRAGMA synchronous = EXTRA")
        # Rows that were removed must not come back when a damaged file is rescued.
        self.query("PRAGMA secure_delete = ON")
        if create and not self.query("SELECT 1 FROM sqlite_master"):
            with self.transaction():
                self.query(f"PRAGMA application_id = {_APPLICATION}")
                self.query(f"PRAGMA user_version = {FORMAT}")
        if not self.value("PRAGMA page_count"):
            raise Error(f'the history "{self.path}" is empty')
        if self.value("PRAGMA application_id") != _APPLICATION:
            raise WrongFile(f'"{self.path}" is not a history of `dht serve`')
        if (found := self.value("PRAGMA user_version")) != FORMAT:
            raise WrongFile(f'"{self.path}" has format {found}, which needs a later release of dht')
        if create:
            # Also one that root has copied here from a backup.
            with self.translate_errors():
                files.prepare(self.path)

    @contextmanager
    def translate_errors(self) -> Iterator[None]:
        """Turns the errors of SQLite and of the system into ours."""
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            reason = str(error.strerror if isinstance(error, OSError) else error)
            # Before Python 3.11, an error has no code. Those for damage have no subclass.
            if type(error) is sqlite3.DatabaseError or "decode to UTF-8" in reason:
                if files.is_history(self.path):
                    raise self.damaged() from None
                raise WrongFile(
                    f'"{self.path}" is not a history of `dht serve`: {reason}'
                ) from None
            if "locked" in reason:
                raise Locked(f'the history "{self.path}" is locked by another program') from None
            if "readonly" in reason or "unable to open" in reason:
                reason += self._owner_advice()
            raise Error(f'cannot use the history "{self.path}": {reason}') from None

    def damaged(self) -> Damaged:
        """Returns the error for a file that contradicts itself."""
        remedy = files.command("rescue", self.path)
        return Damaged(f'the history "{self.path}" is damaged. `{remedy}` saves what can be read')

    def _owner_advice(self) -> str:
        try:
            real = Path(self.path).resolve()
            is_foreign = real.stat().st_uid != real.parent.stat().st_uid == os.geteuid()
        except OSError:
            return ""
        remedy = f"sudo chown --reference={real.parent} {real}"
        return f". It belongs to another user, which `{remedy}` mends" * is_foreign

    def query(self, statement: str, *values: object) -> list[Any]:
        """Returns all rows at once, so that no lock outlasts the call."""
        with self.translate_errors():
            return self._connection.execute(statement, values).fetchall()

    def value(self, statement: str, *values: object) -> Any:  # noqa: ANN401
        """Returns the first cell, or None if there is no row."""
        rows = self.query(statement, *values)
        return rows[0][0] if rows else None

    def has_table(self, name: str) -> bool:
        return bool(self.query("SELECT 1 FROM sqlite_master WHERE name = ?", name))

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All of the changes within are made, or none."""
        with self.translate_errors(), self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            for name, columns in _TABLES.items():
                self._connection.execute(f"CREATE TABLE IF NOT EXISTS {name} {columns}")
            yield

    def check(self) -> None:
        """Reads the whole file. Raises Damaged unless it is sound."""
        if self.value("PRAGMA integrity_check(1)") != "ok":
            raise self.damaged()

    def copy_to(self, path: str) -> None:
        """Writes the file as it is at one moment, over whatever database is at `path`."""
        with self.translate_errors(), self._connection:
            # `backup` would wait for a lock for ever, so take that first.
            self._connection.execute("BEGIN")
            self.query("SELECT 1 FROM sqlite_master")
            try:
                with closing(sqlite3.connect(path)) as copy:
                    self._connection.backup(copy)
            except sqlite3.OperationalError as error:
                folder = os.path.dirname(os.path.abspath(path))
                raise Error(f'cannot copy the history to "{folder}": {error}') from None
