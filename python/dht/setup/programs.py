# SPDX-License-Identifier: GPL-2.0
"""The system's programs that load the driver and apply its file."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys

from .. import sysfs
from ..errors import Error


def find(name: str) -> str | None:
    """Returns a program's path, or None. It also looks in sbin, which `su` leaves out of PATH."""
    return shutil.which(name, path=f"{os.environ.get('PATH', os.defpath)}:/usr/sbin:/sbin")


def load_driver() -> None:
    """Tries to load the driver. A failure shows at its first use, as DriverNotLoaded."""
    if not sysfs.is_loaded() and (modprobe := find("modprobe")):
        subprocess.run([modprobe, "--quiet", "dht"], check=False)


def dht_config() -> str:
    """Returns the path of dht-config. Raises Error if it is missing."""
    if path := find("dht-config"):
        return path
    raise Error("dht-config is missing. It comes with the driver, so install that first")


def apply_file(program: str) -> bool:
    """Runs dht-config, prints the file's mistakes, and returns whether it has none."""
    done = subprocess.run([program], capture_output=True, check=False)
    print(done.stderr.decode(errors="replace"), end="", file=sys.stderr)
    return done.returncode == 0
