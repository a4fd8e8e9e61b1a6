# SPDX-License-Identifier: GPL-2.0
"""What the sensors measure, which outlasts a boot.

As a program: `air.py` wires them up again, `air.py PIN CELSIUS PERCENT` sets one, and `air.py PIN`
unplugs one until the next boot.
"""

import json
import os
import sys
from pathlib import Path

from kit.simulator import Line

_SAVED = Path("/var/air.json")


def _saved() -> dict[str, list[float]]:
    return dict(json.loads(_SAVED.read_text())) if _SAVED.exists() else {}


def at_next_boot(pin: int, celsius: float, percent: float) -> None:
    _SAVED.write_text(json.dumps(_saved() | {str(pin): [celsius, percent]}))
    with _SAVED.open() as file:
        os.fsync(file)


def now(pin: int, celsius: float, percent: float) -> None:
    at_next_boot(pin, celsius, percent)
    Line(pin).plug(celsius, percent)


if __name__ == "__main__":
    match sys.argv[1:]:
        case []:
            for pin, (celsius, percent) in _saved().items():
                Line(int(pin)).plug(celsius, percent)
        case [pin]:
            Line(int(pin)).unplug()
        case [pin, degrees, humidity]:
            now(int(pin), float(degrees), float(humidity))
        case _:
            sys.exit("usage: air PIN [CELSIUS PERCENT]")
