# SPDX-License-Identifier: GPL-2.0
"""`dht plot`. It needs no driver, so a PC can draw a Pi's log."""

from __future__ import annotations

import logging
import math
import mmap
import os
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from datetime import datetime
from pathlib import Path

from ... import entries, lookup
from ...errors import Error, NoSuchSensor
from ...history.sources import Source
from ...logs import cells
from ...logs.series import Series, credible_period, join, span
from ...logs.zones import LoggedZone, Offsets
from ...reading import to_fahrenheit
from ..log_options import add_log_options, read_options
from ..options import SENSOR_HELP, require_library, usage_error

_FORMS = ("png", "svg")
# What it reserves, of which it uses two thirds.
_MATPLOTLIB_BYTES = 150_000_000
_UNITS_S = {"m": 60, "min": 60, "h": 3600, "d": 86400, "w": 7 * 86400}


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help="a CSV log of `dht watch --append` or another program, or the history of `dht serve`",
    )
    add(
        "words",
        nargs="*",
        default=[],
        metavar="FILE|SENSOR",
        help=f"further files, and the sensors to draw: {SENSOR_HELP} (default: every sensor)",
    )
    period = parser.add_mutually_exclusive_group().add_argument
    period("--last", type=_duration, metavar="TIME", help="only the log's last 90m, 24h, 7d or 2w")
    period(
        "--since", type=_moment, metavar="DATE", help="only from 2026-04-01 or '2026-04-01 18:00'"
    )
    add(
        "-o",
        "--output",
        metavar="PICTURE",
        help="the picture's file, whose name ends in .png or .svg (default: FILE with .png as its"
        " ending)",
    )
    add("-F", "--fahrenheit", action="store_true", help="show degrees Fahrenheit")
    add_log_options(parser)


def _duration(text: str) -> float:
    found = re.fullmatch(r"([0-9]{1,6}(?:[.,][0-9]+)?) ?([a-z]+)", text.strip().lower())
    if found and found[2] in _UNITS_S and (count := float(found[1].replace(",", "."))):
        return count * _UNITS_S[found[2]]
    raise ArgumentTypeError(f'"{text}" is not a time such as 90m, 24h, 7d or 2w')


def _moment(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text.strip()).astimezone()
    except (ValueError, OverflowError):
        raise ArgumentTypeError(f'"{text}" is not a date such as 2026-04-01') from None


def _is_file(word: str) -> bool:
    """A label stays one beside a file of its name, unless that has an ending or a folder."""
    return word.lower().endswith(".csv") or (bool(re.search("[./]", word)) and os.path.isfile(word))


def run(options: Namespace) -> bool:
    if options.output is not None and _form(options.output) not in _FORMS:
        usage_error(
            options, f'the picture\'s name must end in .png or .svg, unlike "{options.output}"'
        )
    require_library("drawing", "matplotlib", "matplotlib")
    try:
        return _draw(options)
    except MemoryError:
        pass
    raise Error("out of memory. Draw a part of the log with --since, or draw it on a PC")


def _load(files: list[str], options: Namespace) -> tuple[list[Series], list[str], LoggedZone]:
    """Returns each sensor's rows, the notes on the files, and the time zone of the rows."""
    since = options.since.timestamp() if options.since else -math.inf
    pieces, notes, offsets = list[Series](), list[str](), Offsets()
    for file in files:
        source = Source(file, read_options(options), since)
        pieces += source.series
        notes += source.notes + source.assumptions
        offsets.update(source.offsets)
    return join(pieces), notes, LoggedZone(offsets)


def _draw(options: Namespace) -> bool:
    files = list(dict.fromkeys([options.file, *filter(_is_file, options.words)]))
    logged, notes, zone = _load(files, options)
    output = Path(options.output or Path(options.file).with_suffix(".png"))
    if output.exists() and any(map(output.samefile, files)):
        raise Error(f"the picture would replace the log {output}; name another with --output")
    if not logged:
        raise Error(f"{', '.join(files)} has no readings{' that late' * bool(options.since)}")
    chosen = _chosen(logged, [word for word in options.words if word not in files])
    if not options.since:
        notes += _narrow(logged, options.last or math.inf)
    named = _by_name([series for series in chosen if series.seconds])
    if not named:
        raise Error("the sensors that were named have no readings in that time")
    if all(math.isnan(value) for series in named.values() for value in series.temperature):
        raise Error(f"every read of {', '.join(named)} in {options.file} failed; nothing to draw")

    _make_room_for_matplotlib()
    # It would talk about its font cache.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    try:
        from ...logs import chart
    except ImportError as error:
        reason = str(error).strip().rpartition("\n")[2]
        raise Error(f"matplotlib does not start, perhaps for want of memory: {reason}") from None

    picture, is_legible = chart.render(named, zone, _form(output), fahrenheit=options.fahrenheit)
    try:
        output.write_bytes(picture)
    except OSError as error:
        raise Error(f'cannot write "{output}": {error.strerror}') from None
    if not is_legible:
        notes.append("the fonts here lack some letters of a label; an .svg picture shows them")
    for note in notes:
        print(f"dht: {note}", file=sys.stderr)
    for name, series in named.items():
        print(f"{name}: {_summary(series, options.fahrenheit)}")
    first, last = (datetime.fromtimestamp(end, zone) for end in span(named.values()))
    print(f"Drew {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} in {output}.")
    return True


def _make_room_for_matplotlib() -> None:
    """Short of memory, the arithmetic library below it hangs or aborts, and raises nothing."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        mmap.mmap(-1, _MATPLOTLIB_BYTES, mmap.MAP_PRIVATE).close()
    except OSError:
        raise MemoryError from None


def _form(path: str | Path) -> str:
    return Path(path).suffix[1:].lower()


def _narrow(logged: list[Series], last_s: float) -> list[str]:
    """Keeps the last seconds of the rows whose dates are credible. Returns any note."""

    def keep(first: float, last: float) -> int:
        before = sum(len(series.seconds) for series in logged)
        for series in logged:
            series.keep(first, last)
        return before - sum(len(series.seconds) for series in logged)

    first, _ = span(logged)
    strays = keep(*credible_period(logged))
    _, last = span(series for series in logged if series.seconds)
    if last - last_s > first:
        keep(last - last_s, last)
    note = (
        f"left out {strays} row{'s' * (strays > 1)} far from the others, as from a clock"
        f" that was not set. To draw all, add --since {datetime.fromtimestamp(first):%Y-%m-%d}"
    )
    return [note] if strays else []


def _chosen(logged: list[Series], names: list[str]) -> list[Series]:
    def fits(name: str, series: Series) -> bool:
        name = cells.to_label(name)
        return any(
            lookup.numbers_named(name, {-1 if number is None else number: (entry, label)})
            for _, number, entry, label in series.infos
        )

    for name in names:
        if not any(fits(name, series) for series in logged):
            there_are = ", ".join(_by_name(logged))
            raise NoSuchSensor(f'the log has no pin, device or label "{name}"; it has: {there_are}')
    return [each for each in logged if not names or any(fits(name, each) for name in names)]


def _by_name(chosen: list[Series]) -> dict[str, Series]:
    """Namesakes are told apart by their files or their pins, and then by counting."""
    named: dict[str, Series] = {}
    for each in chosen:
        name, namesakes = each.name or "sensor", [it for it in chosen if it.name == each.name]
        if len({it.file for it in namesakes}) > 1:
            name = f"{name} ({each.file})"
        elif len(namesakes) > 1:
            name = f"{name} ({entries.name(each.infos[-1].entry)})"
        names = (f"{name} #{turn}" if turn > 1 else name for turn in range(1, len(chosen) + 1))
        named[next(free for free in names if free not in named)] = each
    return named


def _summary(series: Series, fahrenheit: bool) -> str:
    reads, failed = len(series.seconds), sum(map(math.isnan, series.temperature))
    parts = [f"{reads} read{'s' * (reads != 1)}, {failed} failed"]
    for column, unit in ((series.temperature, "°C"), (series.humidity, "%")):
        if good := {value for value in column if not math.isnan(value)}:
            lowest, highest = round(min(good), 1), round(max(good), 1)
            if fahrenheit and unit == "°C":
                parts.append(f"{to_fahrenheit(lowest)} to {to_fahrenheit(highest)} °F")
            else:
                parts.append(f"{lowest} to {highest} {unit}")
    return ", ".join(parts)
