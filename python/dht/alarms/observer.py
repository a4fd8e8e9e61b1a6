# SPDX-License-Identifier: GPL-2.0
"""Looks at the clock, the driver and /etc/dht.conf."""

from __future__ import annotations

import time

from .. import clock, config_lock
from ..errors import DriverNotLoaded
from . import sensors
from .observation import Moment, Observation
from .watches import Watches


def now() -> Moment:
    # The time zone is often set after the service has started.
    time.tzset()
    # Eight digits tell a Pi's boots apart, and keep the log small.
    return Moment(clock.boot_id()[:8], clock.uptime_s(), time.time(), clock.is_synchronized())


def observe(watches: Watches) -> Observation:
    """Waits while a sensor is half set up. Raises Error if the driver's files cannot be read."""
    config_lock.wait()
    try:
        running = sensors.read_all()
    except DriverNotLoaded:
        return Observation({}, watches.read([]), is_loaded=False)
    return Observation(running, watches.read(running.values()))
