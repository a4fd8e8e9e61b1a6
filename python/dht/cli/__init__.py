# SPDX-License-Identifier: GPL-2.0
"""The `dht` command."""

from __future__ import annotations

import io
import os
import sys

from ..errors import Error
from .arguments import parse

# What a shell reports for a program that SIGINT or SIGPIPE has ended.
_INTERRUPTED, _READER_LEFT = 130, 141


def main(arguments: list[str] | None = None) -> int:
    """Runs the command, and returns its exit status. Raises SystemExit for help or bad usage."""
    _prepare_output()
    try:
        try:
            options = parse(sys.argv[1:] if arguments is None else arguments)
            return 0 if options.run(options) else 1
        finally:
            # Left to Python's exit, a failure to write would be out of our hands.
            sys.stdout.flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        return _READER_LEFT
    except (Error, OSError) as error:
        _complain(error)
        return 1
    except MemoryError:
        pass
    finally:
        _drop_unwritten_output()
    # Only here has the exception let go of what filled the memory.
    _complain(Error("out of memory"))
    return 1


def _complain(error: Exception) -> None:
    from contextlib import suppress

    text = str(error)
    if isinstance(error, OSError) and error.strerror:
        text = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    with suppress(OSError):
        print(f"dht: {text}", file=sys.stderr)


def _prepare_output() -> None:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            # It was closed, as by `>&-`.
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label or the degree sign may be beyond the terminal's encoding.
        sys.stdout.reconfigure(errors="replace")


def _drop_unwritten_output() -> None:
    """Python would try to write it again at exit, and print a traceback."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
