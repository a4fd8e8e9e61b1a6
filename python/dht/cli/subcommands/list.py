# SPDX-License-Identifier: GPL-2.0
"""`dht list`."""

import sys
from argparse import ArgumentParser, Namespace

from ... import lookup, results
from ..formats import output_for, print_json_array
from ..options import add_formats


def add_options(parser: ArgumentParser) -> None:
    add_formats(parser)


def run(options: Namespace) -> bool:
    sensors = lookup.sensors()
    if not sensors:
        print(f"dht: {lookup.no_sensors_hint()}", file=sys.stderr)
    if options.json:
        print_json_array(list(results.read_each(sensors)))
    else:
        output = output_for(options, sensors, with_limits=True)
        for result in results.read_each(sensors):
            output.write(result)
    return True
