# SPDX-License-Identifier: GPL-2.0
"""`dht read`."""

import sys
from argparse import ArgumentParser, Namespace

from ... import results
from ...errors import Error
from ...reading import to_fahrenheit
from ..formats import output_for
from ..options import add_formats, add_sensors, chosen_sensors, usage_error

_FIELDS = (
    *("temperature", "humidity", "dew_point"),
    *("absolute_humidity", "vapour_pressure_deficit", "age"),
)


def add_options(parser: ArgumentParser) -> None:
    add_sensors(parser)
    add_formats(parser)
    parser.add_argument(
        "--field",
        type=lambda name: name.lower().replace("-", "_").replace("vapor_", "vapour_"),
        choices=_FIELDS,
        metavar="NAME",
        help="print only this number, and nothing if the read fails. NAME is temperature,"
        " humidity, dew_point, absolute_humidity (in g/m³), vapour_pressure_deficit (in kPa),"
        " or age (the seconds since the sensor answered)",
    )


def run(options: Namespace) -> bool:
    if options.field:
        return _read_field(options)
    sensors = chosen_sensors(options.sensors)
    output, all_answered = output_for(options, sensors), True
    for result in map(results.read, sensors):
        output.write(result)
        all_answered &= result.error is None
    if not all_answered:
        print("dht: a read failed; `dht doctor` says what to try", file=sys.stderr)
    return all_answered


def _read_field(options: Namespace) -> bool:
    """A bare number does not say whose it is, so either every sensor's is printed or none."""
    if options.json or options.csv:
        usage_error(options, "--field prints a bare number, so it does not go with --json or --csv")
    sensors = chosen_sensors(options.sensors)
    if len(sensors) > 1 and not options.sensors:
        example = f"dht read dht{sensors[0].number} --field {options.field}"
        raise Error(f"there are {len(sensors)} sensors; say which one, as in `{example}`")
    values = [getattr(sensor.read(), options.field) for sensor in sensors]
    if None in values:
        raise Error("air with a humidity of 0 % has no dew point")
    if options.fahrenheit and options.field in ("temperature", "dew_point"):
        values = [to_fahrenheit(value) for value in values]
    print(*values, sep="\n")
    return True
