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
    """Returns whether this process may change the list."""
    return os.access(sysfs.GPIOLIST, os.W_OK)


def edit_lock(program: str) -> AbstractContextManager[None]:
    """Keeps root's programs from undoing each other's changes, or saving temporary settings.

    Others that wait for it are told of `program`. Raises Error if the lock stays taken.
    """
    return locking.among_root(_LOCK, program)


def setting_names(sensor: Sensor) -> list[str]:
    """Returns the names of the settings that the loaded driver has, sorted."""
    files = os.scandir(f"{sysfs.CLASS}/dht{sensor.number}")
    names = [file.name for file in files if file.stat().st_mode == stat.S_IFREG | 0o644]
    return sorted(name for name in names if name != "uevent")


def changed_settings(sensor: Sensor) -> dict[str, str]:
    """Returns the settings that are not at their defaults. Raises Error for a driver of 0.1.0."""
    try:
        return {name: sensor[name] for name in sensor["changed"].split()}
    except FileNotFoundError:
        raise Error(sysfs.TOO_OLD) from None


def set_list(words: list[str]) -> list[str]:
    """Replaces the list, and returns the driver's warnings. Raises Refused."""
    return _store(sysfs.GPIOLIST, " ".join(words))


def set_value(sensor: Sensor, name: str, value: str) -> list[str]:
    """Writes one of a sensor's files, and returns the driver's warnings. Raises Refused."""
    return _store(f"{sysfs.CLASS}/dht{sensor.number}/{name}", value)


def _store(path: str, text: str) -> list[str]:
    try:
        with driver_messages() as messages, open(path, "wb", buffering=0) as file:
            file.write(f"{text}\n".encode(errors="surrogateescape"))
    except OSError as error:
        reason = messages[-1] if messages else f'"{text}": {error.strerror}'
        raise Refused(reason, error.errno) from None
    return messages
