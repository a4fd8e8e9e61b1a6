# SPDX-License-Identifier: GPL-2.0
"""`dht list`, `dht read` and `dht watch`."""

import itertools
import sys
import time
from argparse import Namespace

from .. import lookup, records
from ..errors import NoSuchSensor
from ..sensor import Sensor
from .formats import Csv, JsonLines, Table, print_json_array


def list_sensors(options: Namespace) -> bool:
    sensors = lookup.sensors()
    if not sensors:
        print(f"dht: {lookup.how_to_begin()}", file=sys.stderr)
    if options.json:
        print_json_array(list(records.read_each(sensors)))
    else:
        output = _output(options, sensors)
        for record in records.read_each(sensors):
            output.write(record)
    return True


def read(options: Namespace) -> bool:
    sensors = _chosen(options.sensors)
    output, all_answered = _output(options, sensors), True
    for record in map(records.read, sensors):
        output.write(record)
        all_answered &= record.error is None
    if not all_answered:
        print("dht: a read failed; `dht doctor` says what to try", file=sys.stderr)
    return all_answered


def watch(options: Namespace) -> bool:
    sensors = _chosen(options.sensors)
    output = _output(options, sensors, timed=True)
    for turn in range(options.count) if options.count else itertools.count():
        if turn:
            time.sleep(options.interval)
        # Without names, sensors may come and go. The loss of a named one is an error.
        named = map(records.read, sensors)
        for record in named if options.sensors else records.read_each(lookup.sensors()):
            output.write(record)
    return True


def _chosen(names: list[str]) -> list[Sensor]:
    sensors = [lookup.find(name) for name in names] or lookup.sensors()
    if not sensors:
        raise NoSuchSensor(lookup.how_to_begin())
    return sensors


def _output(
    options: Namespace, sensors: list[Sensor], *, timed: bool = False
) -> Table | JsonLines | Csv:
    if options.json:
        return JsonLines()
    if options.csv:
        return Csv()
    labels = [sensor.label for sensor in sensors]
    return Table(labels, fahrenheit=options.fahrenheit, timed=timed)
