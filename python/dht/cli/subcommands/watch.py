# SPDX-License-Identifier: GPL-2.0
"""`dht watch`."""

from __future__ import annotations

import itertools
import sys
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable

from ...errors import DriverNotLoaded, NoSuchSensor
from ...polling import Poller
from ...results import ReadResult
from ..formats import output_for
from ..options import add_formats, add_interval, add_sensors, chosen_sensors

# How long a named sensor may be missing, as it is while it is moved or the driver is reloaded.
_GRACE_S = 60


def add_options(parser: ArgumentParser) -> None:
    add_sensors(parser)
    add_formats(parser)
    add_interval(parser, 2)
    parser.add_argument("--count", type=_count, metavar="N", help="stop after this many rounds")
    parser.add_argument(
        "--append",
        metavar="FILE",
        help="add each reading to this CSV file, in Celsius. The file is made if it is missing,"
        " and `dht plot` draws it",
    )


def _count(text: str) -> int:
    if text.isdecimal() and int(text) > 0:
        return int(text)
    raise ArgumentTypeError(f'"{text}" is not a whole number above 0')


def run(options: Namespace) -> bool:
    sensors = chosen_sensors(options.sensors)
    writers: list[Callable[[ReadResult], None]] = []
    if options.append is not None:
        from ...logs.appending import Log

        writers.append(Log(options.append).write)
    # Under cron or systemd, a table beside the log would only fill the mailbox or the journal.
    if not writers or options.json or options.csv or sys.stdout.isatty():
        writers.append(output_for(options, sensors, timed=True).write)
    named = {sensor.id: sensor.name for sensor in sensors} if options.sensors else {}
    poller, last_seen, was_loaded = Poller(), dict.fromkeys(named, time.monotonic()), True
    for turn in range(options.count) if options.count else itertools.count():
        if turn:
            time.sleep(poller.pause(options.interval))
        try:
            for result in poller.read(named):
                last_seen[result.id] = time.monotonic()
                for write in writers:
                    write(result)
        except DriverNotLoaded:
            if was_loaded:
                print("dht: the driver is gone; waiting for it to come back", file=sys.stderr)
            was_loaded, last_seen = False, dict.fromkeys(named, time.monotonic())
            continue
        was_loaded = True
        # Without names, sensors may come and go. The loss of a named one is an error.
        for sensor_id, name in named.items():
            if time.monotonic() - last_seen[sensor_id] > 2 * options.interval + _GRACE_S:
                raise NoSuchSensor(f"{name} is not in the list any more")
    return True
