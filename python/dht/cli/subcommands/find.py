# SPDX-License-Identifier: GPL-2.0
"""`dht find`."""

import sys
from argparse import ArgumentParser, Namespace

from ... import freshness, lookup
from ...doctor import pins
from ...errors import Error
from ...hints import with_sudo
from ...sensor import Sensor
from ...setup import header, probe, programs
from ..options import require_root

# The causes that a pin gives with nothing on it, or with something that is no sensor.
_NO_SENSOR = ("silent", "stuck_low", "noise", "gone")


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("-y", "--yes", action="store_true", help="do not ask before the pulses")


def run(options: Namespace) -> bool:
    require_root(options, "try the pins")
    programs.load_driver()
    sensors = lookup.sensors()
    known = {sensor.pin: sensor for sensor in sensors}
    free = []
    for pin in header.PINS:
        if pin in known:
            print(f"{_place(pin)} is dht{known[pin].number} already. {known[pin].label}".strip())
        elif reason := header.why_unavailable(pin):
            print(f"{_place(pin)} is left alone, since it is {reason}.")
        else:
            free.append(pin)
    if not free:
        raise Error("no pin is free")
    print(
        f"These pins will be pulled up, and low for some milliseconds: {', '.join(map(str, free))}."
    )
    print("That could switch a relay, or anything else that is wired to one of them.", flush=True)
    if not options.yes and not _is_agreed():
        raise Error("no pin was touched. To go on without the question, add --yes")

    found = []
    for pin in free:
        result = probe.probe_pin(pin)
        if result and result.error not in _NO_SENSOR:
            found.append(pin)
            what = f"a {result.model} at {result.temperature} °C, {result.humidity} %"
            if result.error:
                what = f"something that answers, but gave no reading ({result.error})"
            print(
                f"{_place(pin)} has {what}. To use it, run: {with_sudo(f'add {pin}')}", flush=True
            )
    return _sum_up(sensors, found)


def _sum_up(known: list[Sensor], found: list[int]) -> bool:
    """Returns false if the user's sensor is still missing: there is none, or one stays silent."""
    silent = [sensor for sensor in known if freshness.observe(sensor).cause == "silent"]
    for sensor in silent if found else []:
        move = with_sudo(f"move dht{sensor.number} {found[0] if len(found) == 1 else 'PIN'}")
        print(f"If that is {sensor.name}, which is silent where it is now, run instead: {move}")
    if found:
        return True
    if known and not silent:
        print("There is no further sensor on those pins.")
        return True
    print("No sensor answered on those pins. Check its power, and that DATA is on one of them.")
    return False


def _place(pin: int) -> str:
    return f"BCM {pin} (header position {pins.header_position(pin)})"


def _is_agreed() -> bool:
    print("Go on? [y/N] ", end="", flush=True)
    return bool(sys.stdin) and sys.stdin.readline().strip().lower() in ("y", "yes")
