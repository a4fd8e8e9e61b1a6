# SPDX-License-Identifier: GPL-2.0
"""`dht import`."""

import os
import sys
from argparse import ArgumentParser, Namespace

from ...errors import Error
from ...history import files, importing
from ...history.sources import Source
from ..import_report import import_files
from ..log_options import add_log_options, read_options
from ..options import add_history


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a CSV log of any program, or another history")
    add(
        "--as",
        dest="names",
        action="append",
        default=[],
        metavar="[OLD=]NAME",
        help="the sensor that gets the rows: the label, id or pin of one in the history, or a new"
        " label. With several sensors in the files, OLD says which is meant",
    )
    add(
        "--same-sensors",
        action="store_true",
        help="the files are from this Pi, so their ids and pins mean what they mean here",
    )
    add("--dry-run", action="store_true", help="say what would be added, and change nothing")
    add_history(parser)
    add_log_options(parser)


def run(options: Namespace) -> bool:
    path = options.history or files.default_path()
    # Whatever cannot be read, or is unclear, shows before anything is added.
    sources = [Source(file, read_options(options)) for file in dict.fromkeys(options.files)]
    for source in sources:
        if os.path.exists(path) and os.path.samefile(source.path, path):
            raise Error(f"{source.path} is the history itself")
        if not source.series:
            raise Error(f"{source.path} has no readings")
    matches = importing.plan(path, sources, options.names, are_ours=options.same_sensors)
    import_files(path, sources, matches, is_dry=options.dry_run)
    has_service = os.path.lexists(os.path.dirname(files.SERVICE_PATH))
    if has_service and not options.history and path != files.SERVICE_PATH:
        print("dht: this is your own history. For the service's page, use sudo", file=sys.stderr)
    return True
