# SPDX-License-Identifier: GPL-2.0
"""The options that several subcommands have."""

import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import NoReturn

from .. import lookup
from ..errors import Error, NoSuchSensor
from ..hints import with_sudo
from ..sensor import Sensor

SENSOR_HELP = "a BCM pin such as 4, a device such as dht0, or a label"
PIN_HELP = "a BCM pin number such as 4, which is not a position on the header; or a bus, as i2c-1"
_DAY_S = 86400


def usage_error(options: Namespace, reason: str) -> NoReturn:
    """Exits with status 2, for a rule of the command line that the parser cannot express."""
    parser: ArgumentParser = options.parser
    parser.error(reason)


def require_root(options: Namespace, deed: str) -> None:
    """Raises Error, with the command to run, for anyone but root."""
    if os.geteuid() != 0:
        import shlex

        raise Error(f"only root can {deed}. Run: {with_sudo(shlex.join(options.arguments))}")


def add_sensors(parser: ArgumentParser) -> None:
    meaning = f"{SENSOR_HELP} (default: every sensor)"
    parser.add_argument("sensors", nargs="*", default=[], metavar="SENSOR", help=meaning)


def chosen_sensors(names: list[str]) -> list[Sensor]:
    """Returns the named sensors, or all. Raises NoSuchSensor for a wrong name or an empty list."""
    sensors = [lookup.find(name) for name in names] or lookup.sensors()
    if not sensors:
        raise NoSuchSensor(lookup.no_sensors_hint())
    return sensors


def add_formats(parser: ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--json", action="store_true", help="print JSON, in Celsius")
    add("--csv", action="store_true", help="print CSV with a heading, in Celsius")
    add("-F", "--fahrenheit", action="store_true", help="show degrees Fahrenheit")


def add_interval(parser: ArgumentParser, default: float) -> None:
    parser.add_argument(
        "--interval",
        type=_seconds,
        default=default,
        metavar="SECONDS",
        help="the pause between rounds (default: %(default)s)",
    )


def _seconds(text: str) -> float:
    try:
        if 0.1 <= (seconds := float(text.replace(",", "."))) <= _DAY_S:
            return seconds
    except ValueError:
        pass
    raise ArgumentTypeError(f'"{text}" is not a number of seconds from 0.1 to {_DAY_S}')


def port(text: str) -> int:
    """Returns the port that the text names. Raises ArgumentTypeError."""
    if text.isdecimal() and 0 < int(text) < 2**16:
        return int(text)
    raise ArgumentTypeError(f'"{text}" is not a port from 1 to 65535')


def require_library(purpose: str, module: str, package: str, debian: str = "") -> None:
    """Raises Error, with the command that installs it, if a module is missing.

    `package` is the library's name on PyPI, which Debian mostly has after `python3-`.
    """
    import importlib.util

    if not importlib.util.find_spec(module):
        raise Error(
            f"{purpose} needs {package}. Run `sudo apt install {debian or f'python3-{package}'}`,"
            f" or in a virtual environment `pip install {package}`"
        )


def add_history(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--history",
        metavar="FILE",
        help="the history's file (default: for root that of the service,"
        " /var/lib/dht-serve/history.sqlite; else ~/.local/state/dht/history.sqlite)",
    )
