# SPDX-License-Identifier: GPL-2.0
"""A sensor appears a moment before it has its id, label and offsets.

dht-config and the commands that edit hold a lock for that time, and those that record wait for it.
"""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# dht-config's own.
_LOCK = "/run/dht-config"
# dht-config takes some seconds on a Pi Zero. Anyone could hold the lock for longer.
_LONGEST_WAIT_S, _STEP_S = 20, 0.1


@contextmanager
def hold() -> Iterator[None]:
    """dht-config cannot run meanwhile."""
    lock = os.open(_LOCK, os.O_WRONLY | os.O_CREAT, 0o644)
    try:
        os.fchmod(lock, 0o644)
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield
    finally:
        os.close(lock)


def wait() -> None:
    with suppress(OSError), open(_LOCK, "rb") as lock:
        for _ in range(round(_LONGEST_WAIT_S / _STEP_S)):
            with suppress(BlockingIOError):
                return fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
            time.sleep(_STEP_S)
