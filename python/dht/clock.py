# SPDX-License-Identifier: GPL-2.0
"""What the kernel knows of the time. A Pi has no battery, so its date is wrong after a boot."""

import ctypes
import time
from pathlib import Path

# `struct timex` of adjtimex(2) as C longs, with room to spare, and the place of its `maxerror`.
_TIMEX_LONGS, _MAXERROR = 64, 3
# The kernel's NTP_PHASE_LIMIT: `maxerror` has this value while no time server corrects the clock.
_UNSYNCHRONIZED_US = 16_000_000


def uptime_s() -> float:
    """Returns the seconds since the boot, which setting the date does not change."""
    return time.clock_gettime(time.CLOCK_BOOTTIME)


def boot_id() -> str:
    """Returns a text that differs from one boot to the next. Raises OSError without /proc."""
    return Path("/proc/sys/kernel/random/boot_id").read_text().strip()


def is_synchronized() -> bool:
    """Returns whether a time server has set the clock, or False if the kernel does not say."""
    # With `modes` at zero, the call changes nothing.
    timex = (ctypes.c_long * _TIMEX_LONGS)()
    return bool(ctypes.CDLL(None).adjtimex(timex) >= 0 and timex[_MAXERROR] < _UNSYNCHRONIZED_US)
