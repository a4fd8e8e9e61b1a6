# SPDX-License-Identifier: GPL-2.0
"""Writes to the driver's list and settings."""

from __future__ import annotations

import os
import stat
from contextlib import AbstractContextManager

from .. import locking, sysfs
from ..errors import Error
from ..sensor import Sensor
from .kernel_log import driver_messages

_LOCK = "/run/dht.lock"


class Refused(Error):
    """The driver did not take a write, for the reason in the text."""

    def __init__(self, reason: str, errno: int | None = None) -> None:
        super().__init__(reason)
        self.errno = errno


def is_writable() -> bool:
    return os.access(sysfs.GPIOLIST, os.W_OK)


def edit_lock(program: str) -> AbstractContextManager[None]:
    """Keeps root's programs from undoing each other's changes, or saving temporary settings.

    Others that wait for it are told of `program`. Raises Error if the lock stays taken.
    """
    return locking.among_root(_LOCK, program)


def setting_names(sensor: Sensor) -> list[str]:
    files = os.scandir(f"{sysfs.CLASS}/dht{sensor.number}")
    names = [file.name for file in files if file.stat().st_mode == stat.S_IFREG | 0o644]
    return sorted(name for name in names if name != "uevent")


def changed_settings(sensor: Sensor) -> dict[str, str]:
    try:
        return {name: sensor[name] for name in sensor["changed"].split()}
    except FileNotFoundError:
        raise Error(sysfs.TOO_OLD) from None


def set_list(words: list[str]) -> list[str]:
    """Returns the driver's warnings."""
    return _store(sysfs.GPIOLIST, " ".join(words))


def set_value(sensor: Sensor, name: str, value: str) -> list[str]:
    """Returns the driver's warnings."""
    return _store(f"{sysfs.CLASS}/dht{sensor.number}/{name}", value)


def _store(path: str, text: str) -> list[str]:
    try:
        with driver_messages() as messages, open(path, "wb", buffering=0) as file:
            file.write(f"{text}\n".encode(errors="surrogateescape"))
    except OSError as error:
        reason = messages[-1] if messages else f'"{text}": {error.strerror}'
        raise Refused(reason, error.errno) from None
    return messages
