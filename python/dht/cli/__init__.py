# SPDX-License-Identifier: GPL-2.0
"""The `dht` command."""

import importlib
import io
import os
import sys

from ..errors import Error
from .arguments import parse

# What a shell reports for a program that SIGINT or SIGPIPE has ended.
_INTERRUPTED, _READER_LEFT = 130, 141


def main(arguments: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label or the degree sign may be beyond the terminal's encoding.
        sys.stdout.reconfigure(errors="replace")
    options = parse(sys.argv[1:] if arguments is None else arguments)
    # Only the chosen command is imported, since `dht read` is run from timers on slow boards.
    module, function = options.command.split(":")
    try:
        return 0 if getattr(importlib.import_module(module), function)(options) else 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _READER_LEFT
    except (Error, OSError) as error:
        print(f"dht: {error}", file=sys.stderr)
        return 1
