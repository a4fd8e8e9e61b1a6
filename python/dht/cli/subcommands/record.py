# SPDX-License-Identifier: GPL-2.0
"""`dht record`."""

import sys
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import suppress

from ... import lookup
from ...doctor.recording import MOST_TRIES, Recording
from ...errors import Error
from ...setup import driver
from ..options import SENSOR_HELP, require_root

_LONGEST_MINUTES = 30
# How many lines of progress go to a log or a mail, where each stays.
_STEPS = 10


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("sensor", metavar="SENSOR", help=SENSOR_HELP)
    add("--minutes", type=_minutes, default=3, help="how long to record (default: %(default)s)")
    add("-o", "--output", metavar="FILE", help="a new file (default: dht-DATE-TIME.txt)")


def _minutes(text: str) -> float:
    with suppress(ValueError):
        if 0 < (minutes := float(text.replace(",", "."))) <= _LONGEST_MINUTES:
            return minutes
    raise ArgumentTypeError(f'"{text}" is not a number of minutes up to {_LONGEST_MINUTES}')


def run(options: Namespace) -> bool:
    require_root(options, "see a sensor's signal")
    with driver.edit_lock("dht record"):
        _record(options)
    return True


def _record(options: Namespace) -> None:
    recording = Recording(lookup.find(options.sensor))
    path = options.output or time.strftime("dht-%Y%m%d-%H%M%S.txt")
    try:
        file = open(path, "x", encoding="utf-8")  # noqa: SIM115
    except OSError as error:
        raise Error(f'cannot make "{path}": {error.strerror}') from None
    print(f"Recording for {options.minutes:g} minutes. Ctrl+C ends it early, and keeps the file.")
    with file:
        try:
            _follow(recording, options.minutes * 60)
        except KeyboardInterrupt:
            print(file=sys.stderr)
        except Error as error:
            kept = f"{path} has the {len(recording.tries)} tries before that"
            raise Error(f"the recording was cut short: {error}. {kept}") from None
        finally:
            file.write(recording.text())
    print(*recording.summary(), sep="\n")
    print(f"Please attach {path} to your report, and say what the sensor and its cable are.")


def _follow(recording: Recording, seconds: float) -> None:
    began, shown = time.monotonic(), 0
    with recording.running():
        while (share := (time.monotonic() - began) / seconds) < 1:
            recording.take_more()
            if len(recording.tries) >= MOST_TRIES:
                break
            text = f"{share:4.0%}: {len(recording.tries)} tries, {recording.good} good"
            if sys.stderr.isatty():
                print(text, end="\r", file=sys.stderr, flush=True)
            elif int(share * _STEPS) > shown:
                shown = int(share * _STEPS)
                print(text, file=sys.stderr)
