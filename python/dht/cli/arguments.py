# SPDX-License-Identifier: GPL-2.0
"""The command line, as far as the subcommand."""

import importlib
import os
import re
from argparse import ArgumentParser, HelpFormatter, Namespace
from typing import Any, NoReturn

from .. import __version__

# Each has a file of its name in subcommands/.
SUMMARIES = {
    "list": "show every sensor (the default; also `ls`)",
    "read": "read once; the status is 1 if a read fails",
    "watch": "read again and again, or keep a log",
    "plot": "draw a log as a PNG or SVG picture",
    "serve": "record every sensor, and show it on a web page",
    "import": "add logs or another history to the history of `dht serve`",
    "history": "list, back up or rescue the history, or take readings out",
    "find": "look for sensors on the header's free pins",
    "add": "put a sensor in /etc/dht.conf, or change its settings",
    "move": "change a sensor's pin; its number and settings stay",
    "remove": "take a sensor out of /etc/dht.conf",
    "alarms": "show the alarms that are raised, pending and past",
    "notify": "choose where alarms are sent, such as to your phone",
    "doctor": "find what is wrong, and say what to do",
    "record": "record a sensor's signal for a bug report",
    "run": "run a script that was written for Adafruit's libraries",
    "mqtt": "publish every sensor for Home Assistant, Domoticz or openHAB",
    "help": "list the commands, or explain one",
}
_BAD_USAGE = 2


class _Parser(ArgumentParser):
    def __init__(self, may_hold_secret: bool = False, **settings: Any) -> None:  # noqa: ANN401
        super().__init__(formatter_class=_formatter, **settings)
        self._may_hold_secret = may_hold_secret

    def error(self, message: str) -> NoReturn:
        """One line, where argparse would bury it under the usage."""
        if self._may_hold_secret:
            message = _without_secrets(message, self.prog)
        self.exit(_BAD_USAGE, f"dht: {message}; see `{self.prog.replace('dht', 'dht help')}`\n")


def _formatter(prog: str) -> HelpFormatter:
    """Left to find the width itself, argparse imports shutil, at a twentieth of a read's time."""
    try:
        columns = os.get_terminal_size().columns
    except OSError:
        columns = 0
    return HelpFormatter(prog, width=(columns or 80) - 2)


def _without_secrets(complaint: str, command: str) -> str:
    """argparse quotes the words that it cannot place, and any of them may be a password."""
    if complaint.startswith("unrecognized arguments"):
        text = "an unknown option or a stray word, which is not shown since it may be a password."
        if command == "dht notify":
            return f"{text} Put a URL in single quotes, after `dht notify add`"
        advice = "a password in the file that --password-file names"
        return f"{text} Options go after `dht mqtt`, and {advice}"
    complaint = re.sub(r"(?s)^(ambiguous option: [^=]*)=.*( could match )", r"\1\2", complaint)
    return re.sub(r"(?s)(ignored explicit argument|invalid choice):? .*", r"\1", complaint)


def parse(arguments: list[str]) -> Namespace:
    """Returns the options. Raises SystemExit after printing the help or a mistake.

    Among them, `run` is the subcommand's work and `arguments` is the command line.
    """
    name, *words = arguments or ["list"]
    if name == "ls":
        name = "list"
    elif name.startswith("-") and name not in ("-h", "--help", "--version"):
        name, words = "list", arguments

    may_hold_secret = "mqtt" in arguments or "notify" in arguments
    if name not in SUMMARIES:
        # This prints the help, the version or a complaint, and exits.
        return _overview(may_hold_secret).parse_args([name])

    # Only the chosen one is imported, since `dht read` is run from timers on slow boards.
    subcommand = importlib.import_module(f"{__package__}.subcommands.{name}")
    parser = _Parser(may_hold_secret, prog=f"dht {name}", description=SUMMARIES[name])
    subcommand.add_options(parser)
    own = getattr(subcommand, "own_words", len)(words)
    parser.set_defaults(
        run=subcommand.run, parser=parser, arguments=[name, *words], passed_on=words[own:]
    )
    return parser.parse_args(words[:own])


def _overview(may_hold_secret: bool) -> ArgumentParser:
    parser = _Parser(
        may_hold_secret,
        prog="dht",
        description="Reads and sets up DHT11 and DHT22 sensors.",
        epilog="`dht help COMMAND` shows the options of a command.",
    )
    parser.add_argument("--version", action="version", version=f"dht {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True, prog="dht")
    for name, summary in SUMMARIES.items():
        commands.add_parser(name, help=summary)
    return parser
