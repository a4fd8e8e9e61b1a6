# SPDX-License-Identifier: GPL-2.0
"""The rig's folders, its commands, and results that are made once and kept."""

import fcntl
import hashlib
import os
import shutil
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

PROJECT = Path("/project")
CACHE = Path("/cache")
SHARED = Path("/shared")
LOGS = PROJECT / "build/logs"
CORES = os.process_cpu_count() or 1


class RigError(Exception):
    """A step failed; the message says which, and what it printed."""


def say(message: str) -> None:
    print(f"==> {message}", flush=True)


def run(*command: str | Path, cwd: Path = PROJECT, stdin: str = "") -> str:
    """Runs a command to its end, and returns all that it printed."""
    done = subprocess.run(
        command,
        cwd=cwd,
        input=stdin,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        check=False,
    )
    if done.returncode:
        raise RigError(f"{' '.join(map(str, command))} failed:\n{done.stdout[-8000:]}")
    return done.stdout


def digest(*inputs: str) -> str:
    return hashlib.sha256("\0".join(inputs).encode()).hexdigest()[:12]


@contextmanager
def exclusive(name: str) -> Iterator[None]:
    """Keeps out other threads and processes that give the same name."""
    (CACHE / "locks").mkdir(exist_ok=True)
    with (CACHE / "locks" / name).open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def once(folder: Path, progress: str, fill: Callable[[Path], None]) -> Path:
    """Has `fill` make the folder, unless an earlier call ran to its end."""
    done = folder.with_name(folder.name + ".done")
    with exclusive(folder.name):
        if not done.exists():
            say(f"{progress} (once)")
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            fill(folder)
            done.touch()
    return folder
