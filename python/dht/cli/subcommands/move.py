# SPDX-License-Identifier: GPL-2.0
"""`dht move`."""

from argparse import ArgumentParser, Namespace

from ..editing import run_edit
from ..options import PIN_HELP, SENSOR_HELP


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("sensor", metavar="SENSOR", help=SENSOR_HELP)
    parser.add_argument("pin", metavar="PIN", help=f"where its data wire is: {PIN_HELP}")
    parser.add_argument(
        "--swap", action="store_true", help="if another sensor has PIN, give that one the old pin"
    )


def run(options: Namespace) -> bool:
    sensor, pin = options.sensor, options.pin
    return run_edit(options, pin, lambda change: change.move(sensor, pin, may_swap=options.swap))
