# SPDX-License-Identifier: GPL-2.0
"""Asks one free pin for a sensor, and leaves the pin and the list as they were."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager

from .. import config_lock, results, sysfs
from ..results import ReadResult
from ..sensor import Sensor
from . import driver, header

_ENDING_SIGNALS = {signal.SIGINT, signal.SIGHUP, signal.SIGTERM, signal.SIGQUIT}


@contextmanager
def _uninterrupted() -> Iterator[None]:
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _ENDING_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def probe_pin(pin: int) -> ReadResult | None:
    """Returns what a sensor on the pin would give, or None if the pin is not free.

    Raises Error if the driver refuses the pin, or a lock stays taken.
    """
    with driver.edit_lock("dht find"), config_lock.hold(), _uninterrupted():
        if header.why_unavailable(pin):
            return None
        before = sysfs.list_words()
        # At the end, so that no reader of a vacant number gets this pin's values.
        with header.preserve_pull(pin):
            driver.set_list([*before, str(pin)])
            try:
                return results.read(Sensor(str(pin)))
            finally:
                driver.set_list(before)
