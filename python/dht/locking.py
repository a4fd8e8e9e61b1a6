# SPDX-License-Identifier: GPL-2.0
"""File locks whose waits are neither silent nor endless."""

import fcntl
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from .errors import Error

# dist/config/lock.sh has the same times. A wait this short is usual, and is not mentioned.
_SILENT_WAIT_S = 2
# An edit takes some seconds on a Pi Zero, and its measurement up to ten more.
_PATIENCE_S = 60
_POLL_S = 0.1


def wait_until(is_done: Callable[[], bool], what: str, patience_s: float) -> bool:
    """Returns whether `is_done` came true in time. A long wait prints `dht: waiting WHAT`."""
    began, has_told = time.monotonic(), False
    while not is_done():
        waited = time.monotonic() - began
        if waited >= patience_s:
            return False
        if waited >= _SILENT_WAIT_S and not has_told:
            print(f"dht: waiting {what}", file=sys.stderr, flush=True)
            has_told = True
        time.sleep(_POLL_S)
    return True


def try_acquire(descriptor: int, operation: int) -> bool:
    """Returns whether `flock` gave the lock at once."""
    with suppress(BlockingIOError):
        fcntl.flock(descriptor, operation | fcntl.LOCK_NB)
        return True
    return False


def acquire(descriptor: int, operation: int, holder: str, patience_s: float) -> bool:
    """Returns whether `flock` gave the lock in time. `holder` says who is being waited for."""
    return wait_until(lambda: try_acquire(descriptor, operation), f"for {holder}", patience_s)


@contextmanager
def among_root(path: str, program: str) -> Iterator[None]:
    """Holds a lock in the name of `program`. Only root can open its file, so no user can take it.

    Raises Error, naming the holder, if the lock stays taken for a minute.
    """
    with open(os.open(path, os.O_RDWR | os.O_CREAT, 0o600), "r+b", buffering=0) as file:
        holder = file.read().decode(errors="replace").strip() or "another program"
        if not acquire(file.fileno(), fcntl.LOCK_EX, holder, _PATIENCE_S):
            raise Error(f"gave up waiting for {holder}. Let it finish or end it, and try again")
        file.truncate(0)
        os.pwrite(file.fileno(), f"{program} (process {os.getpid()})\n".encode(), 0)
        yield
