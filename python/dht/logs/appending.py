# SPDX-License-Identifier: GPL-2.0
"""Adds rows to a log, in the form that the log has."""

from __future__ import annotations

import fcntl
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from .. import locking
from ..errors import Error
from ..results import ReadResult
from .layout import Layout, detect

# Longer than any row.
_BLOCK = 4096
# Another `dht` holds the lock for one row.
_LOCK_WAIT_S = 5


class Log:
    """Opens the file anew for each row, so that others may move it, save it or add to it."""

    def __init__(self, path: str) -> None:
        """Makes the file if it is missing. Raises Error if it is no log, or cannot be written."""
        self._path = path
        # Any fault shows now, and not after the first measurement.
        with self._opened():
            pass

    def write(self, result: ReadResult) -> None:
        """Adds a row. Raises Error."""
        with self._opened() as (file, layout):
            file.write(layout.row(result).encode(layout.encoding))

    @contextmanager
    def _opened(self) -> Iterator[tuple[BinaryIO, Layout]]:
        if os.path.exists(self._path) and not os.path.isfile(self._path):
            raise Error(f'cannot log to "{self._path}": it is not an ordinary file')
        try:
            with open(self._path, "a+b") as file:
                # Anyone who can read the log can hold its lock, and must not stop the logging.
                holder = f"another program that has {self._path}"
                locking.acquire(file.fileno(), fcntl.LOCK_EX, holder, _LOCK_WAIT_S)
                yield file, self._prepare(file)
        except OSError as error:
            raise Error(f'cannot log to "{self._path}": {error.strerror}') from None

    def _prepare(self, file: BinaryIO) -> Layout:
        """Leaves the file with a heading, and with a whole last line."""
        end = _end_of_text(file)
        heading = Layout().heading().encode()
        file.seek(0)
        start = file.read(min(end, _BLOCK)).removeprefix("\N{BYTE ORDER MARK}".encode())
        if end < len(heading) and (heading.startswith(start) or start.isspace()):
            file.truncate(0)
            file.write(heading)
            return Layout()
        layout = detect(file, self._path)
        self._mend_last_line(file, layout, end)
        return layout

    def _mend_last_line(self, file: BinaryIO, layout: Layout, end: int) -> None:
        line_end = layout.newline[-1].encode(layout.encoding)
        # In UTF-16, the last character may itself end in a zero.
        end += -end % len(line_end)
        if end != file.seek(0, os.SEEK_END):
            file.truncate(end)
        file.seek(max(end - _BLOCK, 0))
        last = file.read().rpartition(line_end)[2]
        if not last:
            return
        text = last.decode(layout.encoding, "replace")
        row = layout.split(text)
        if text.endswith("\r"):
            file.write(line_end)
        elif layout.may_be_cut(row) and text[0].isdecimal():
            # A number that has lost digits would pass for a reading.
            file.truncate(end - len(last))
            print(f"dht: {self._path}: removed a last line that was cut: {text}", file=sys.stderr)
        else:
            file.write(layout.newline.encode(layout.encoding))


def _end_of_text(file: BinaryIO) -> int:
    """A power failure can leave zeros where the data had not reached the card."""
    end = file.seek(0, os.SEEK_END)
    while end:
        start = file.seek(max(end - _BLOCK, 0))
        if text := file.read(end - start).rstrip(b"\0"):
            return start + len(text)
        end = start
    return 0
