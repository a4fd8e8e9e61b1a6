# SPDX-License-Identifier: GPL-2.0
"""Scripts ask this whether they can go on, and with the kernel driver they can on any board."""

from pathlib import Path

UNKNOWN, RASPBERRY_PI, BEAGLEBONE_BLACK = range(3)
# The original counts every later chip as a Pi 3's.
_VERSIONS, _LATEST = {b"brcm,bcm2835": 1, b"brcm,bcm2836": 2}, 3


def platform_detect() -> int:
    """Returns RASPBERRY_PI on every board."""
    return RASPBERRY_PI


def pi_version() -> int:
    """Returns 1, 2 or 3, by the board's chip."""
    try:
        names = Path("/proc/device-tree/compatible").read_bytes().split(b"\0")
    except OSError:
        return _LATEST
    return next((_VERSIONS[name] for name in names if name in _VERSIONS), _LATEST)


def pi_revision() -> int:
    """Returns the revision of the header's layout, which has been the second since 2012."""
    return 2
