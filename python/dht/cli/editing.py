# SPDX-License-Identifier: GPL-2.0
"""What `dht add`, `dht move` and `dht remove` share."""

from __future__ import annotations

import errno
import sys
from argparse import Namespace
from collections.abc import Callable

from .. import entries
from ..doctor import advice, pins
from ..errors import Error
from ..sensor import Sensor
from ..setup import driver, measuring, programs
from ..setup.changes import Change
from ..setup.config_file import PATH
from .formats import Table
from .options import require_root


def run_edit(options: Namespace, new_pin: str, edit: Callable[[Change], list[Sensor]]) -> bool:
    """Makes the edit, and returns whether the file has no mistake and the edit's sensors answer.

    Raises Error if the edit is refused. `new_pin` is the pin to explain if that is for a busy one.
    """
    dht_config = prepare(options)
    with driver.edit_lock(options.parser.prog):
        change = Change()
        try:
            sensors = edit(change)
        except driver.Refused as refusal:
            raise Error(_explained(refusal, entries.normalize(new_pin))) from None
        print_side_effects(change, sensors[0].entry)
        is_sound = programs.apply_file(dht_config)
        for sensor in sensors:
            print(f"{entries.name(sensor.entry)} is {sensor.device}, and is saved in {PATH}.")
        outcomes = {sensor: measuring.measure_now(sensor) for sensor in sensors}
        answered = {result.entry for result in outcomes.values() if not result.error}
        change.known_sensors.answered = sorted({*change.known_sensors.answered, *answered})
        change.known_sensors.save()

    table = Table(sensors)
    for sensor, result in outcomes.items():
        table.write(result)
        if result.error:
            print(*advice.for_cause(result.error, sensor), sep="\n", file=sys.stderr)
    return is_sound and len(answered) == len(sensors)


def prepare(options: Namespace) -> str:
    """Loads the driver, and returns the path of dht-config. Raises Error for anyone but root."""
    require_root(options, f"change {PATH}")
    programs.load_driver()
    return programs.dht_config()


def print_side_effects(change: Change, subject: str) -> None:
    """Prints what the change did beyond what was asked for the entry `subject`."""
    for warning in change.warnings:
        print(f"dht: {warning}", file=sys.stderr)
    for notice in change.notices:
        print(notice)
    if others := [entries.name(entry) for entry in change.adopted if entry != subject]:
        print(f"Already running, and now saved too: {', '.join(others)}.")


def _explained(refusal: driver.Refused, entry: str) -> str:
    steps = pins.how_to_free(entry) if refusal.errno == errno.EBUSY else []
    return "\n".join([str(refusal), *steps, "Nothing was changed."])
