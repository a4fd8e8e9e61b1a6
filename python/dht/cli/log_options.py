# SPDX-License-Identifier: GPL-2.0
"""The options with which `dht import` and `dht plot` are told what a log does not say."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from datetime import tzinfo
from zoneinfo import ZoneInfo

from ..logs.options import DATE_ORDERS, ReadOptions
from ..logs.times import parse_offset


def add_log_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--dates",
        choices=DATE_ORDERS,
        help="whether a date such as 03/04/26 begins with the day, the month or the year. This is"
        " needed only if no date in the log shows it",
    )
    add(
        "--zone",
        type=_zone,
        help="the time zone of a log that names none, such as UTC, UTC+2 or Europe/Berlin"
        " (default: this computer's)",
    )
    add(
        "--unit",
        type=lambda text: text.lstrip("°")[:1].upper(),
        choices=("C", "F"),
        help="the unit of a log's temperatures, if it names none (default: C)",
    )
    column = "the title or number of the column with"
    add("--time", metavar="COLUMN", help=f"{column} the time, or of two, as Date,Time")
    add("--temperature", metavar="COLUMN", help=f"{column} the temperature")
    add("--humidity", metavar="COLUMN", help=f"{column} the humidity")
    add("--sensor", metavar="COLUMN", help=f"{column} the sensor's name")


def _zone(text: str) -> tzinfo:
    try:
        if text and (found := re.fullmatch(r"(?i)(?:UTC|GMT|Z)?([+-]\d\d?(?::?\d\d)?)?", text)):
            return parse_offset(found[1] or "")
        return ZoneInfo(text)
    except (ValueError, LookupError, OSError):
        examples = "UTC, UTC+2 or Europe/Berlin"
        raise ArgumentTypeError(f'"{text}" is not a time zone such as {examples}') from None


def read_options(options: Namespace) -> ReadOptions:
    """Returns what the options above have said."""
    texts = (getattr(options, name) or "" for name in ReadOptions._fields[1:])
    return ReadOptions(options.zone, *texts)
