# SPDX-License-Identifier: GPL-2.0
"""`dht serve`."""

from __future__ import annotations

import logging
import signal
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import suppress

from ...errors import Error, NoSuchSensor
from ...freshness import period
from ...history.buffered import BufferedHistory, Latest
from ...history.files import default_path
from ...polling import Poller
from ...sensor import Sensor
from ..options import add_history, add_interval, port, require_library

# For a round in which several sensors retry.
_SLOW_ROUND_S = 30


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--listen",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="where to serve the page: 0.0.0.0 is for the whole network, with no login"
        " (default: %(default)s, which is for this computer alone)",
    )
    parser.add_argument("--port", type=port, default=8422, help="(default: %(default)s)")
    add_history(parser)
    add_interval(parser, 60)


def run(options: Namespace) -> bool:
    require_library("the page", "waitress", "waitress")
    require_library("the page", "bottle", "bottle")
    from ...web import application, server

    logging.basicConfig(format="dht: %(message)s", level=logging.INFO)
    recorder = BufferedHistory(options.history or default_path())
    address = server.start(application.make(recorder), options.listen, options.port)
    logging.info("recording in %s; the page is at %s", recorder.path, address)
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    rounds = Poller()
    try:
        while True:
            due = time.monotonic() + options.interval
            try:
                recorder.take_round(_results(rounds, options.interval))
            except (Error, OSError) as error:
                recorder.miss_round(str(error))
            time.sleep(max(due - time.monotonic(), 0))
    except KeyboardInterrupt:
        return True
    finally:
        recorder.write()


def _results(rounds: Poller, interval: float) -> Iterator[Latest]:
    for record in rounds.read():
        sensor = Sensor(record.entry)
        with suppress(NoSuchSensor, OSError):
            turn_s = max(interval, period(sensor))
            yield Latest(record, sensor.limits, 2 * turn_s + _SLOW_ROUND_S)
