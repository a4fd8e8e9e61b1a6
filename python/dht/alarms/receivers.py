# SPDX-License-Identifier: GPL-2.0
"""Who is told: the services of `dht notify`, and the programs in /etc/dht/alarm.d."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from . import storage
from .outbox import Receiver

PATH = Path("/etc/dht/receivers.json")
PROGRAMS = Path("/etc/dht/alarm.d")
# What editors and dpkg leave behind, as in dist/alarm.
_NO_PROGRAM = re.compile(r"^\.|(~|#|\.save|\.bak|\.dpkg-.*)$")


@dataclass
class _File:
    receivers: list[Receiver] = field(default_factory=list)


def read(path: Path = PATH) -> list[Receiver]:
    """Returns the services. Raises storage.Unreadable, and OSError for anyone but root."""
    receivers = storage.load(path, _File).receivers
    # One without a URL would be run as a program.
    if any(each.is_program for each in receivers):
        raise storage.Unreadable(f"{path} has a receiver without a URL")
    return receivers


def write(receivers: list[Receiver], path: Path = PATH) -> None:
    """Only root can read the file, since URLs hold passwords. Raises OSError."""
    storage.save(path, _File(receivers), mode=0o600)


def programs(folder: Path = PROGRAMS) -> list[Receiver]:
    """Returns the folder's executable files."""
    return [
        Receiver(str(path))
        for path in sorted(folder.glob("*"))
        if path.is_file() and os.access(path, os.X_OK) and not _NO_PROGRAM.search(path.name)
    ]


def scheme(url: str) -> str:
    """Returns the word that names the kind of service, or "". All that follows may be secret."""
    match = re.match(r"([a-z][a-z0-9]{1,15})://", url.lower())
    return match[1] if match else ""
