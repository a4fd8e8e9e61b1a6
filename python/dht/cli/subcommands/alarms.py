# SPDX-License-Identifier: GPL-2.0
"""`dht alarms`."""

from __future__ import annotations

import json
import logging
import sys
from argparse import ArgumentParser, Namespace
from datetime import datetime

from ... import lookup
from ...alarms import observer, overview, process, quiet, state, wording
from ...alarms.overview import ENDED, Row
from ...alarms.watches import Watches
from ...errors import Error
from ..formats import print_columns
from ..options import SENSOR_HELP, require_root

_PAST_SHOWN = 20


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--all", action="store_true", help=f"show every past alarm, not the latest {_PAST_SHOWN}")
    add("--json", action="store_true", help="print every alarm as JSON, in Celsius")
    add(
        "--quiet",
        metavar="SENSOR",
        help=f"end the reminders of this sensor's present alarms: {SENSOR_HELP}",
    )
    add(
        "--deliver",
        action="store_true",
        help="keep running, and tell the receivers of each change, as the service dht-alarms does",
    )


def run(options: Namespace) -> bool:
    if options.deliver:
        from ...alarms import service

        require_root(options, "deliver alarms")
        logging.basicConfig(format="%(message)s", level=logging.INFO)
        service.run()
    elif options.quiet is not None:
        require_root(options, "end reminders")
        _end_reminders(options.quiet)
    else:
        _show(options)
    return True


def _end_reminders(name: str) -> None:
    raised = state.read().raised
    # A sensor whose watch has lapsed may not be running.
    chosen = [alarm for alarm in raised if name in (alarm.name, alarm.entry)]
    if not chosen:
        sensor_id = lookup.find(name).id
        chosen = [alarm for alarm in raised if alarm.sensor_id == sensor_id]
    if not chosen:
        raise Error(f"{name} has no alarm with reminders")
    earlier = quiet.read() & {alarm.number for alarm in raised}
    quiet.write(earlier | {alarm.number for alarm in chosen})
    for alarm in chosen:
        print(f"No more reminders that {alarm.name} is {wording.condition(alarm.kind)}.")
    print("You will hear when it ends, and of any new alarm.")


def _show(options: Namespace) -> None:
    seen = observer.observe(Watches())
    rows = overview.rows(observer.now(), seen)
    hidden = 0 if options.all else max(sum(row.state == ENDED for row in rows) - _PAST_SHOWN, 0)
    if options.json:
        print(json.dumps([_fields(row) for row in rows], indent=2))
    elif rows:
        heading = ["STATE", "SENSOR", "ALARM", "START", "END", "WORST", "LIMIT"]
        print_columns([heading, *map(_cells, rows[: len(rows) - hidden])])
        if hidden:
            print(f"There are {hidden} earlier ones, which --all shows.")
    else:
        print("No alarm is raised, and none has been.")
    if not process.is_running():
        print(f"dht: {process.NOT_RUNNING}. Run: {process.HOW_TO_START}", file=sys.stderr)


def _cells(row: Row) -> list[str]:
    alarm = row.alarm
    times = (alarm.start, alarm.end)
    values = (alarm.worst, alarm.limit)
    return [
        row.state + ", quiet" * row.is_quiet,
        alarm.name or "the Pi",
        wording.condition(alarm.kind),
        *("" if it is None else f"{datetime.fromtimestamp(it):%Y-%m-%d %H:%M}" for it in times),
        *("" if it is None else wording.value(alarm.kind, it, alarm.fahrenheit) for it in values),
    ]


def _fields(row: Row) -> dict[str, object]:
    alarm = row.alarm
    return {
        "state": row.state,
        "id": alarm.sensor_id,
        "name": alarm.name,
        "alarm": alarm.kind,
        "start": wording.iso_time(alarm.start),
        "end": None if alarm.end is None else wording.iso_time(alarm.end),
        "worst": alarm.worst,
        "limit": alarm.limit,
        "quiet": row.is_quiet,
    }
