# SPDX-License-Identifier: GPL-2.0
"""Keeps readers from a sensor that is in the list, but does not have its id and offsets yet.

dht-config and the commands that edit hold this lock for that time. dist/config/lock.sh is the other
half, and says why there are two files.
"""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from . import locking

_WRITERS_LOCK, _BUSY_MARKER = "/run/dht-config.lock", "/run/dht-config.busy"
# dht-config takes some seconds on a Pi Zero.
_READERS_PATIENCE_S = 20


@contextmanager
def hold() -> Iterator[None]:
    """For root: dht-config and readers wait meanwhile. Raises Error if the lock stays taken."""
    with locking.among_root(_WRITERS_LOCK, "the dht command"):
        with suppress(FileNotFoundError):
            os.unlink(_BUSY_MARKER)
        marker = os.open(_BUSY_MARKER, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        try:
            fcntl.flock(marker, fcntl.LOCK_EX)
            os.fchmod(marker, 0o644)
            yield
        finally:
            os.unlink(_BUSY_MARKER)
            os.close(marker)


def is_held() -> bool:
    """Returns whether sensors are being set up. Anyone can ask, and that holds up nobody."""
    with suppress(OSError), open(_BUSY_MARKER, "rb") as marker:
        return not locking.try_acquire(marker.fileno(), fcntl.LOCK_SH)
    return False


def wait() -> None:
    """Returns once no sensors are being set up, or after 20 seconds."""
    what = "while the sensors are being set up"
    locking.wait_until(lambda: not is_held(), what, _READERS_PATIENCE_S)
