# SPDX-License-Identifier: GPL-2.0
"""For tests that last days of virtual time."""

from . import driver
from .simulator import BOARD


def prepare() -> None:
    """Ends what would take most of such a test's time: wake-ups, and the simulator's waiting."""
    for name, value in (
        ("kernel/watchdog", 0),
        ("vm/compaction_proactiveness", 0),
        ("vm/stat_interval", 3600),
    ):
        driver.write(f"/proc/sys/{name}", value)
    BOARD["undisturbed"] = False
