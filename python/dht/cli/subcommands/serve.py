# SPDX-License-Identifier: GPL-2.0
"""`dht serve`."""

from __future__ import annotations

import logging
import signal
from argparse import ArgumentParser, Namespace

from ...history.buffered import BufferedHistory
from ...history.files import default_path
from ..options import add_history, add_interval, port, require_library


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--listen",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="where to serve the page: :: is for the whole network, with no login, and 0.0.0.0"
        " the same without IPv6 (default: %(default)s, which is for this computer alone)",
    )
    parser.add_argument("--port", type=port, default=8422, help="(default: %(default)s)")
    add_history(parser)
    add_interval(parser, 60)


def run(options: Namespace) -> bool:
    require_library("the page", "waitress", "waitress")
    require_library("the page", "bottle", "bottle")
    from ...web import application, server
    from ...web.monitor import Monitor

    logging.basicConfig(format="dht: %(message)s", level=logging.INFO)
    history = BufferedHistory(options.history or default_path())
    monitor = Monitor(history)
    address = server.start(application.make(monitor.live, history), options.listen, options.port)
    logging.info("recording in %s; the page is at %s", history.path, address)
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    try:
        monitor.run(options.interval)
    except KeyboardInterrupt:
        return True
    finally:
        history.write()
