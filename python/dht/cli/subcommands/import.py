# SPDX-License-Identifier: GPL-2.0
"""`dht import`."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from itertools import islice

from ... import lookup
from ...errors import Error
from ...history import conversion
from ...history.files import default_path
from ...history.store import Outcome, Store
from ...history.view import View
from ...logs.reader import Reader
from ...logs.rows import SensorInfo
from ..options import add_dates, add_history, is_day_first

# A running `dht serve` waits for each write.
_ROWS_AT_ONCE = 20_000


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="a log from `dht watch --append`")
    add_history(parser)
    add_dates(parser)


def run(options: Namespace) -> bool:
    path = options.history or default_path()
    # A file that cannot be read shows before anything is added.
    counts = {file: sum(1 for _ in Reader(file, is_day_first(options))) for file in options.files}
    with Store(path, create=True) as store:
        for file, count in counts.items():
            with View(path) as view:
                known = [*view.infos(), *_running()]
            reader, added = Reader(file, is_day_first(options)), 0
            remaining = conversion.imported(reader, known)
            while part := list(islice(remaining, _ROWS_AT_ONCE)):
                added += sum(n for (_, it), n in store.add(part).items() if it != Outcome.DUPLICATE)
            for note in reader.notes:
                print(f"dht: {note}", file=sys.stderr)
            print(f"{file}: added {added} rows to {path}; {count - added} were there already.")
    return True


def _running() -> list[SensorInfo]:
    with suppress(Error):
        return [
            SensorInfo(each.id, each.number, each.entry, each.label) for each in lookup.sensors()
        ]
    return []
