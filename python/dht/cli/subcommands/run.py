# SPDX-License-Identifier: GPL-2.0
"""`dht run`.

It becomes a real `python SCRIPT`, so that `__main__`, tracebacks, signals and the exit status are
Python's own. The stand-ins get ahead through PYTHONPATH, which the script's children inherit.
"""

from __future__ import annotations

import os
import shutil
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn

from ... import dropins
from ...errors import Error

_AT_START = Path(dropins.__file__).absolute().with_name("at-start")


def add_options(parser: ArgumentParser) -> None:
    parser.allow_abbrev = False
    add = parser.add_argument
    add("script", metavar="SCRIPT", help="a Python script that uses Adafruit_DHT or adafruit_dht")
    # `own_words` has taken these away by now, so this is for the help alone.
    add("words", nargs="*", default=[], metavar="ARGS", help="go to the script as they are")
    add(
        "-m",
        dest="is_module",
        action="store_true",
        help="SCRIPT is the name of a module, as with `python3 -m`",
    )
    add(
        "-u",
        dest="is_unbuffered",
        action="store_true",
        help="pass on each line that the script prints at once, as with `python3 -u`",
    )
    add(
        "--python",
        metavar="PROGRAM",
        help="the Python to run it with (default: that of the virtual environment in use, or else"
        " the one that runs dht)",
    )


def own_words(words: list[str]) -> int:
    """Returns how many words are for `dht run`: those up to and with the script's name."""
    for place, word in enumerate(words):
        before = words[:place][-1:]
        if before == ["--"] or (not word.startswith("-") and before != ["--python"]):
            return place + 1
    return len(words)


def run(options: Namespace) -> NoReturn:
    script = None if options.is_module else _existing(options.script)
    python = options.python or next(filter(_is_in_environment, _pythons(script)), sys.executable)
    command = [python, *["-u"] * options.is_unbuffered, "-m" if options.is_module else "--"]
    search_path = os.pathsep.join(filter(None, [str(_AT_START), os.environ.get("PYTHONPATH")]))
    environment = {**os.environ, "PYTHONPATH": search_path}
    # argparse takes a word such as "-5" for the script, which leaves it the next one too.
    arguments = [options.script, *options.words, *options.passed_on]
    try:
        os.execvpe(python, [*command, *arguments], environment)
    except OSError as error:
        raise Error(f"cannot start {python}: {error.strerror}") from None


def _existing(name: str) -> Path:
    script = Path(name)
    if script.name.rstrip("0123456789.") == "python":
        raise Error(f"`dht run` takes the place of {script.name}, so leave that word out")
    if not name or not script.exists():
        raise Error(f'there is no script "{name}"')
    return script


def _pythons(script: Path | None) -> Iterator[str]:
    """Yields the Pythons that may have the script's other libraries, the likeliest first."""
    if script and script.is_file():
        with script.open(errors="replace") as file:
            first_line = file.readline(4096)
        if first_line.startswith("#!"):
            yield from first_line[2:].split()[:1]
    # pipx links `dht` from outside into an environment that holds nothing else.
    if os.path.abspath(sys.argv[0]).startswith(sys.prefix + os.sep):
        yield sys.executable
    if active := os.environ.get("VIRTUAL_ENV"):
        yield f"{active}/bin/python"
    if usual := shutil.which("python3"):
        yield usual


def _is_in_environment(python: str) -> bool:
    return os.access(python, os.X_OK) and (Path(python).parent.parent / "pyvenv.cfg").exists()
