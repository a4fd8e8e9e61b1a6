# SPDX-License-Identifier: GPL-2.0
"""`dht remove`."""

from argparse import ArgumentParser, Namespace

from ... import entries
from ...setup import driver, programs
from ...setup.changes import Change
from ..editing import prepare, print_side_effects
from ..options import SENSOR_HELP


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("sensor", metavar="SENSOR", help=SENSOR_HELP)


def run(options: Namespace) -> bool:
    dht_config = prepare(options)
    with driver.edit_lock("dht remove"):
        change = Change()
        entry = change.remove(options.sensor)
        print_side_effects(change, entry)
        is_sound = programs.apply_file(dht_config)
    print(f"{entries.name(entry)} is removed. Any other sensors keep their numbers.")
    return is_sound
