# SPDX-License-Identifier: GPL-2.0
"""`dht history`."""

from __future__ import annotations

import os
import shlex
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...errors import Error
from ...history import backup, files, importing, matching
from ...history.database import Damaged
from ...history.sources import Source
from ...history.store import Store
from ...history.view import View
from ..import_report import import_files, period
from ..options import add_history, usage_error

# What each action takes.
_ARGUMENTS = {"list": "", "undo": "NUMBER", "remove": "SENSOR", "backup": "FILE", "rescue": ""}
# Within SQLite's integers.
_MOST_DIGITS = 18


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "action",
        nargs="?",
        default="list",
        choices=_ARGUMENTS,
        metavar="ACTION",
        help="`list` shows the sensors and the imports, and is the default. `undo NUMBER` takes an"
        " import out again, and `remove SENSOR` all of a sensor's readings. `backup FILE` makes a"
        " copy. `rescue` checks the history, and saves what can be read of a damaged one",
    )
    add("argument", nargs="?", metavar="ARGUMENT", help="the action's number, sensor or file")
    add("--yes", action="store_true", help="really remove the sensor's readings")
    add_history(parser)


def run(options: Namespace) -> bool:
    action, argument = options.action, options.argument
    if bool(argument) != bool(wanted := _ARGUMENTS[action]):
        usage_error(options, f"the form is `{f'dht history {action} {wanted}'.strip()}`")
    path = options.history or files.default_path()
    if not (os.path.lexists(path) or files.damaged(path)):
        hint = ". The service's needs sudo" * (os.geteuid() != 0)
        raise Error(f'there is no history at "{path}"{hint}')
    if action == "undo":
        if not argument.isdecimal() or len(argument) > _MOST_DIGITS:
            usage_error(options, f'"{argument}" is not the number of an import')
        with Store(path) as store:
            print(f"Removed the {store.undo_import(int(argument))} rows of import {argument}.")
    elif action == "remove":
        _remove(path, argument, is_confirmed=options.yes)
    elif action == "backup":
        backup.write(path, Path(argument))
        print(f"Copied {path} to {argument}.")
    elif action == "rescue":
        _rescue(path)
    else:
        _list(path)
    for kept in files.damaged(path):
        remedy = files.command("rescue", path)
        print(f"dht: earlier readings are in {kept}; `{remedy}` brings them back", file=sys.stderr)
    return True


def _list(path: str) -> None:
    with View(path) as view, Store(path) as store:
        sensors, imports = view.sensors().values(), store.imports()
    print(f"{path} has readings of {len(sensors)} sensor{'s' * (len(sensors) != 1)}.")
    for each in sorted(sensors, key=lambda each: each.info.name.casefold()):
        print(f"  {each.info.name} (id {each.info.id}): {period(each.first_s, each.last_s)}")
    for number, time, file, rows in imports:
        print(f"Import {number}, on {period(time)}: {rows} rows from {file}")


def _remove(path: str, name: str, *, is_confirmed: bool) -> None:
    with View(path) as view:
        known = matching.known_sensors(view, ())
        if not (found := matching.find(name, known)):
            there_are = ", ".join(each.info.name for each in known) or "none"
            raise Error(f'the history has no sensor "{name}"; it has: {there_are}')
        subject = f'"{found.info.name}" (id {found.info.id})'
        if not is_confirmed:
            span = view.span_of(found.info.id)
            when = f", from {period(*span)}," if span else ""
            again = files.command(f"remove {shlex.quote(name)} --yes", path)
            raise Error(f"this deletes all readings of {subject}{when} for good. Run: {again}")
    with Store(path) as store:
        print(f"Removed the {store.remove_sensor(found.info.id)} rows of {subject}.")


def _rescue(path: str) -> None:
    try:
        if os.path.exists(path) and os.path.getsize(path):
            with View(path) as view:
                view.check()
    except Damaged:
        files.set_aside(path)
    if not (damaged := files.damaged(path)):
        print(f"{path} is sound, and there is nothing to rescue.")
    for kept in damaged:
        source = Source(kept, is_damaged=True)
        import_files(path, [source], importing.plan(path, [source], are_ours=True))
        print(f"The damaged file is now {files.mark_rescued(kept)}. You may delete it.")
