# SPDX-License-Identifier: GPL-2.0
"""Is the driver built for this kernel, and loaded? Do old scripts reach it?"""

import importlib.util
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from .. import dropins, sysfs
from ..setup import programs
from .finding import Finding, Verdict

_MODULES = Path("/lib/modules")
_DKMS = Path("/var/lib/dkms/dht")
_FAILED_BUILDS = Path("/var/cache/dht")
_UNNUMBERED = "0.3.0 or older"
# Such as 6.18.40-v8-16k+. Those of Raspberry Pi's packages are like 6.18.34+rpt-rpi-v8.
_FROM_RPI_UPDATE = r"[0-9.]+(-rc[0-9]+)?(-v[78][\w-]*)?\+"
_OLDEST_KERNEL = [6, 12]
_ADAFRUIT = ("Adafruit_DHT", "adafruit_dht")
_DHT_RUN = (
    "Start such a script with `dht run SCRIPT` in place of `python3 SCRIPT`. That puts the"
    " stand-ins first, and brings a `board` of pin names if there is none.",
    "If the script has a virtual environment, run that command while the environment is active.",
)


def examine() -> Iterator[Finding]:
    """Yields findings on the installed and the loaded driver, and on Adafruit's libraries."""
    release, is_loaded = os.uname().release, sysfs.is_loaded()
    is_installed = _is_installed(_MODULES / release)
    if is_installed:
        yield Finding(Verdict.OK, f"the driver is installed for Linux {release}")
    elif not is_loaded:
        text = f"the driver is not installed for Linux {release}"
        yield Finding(Verdict.FAULT, text, _how_to_install(release))
    elif (_MODULES / release).exists():
        # A container has no such folder, and cannot tell.
        text = f"the driver is not installed for Linux {release}, so a reboot will lose it"
        yield Finding(Verdict.NOTE, text, _how_to_install(release))

    if is_loaded:
        yield _loaded_version()
    elif is_installed:
        steps = ["Run: sudo modprobe dht", "If that fails, `sudo dmesg | tail` says why."]
        yield Finding(Verdict.FAULT, "the driver is not loaded", steps)
    yield from _adafruit_libraries()


def versions() -> str:
    """Returns a text such as `0.3.0 is loaded, but 0.4.0 is installed`."""
    loaded = (sysfs.loaded_version() or _UNNUMBERED) if sysfs.is_loaded() else "none"
    installed = _installed_version()
    return f"{loaded} is loaded" + (
        f", but {installed} is installed" * (installed not in ("", loaded))
    )


def _installed_version() -> str:
    """Returns an empty text if modinfo cannot tell."""
    if not (modinfo := programs.find("modinfo")):
        return ""
    command = [modinfo, "--field=version", "dht"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return "" if done.returncode else done.stdout.strip() or _UNNUMBERED


def _loaded_version() -> Finding:
    loaded, installed = sysfs.loaded_version() or _UNNUMBERED, _installed_version()
    if installed in ("", loaded):
        return Finding(Verdict.OK, f"the driver is loaded, in version {loaded}")
    text = f"the driver is loaded in version {loaded}, but {installed} is installed"
    return Finding(Verdict.NOTE, text, ["Reboot, or run: sudo rmmod dht && sudo modprobe dht"])


def _is_installed(modules: Path) -> bool:
    return any(modules.glob("updates/**/dht.ko*")) or any(modules.glob("extra/dht.ko*"))


def _how_to_install(release: str) -> list[str]:
    if [int(part) for part in re.findall(r"\d+", release)[:2]] < _OLDEST_KERNEL:
        return ["It needs Linux 6.12 or later. Run: sudo apt update && sudo apt full-upgrade"]
    if any(Path("/var/lib/dpkg/info").glob("dht-modules*.list")):
        return ["It was built on a PC, for another kernel. Run `make deploy` there again."]
    if os.uname().machine == "aarch64" and sys.maxsize < 2**32:
        return ["A 32-bit system cannot build for its 64-bit kernel. Run `make deploy` on a PC."]

    steps = []
    if re.fullmatch(_FROM_RPI_UPDATE, release) and not (_MODULES / release / "build").exists():
        return [
            "This kernel is from rpi-update, and no package has the headers to build for it.",
            "To go back to the system's own kernel, run:"
            " sudo apt update && sudo apt install --reinstall raspi-firmware && sudo reboot",
        ]
    if not (_MODULES / release / "build").exists():
        steps.append(f"Get this kernel's headers: sudo apt install linux-headers-{release}")
    if _DKMS.exists():
        if (log := _FAILED_BUILDS / f"{release}.log").exists():
            steps.append(f"The failed build's output is in {log}")
        steps.append("Build it again, and see why if that fails: sudo dpkg-reconfigure dht-dkms")
    else:
        steps.append(
            "In the driver's source folder, run `sudo scripts/setup`, which fetches all it needs."
            " Or, without a package: make && sudo make install"
        )
    return steps


def _adafruit_libraries() -> Iterator[Finding]:
    ours = Path(dropins.__file__).parent
    for module in _ADAFRUIT:
        spec = importlib.util.find_spec(module)
        if spec and spec.origin and not Path(spec.origin).is_relative_to(ours):
            text = (
                f"`import {module}` gives Adafruit's library, which fights the driver for the pin"
            )
            yield Finding(Verdict.NOTE, text, _DHT_RUN)
