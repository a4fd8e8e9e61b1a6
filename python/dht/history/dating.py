# SPDX-License-Identifier: GPL-2.0
"""Which of two settings of the clock to believe, for the readings of one boot.

A reading's uptime is always right. Its date is that plus the time of the boot, which changes
whenever the clock is set.
"""

from __future__ import annotations

import time
from typing import NamedTuple

from .. import clock
from ..logs.times import UNSET_BEFORE_S

# A change of less than the history's resolution is no new setting.
SAME_SETTING_S = 1.0
# The tolerance of a common crystal. A correction within it says nothing of earlier readings.
_DRIFT = 50e-6
# No Pi has been off for longer, so a larger step forward is a slip such as 2099 for 2029.
_LONGEST_OFF_S = 10 * 365 * 86400
# Two looks at the clocks that take longer than this were interrupted.
_LOOK_S, _MOST_LOOKS = 0.1, 5


class Setting(NamedTuple):
    """A setting of the clock."""

    # The Unix time at which the system was started, according to this setting.
    boot_time: float
    # Whether a time server has vouched for it.
    is_synchronized: bool

    def is_same(self, other: Setting) -> bool:
        return abs(self.boot_time - other.boot_time) < SAME_SETTING_S


def current() -> Setting:
    """Returns how the clock is set now."""
    # Asked first, so that a wrong date never gets the word of the server that then corrects it.
    is_synchronized = clock.is_synchronized()
    for _ in range(_MOST_LOOKS):
        before, now = clock.uptime_s(), time.time()
        if clock.uptime_s() - before < _LOOK_S:
            break
    return Setting(now - before, is_synchronized)


def better(earlier: Setting, now: Setting) -> Setting:
    """Returns the setting by which to date the readings that were taken under `earlier`."""
    step = now.boot_time - earlier.boot_time
    if abs(step) < SAME_SETTING_S + _DRIFT * clock.uptime_s():
        return Setting(earlier.boot_time, earlier.is_synchronized or now.is_synchronized)
    if earlier.is_synchronized != now.is_synchronized:
        return now if now.is_synchronized else earlier
    was_unset = earlier.boot_time < UNSET_BEFORE_S
    return (
        now if was_unset or (now.boot_time >= UNSET_BEFORE_S and step < _LONGEST_OFF_S) else earlier
    )
