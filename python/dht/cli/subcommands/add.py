# SPDX-License-Identifier: GPL-2.0
"""`dht add`."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from ... import entries
from ...doctor import advice
from ...errors import Error
from ...sensor import LIMITS, Sensor
from ...setup.changes import Change
from .. import limits
from ..editing import run_edit
from ..options import PIN_HELP


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "sensor",
        metavar="SENSOR",
        help=f"{PIN_HELP}. A sensor that is there already also goes by its device or its label",
    )
    parser.add_argument("--label", help="a name for the sensor, such as attic")
    parser.add_argument("--model", help="the kind of sensor, such as dht11; auto detects it")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=_setting,
        metavar="NAME=VALUE",
        help="any other setting, such as temp_offset=-0.4; may be repeated. Without a VALUE,"
        " the setting returns to its default",
    )


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f'"{text}" is not NAME=VALUE')
    return name.strip().lower(), value


def run(options: Namespace) -> bool:
    given = {"label": options.label, "model": options.model} | dict(options.set)
    settings = {name: value.strip() for name, value in given.items() if value is not None}
    for model in (settings.get("model"), entries.model(options.sensor)):
        if re.sub(r"[- ]", "", model or "").lower() in advice.AHT20_PARTS:
            raise Error(advice.AHT20)
    new_pin = settings.get("power_gpio", options.sensor)

    def edit(change: Change) -> list[Sensor]:
        sensor = change.add(options.sensor, settings)
        change.warnings += limits.bare_number_warnings(sensor, settings)
        if any(name in LIMITS or name.endswith("_delay") for name in settings):
            change.notices += limits.sentences(sensor)
        return [sensor]

    return run_edit(options, new_pin, edit)
