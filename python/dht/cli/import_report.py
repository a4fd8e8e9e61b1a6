# SPDX-License-Identifier: GPL-2.0
"""Imports files, and prints which sensor got which rows."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from math import isnan

from ..errors import Error
from ..history import files, importing
from ..history.matching import Match, name_of
from ..history.sources import Source
from ..history.store import Outcome, Store
from ..logs.series import Series, span


def import_files(
    path: str, sources: Sequence[Source], matches: Sequence[Match], *, is_dry: bool = False
) -> None:
    """A dry run works on a copy, so that its counts are those of a real one. Raises Error."""
    if is_dry:
        with importing.scratch_copy(path) as copy, Store(copy, create=True) as store:
            for source in sources:
                _print(source, importing.run(store, source, matches), path, "would add")
        print("Nothing was changed.")
        return
    with Store(path, create=True) as store:
        for source in sources:
            try:
                report = importing.run(store, source, matches)
            except (Error, KeyboardInterrupt):
                advice = "Importing it again adds the rest, and nothing twice"
                print(f"dht: {source.path} may be imported in part. {advice}", file=sys.stderr)
                raise
            if _print(source, report, path, "added"):
                undo = files.command(f"undo {report.number}", path)
                print(f"  If any of this is wrong, first take the rows out again: {undo}")


def _print(source: Source, report: importing.Report, path: str, verb: str) -> int:
    """Returns the number of rows that were added."""
    for note in (*source.notes, *source.assumptions):
        print(f"dht: {note}", file=sys.stderr)
    total = sum((counts for _, counts in report.outcomes), Counter[Outcome]())
    print(
        f"{source.path}: {verb} {_added(total)} rows to {path};"
        f" {total[Outcome.DUPLICATE]} were there already."
    )
    for match, counts in report.outcomes:
        name, info = name_of(match.series), match.target.info
        kind = "the new sensor" if match.target.is_new else "the sensor"
        print(f'  {name}: {_added(counts)} rows to {kind} "{info.name}" (id {info.id})')
        print(f"    {_contents(match.series)}")
        if beside := counts[Outcome.ADDED_BESIDE]:
            print(f"    {beside} of them have the time of a row with other values. Both are kept.")
        if match.is_contradicted:
            print("    That sensor has other values for the same times, so check the name.")
        if lost := counts[Outcome.NO_ROOM]:
            print(f"    Left out {lost} rows, since a sensor can have only one row a second.")
    return _added(total)


def _added(counts: Counter[Outcome]) -> int:
    return counts[Outcome.ADDED] + counts[Outcome.ADDED_BESIDE]


def _contents(series: Series) -> str:
    """A wrong zone, unit or column shows in this line."""
    parts = [period(*span([series]))]
    for column, unit in ((series.temperature, "°C"), (series.humidity, "%")):
        if good := {value for value in column if not isnan(value)}:
            parts.append(f"{min(good):.1f} to {max(good):.1f} {unit}")
    return ", ".join(parts)


def period(*ends: float) -> str:
    """Returns one or two Unix times, as this computer's local time."""
    return " to ".join(f"{datetime.fromtimestamp(end):%Y-%m-%d %H:%M}" for end in ends)
