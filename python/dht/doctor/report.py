# SPDX-License-Identifier: GPL-2.0
"""What a bug report needs, in blocks of `name: value` lines."""

import os
import platform
import re
from collections.abc import Iterator
from contextlib import suppress

from .. import __version__, lookup, sysfs
from ..errors import Error
from ..sensor import Sensor
from ..setup.config_file import PATH, ConfigFile
from . import installation, wire


def lines() -> Iterator[str]:
    """Yields the whole report."""
    yield from _block("system", system())
    with suppress(Error, OSError):
        rows = ConfigFile().text.splitlines()
        # Indented, so that a section is not taken for a block.
        yield from _block(str(PATH), (f"  {row}" for row in rows if row.strip()[:1] not in "#;"))
    for sensor in lookup.sensors() if sysfs.is_loaded() else []:
        device = f"dht{sensor.number}"
        yield from _block(device, _files(sensor))
        for trace in ("last_frame", "last_failure"):
            yield from _block(f"{device} {trace}", _trace(f"{sysfs.DEBUG}/{device}/{trace}"))


def _block(title: str, rows: Iterator[str]) -> list[str]:
    return ["", f"[{title}]", *rows]


def system() -> Iterator[str]:
    """Yields the lines on the versions, the kernel and the board."""
    kernel = os.uname()
    yield f"command: {__version__} on Python {platform.python_version()}"
    yield f"driver: {installation.versions()}"
    yield f"kernel: {kernel.release} {kernel.version} {kernel.machine}"
    with suppress(OSError):
        for name in re.findall(r'(?m)^PRETTY_NAME="?([^"\n]*)', sysfs.read("/etc/os-release")):
            yield f"system: {name}"
    for name, path in {
        "board": "/sys/firmware/devicetree/base/model",
        "load": "/proc/loadavg",
        "gpiolist": sysfs.GPIOLIST,
    }.items():
        with suppress(OSError):
            yield f"{name}: " + sysfs.read(path).rstrip("\0")


def _files(sensor: Sensor) -> Iterator[str]:
    for name in sorted(set(os.listdir(f"{sysfs.CLASS}/dht{sensor.number}")) - {"uevent"}):
        # Some are folders, write only, or empty before the first reading.
        with suppress(OSError):
            yield f"{name}: " + "; ".join(sensor[name].splitlines())
    yield from (f"stats/{name}: {count}" for name, count in sensor.stats.items())
    for name, figure in wire.estimates(sensor)._asdict().items():
        yield f"wire/{name}: {'unknown' if figure is None else figure}"


def _trace(path: str) -> Iterator[str]:
    try:
        yield from sysfs.read(path).splitlines()
    except PermissionError:
        yield "missing: only root can read the edges; run this again with sudo"
    except OSError:
        yield "missing: run `sudo mount -t debugfs debugfs /sys/kernel/debug`, and this again"
