# SPDX-License-Identifier: GPL-2.0
"""Finds out why there is no reading, and what to do about it."""

from collections.abc import Iterator, Sequence

from .. import lookup, sysfs
from . import alarms, configuration, installation, sensors, storage
from .finding import Finding


def examine(names: Sequence[str] = ()) -> Iterator[Finding]:
    """Yields the findings on the named sensors or all, from the kernel outward.

    Raises NoSuchSensor for a wrong name.
    """
    chosen = [lookup.find(name) for name in names if sysfs.is_loaded()]
    yield from installation.examine()
    yield from storage.examine()
    yield from configuration.examine()
    if sysfs.is_loaded():
        chosen = chosen or lookup.sensors()
        yield from sensors.examine(chosen)
    yield from alarms.examine(chosen)
