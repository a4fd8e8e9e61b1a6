# SPDX-License-Identifier: GPL-2.0
"""The kernel's log, where the driver says why it refused a write."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_MESSAGE = re.compile(rb"[^;]*;dht: (?:gpiolist: |dht[0-9]+: )?(.*)")


@contextmanager
def driver_messages() -> Iterator[list[str]]:
    """Yields a list, which afterwards has what the driver logged, if the log may be read."""
    messages: list[str] = []
    try:
        log = os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
    except OSError:
        log = os.open(os.devnull, os.O_RDONLY)
    try:
        os.lseek(log, 0, os.SEEK_END)
        yield messages
    finally:
        with suppress(OSError):
            while record := os.read(log, 8192):
                if match := _MESSAGE.match(record):
                    messages.append(_unescaped(match[1]))
        os.close(log)


def _unescaped(text: bytes) -> str:
    """Undoes two layers of escapes: the log's, and the driver's own within its quotes."""
    for _ in range(2):
        text = re.sub(rb"\\x([2-9a-f][0-9a-f])", lambda code: bytes([int(code[1], 16)]), text)
    return text.decode(errors="replace")
