# SPDX-License-Identifier: GPL-2.0
"""The command line."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from .. import __version__

_SENSOR = "a BCM pin such as 4, a device such as dht0, or a label"
_DAY_S = 86400


def parse(arguments: list[str]) -> Namespace:
    first = arguments[0] if arguments else "-"
    if first.startswith("-") and first not in ("-h", "--help", "--version"):
        first, arguments = "list", ["list", *arguments]

    parser = ArgumentParser("dht", description="Reads and sets up DHT11 and DHT22 sensors.")
    parser.add_argument("--version", action="version", version=f"dht {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (function, describe, summary) in _COMMANDS.items():
        # Building the other commands' parsers would take longer than a read.
        if name == first or first not in _COMMANDS:
            command = commands.add_parser(name, help=summary, description=summary)
            command.set_defaults(command=function)
            describe(command)
    return parser.parse_args(arguments, Namespace(arguments=arguments))


def _list(parser: ArgumentParser) -> None:
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="JSON, in Celsius")
    form.add_argument("--csv", action="store_true", help="CSV with a heading, in Celsius")
    form.add_argument("-F", "--fahrenheit", action="store_true", help="a table in Fahrenheit")


def _read(parser: ArgumentParser) -> None:
    parser.add_argument("sensors", nargs="*", metavar="SENSOR", help=f"{_SENSOR}; by default all")
    _list(parser)


def _watch(parser: ArgumentParser) -> None:
    _read(parser)
    _interval(parser, 2)
    parser.add_argument("--count", type=_count, metavar="N", help="stop after this many rounds")


def _add(parser: ArgumentParser) -> None:
    parser.add_argument("pin", help="a BCM number such as 4, not a header position; or i2c-1")
    parser.add_argument("--label", help="a name such as attic")
    parser.add_argument("--model", help="such as dht11; by default it is detected")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=_setting,
        metavar="NAME=VALUE",
        help="any other setting, such as temp_offset=-0.4; may be repeated",
    )


def _remove(parser: ArgumentParser) -> None:
    parser.add_argument("sensor", help=_SENSOR)


def _doctor(parser: ArgumentParser) -> None:
    parser.add_argument("--report", action="store_true", help="also print what a bug report needs")


def _mqtt(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--host", default="localhost", help="the broker (default: %(default)s)")
    add("--port", type=_port, help="default: 1883, or 8883 with TLS")
    add("--user", help="log in as this user")
    add("--password-file", metavar="FILE", help="a file with that user's password")
    add("--tls", action="store_true", help="encrypt, and verify the broker's certificate")
    add("--ca-file", metavar="FILE", help="trust this authority alone; implies --tls")
    _interval(parser, 30)
    add("--node", metavar="NAME", help="this machine in topics and ids (default: from machine-id)")
    add(
        "--discovery-prefix",
        default="homeassistant",
        metavar="TOPIC",
        help="as set in Home Assistant (default: %(default)s)",
    )


def _interval(parser: ArgumentParser, default: float) -> None:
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


def _count(text: str) -> int:
    if text.isdecimal() and int(text) > 0:
        return int(text)
    raise ArgumentTypeError(f'"{text}" is not a whole number above 0')


def _port(text: str) -> int:
    if text.isdecimal() and 0 < int(text) < 2**16:
        return int(text)
    raise ArgumentTypeError(f'"{text}" is not a port from 1 to 65535')


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f'"{text}" is not NAME=VALUE')
    return name.strip().lower(), value


_COMMANDS = {
    "list": ("dht.cli.readings:list_sensors", _list, "show every sensor (the default)"),
    "read": ("dht.cli.readings:read", _read, "read once; the status is 1 if a read fails"),
    "watch": ("dht.cli.readings:watch", _watch, "read again and again"),
    "add": ("dht.cli.editing:add", _add, "put a sensor in /etc/dht.conf, or change its settings"),
    "remove": ("dht.cli.editing:remove", _remove, "take a sensor out of /etc/dht.conf"),
    "doctor": ("dht.cli.checking:doctor", _doctor, "find what is wrong, and say what to do"),
    "mqtt": ("dht.cli.publishing:mqtt", _mqtt, "publish every sensor for Home Assistant"),
}
