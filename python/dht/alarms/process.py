# SPDX-License-Identifier: GPL-2.0
"""How others find the service. dist/alarm goes by the same two files, and wakes it."""

from __future__ import annotations

import fcntl
import os
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import Error

FOLDER = Path("/run/dht-alarms")
WAKE = signal.SIGUSR1
NOT_RUNNING = "the service dht-alarms is not running, so no message is sent and no alarm is logged"
HOW_TO_START = "sudo systemctl enable --now dht-alarms"
# dist/alarm holds the lock for a moment, to see whether it is free.
_LOCK_TRIES, _LOCK_PAUSE_S = 20, 0.1


@contextmanager
def the_only_one(folder: Path = FOLDER) -> Iterator[None]:
    """Marks this process as the service. Raises Error if there is one already."""
    folder.mkdir(exist_ok=True)
    # Only root can open the lock, so that no user can hold it.
    with open(os.open(folder / "lock", os.O_WRONLY | os.O_CREAT, 0o600), "wb") as lock:
        for _ in range(_LOCK_TRIES):
            with suppress(BlockingIOError):
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            time.sleep(_LOCK_PAUSE_S)
        else:
            raise Error("alarms are being delivered already, as by the service dht-alarms")
        (folder / "pid").write_text(f"{os.getpid()}\n")
        try:
            yield
        finally:
            (folder / "pid").unlink(missing_ok=True)


def is_running(folder: Path = FOLDER) -> bool:
    """Anyone may ask."""
    try:
        os.kill(int((folder / "pid").read_text()), 0)
    except PermissionError:
        return True
    except (OSError, ValueError):
        return False
    return True


def wake(folder: Path = FOLDER) -> None:
    """Has the service look now, if it is running. Only root can."""
    with suppress(OSError, ValueError), (folder / "lock").open("rb") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            os.kill(int((folder / "pid").read_text()), WAKE)


def complaint(folder: Path = FOLDER) -> str:
    """Returns why the service cannot write its files, or "". This one is in RAM."""
    with suppress(OSError):
        return (folder / "complaint").read_text()
    return ""


def set_complaint(text: str, folder: Path = FOLDER) -> None:
    if text != complaint(folder):
        with suppress(OSError):
            (folder / "complaint").write_text(text)
