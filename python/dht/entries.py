# SPDX-License-Identifier: GPL-2.0
"""The entries of the driver's list, as people spell them.

The driver has the rules, in src/protocol/syntax/list.rs. A test holds the two together.
"""

from __future__ import annotations

import re

# Holds a number in the list, and has no sensor.
NONE = "none"
FIRST_GLOBAL_NUMBER = 512
# The driver takes these for blanks too: the zero-width space and the byte-order mark.
_INVISIBLE = {0x200B: " ", 0xFEFF: " "}


def normalize(spelling: str) -> str:
    """Returns the entry as the list shows it, without its model: `GPIO 04:dht11` gives `4`.

    Only the driver can translate a global number or a chip's label, so those stay.
    """
    place = re.sub(r":[^/:]*$", "", spelling.translate(_INVISIBLE)).strip()
    if match := re.fullmatch(r"(?:(i2c-)|(?:gpio|bcm|d)\s*)?([0-9]+)", place, re.IGNORECASE):
        return f"{'i2c-' if match[1] else ''}{int(match[2])}"
    return NONE if place.lower() == NONE else place


def model(spelling: str) -> str | None:
    """Returns what follows the colon in `4:dht11`, or None."""
    match = re.search(r":([^/:]*)$", spelling)
    return match[1] if match else None


def is_pin_or_bus(spelling: str) -> bool:
    """Returns whether it is a pin's number or an I2C bus. `CHIP/5` is not: it could be a label."""
    return bool(re.fullmatch(r"(i2c-)?[0-9]+", normalize(spelling)))


def may_be_same(written: str, listed: str) -> bool:
    """Returns whether an entry of the file may be that entry of the driver's list.

    Only the driver knows which pin a global number or a chip's line is.
    """
    is_global = written.isdecimal() and bcm_pin(written) is None
    return written == listed or is_global or "/" in written


def bcm_pin(entry: str) -> int | None:
    """Returns the BCM number, or None if the entry is not a pin of a Pi."""
    return int(entry) if entry.isdecimal() and int(entry) < FIRST_GLOBAL_NUMBER else None


def i2c_bus(entry: str) -> int | None:
    """Returns the N of `i2c-N`, or None for any other entry."""
    prefix, _, bus = entry.partition("-")
    return int(bus) if prefix == "i2c" and bus.isdecimal() else None


def name(entry: str) -> str:
    """Returns what the driver calls a sensor that has no label, such as `gpio4`."""
    return entry if bcm_pin(entry) is None else f"gpio{entry}"


def default_id(entry: str) -> str:
    """Returns the id of a sensor that has been given none. It is fit for an MQTT topic."""
    return re.sub(r"[^A-Za-z0-9_-]", "_", name(entry))


def free_id(entry: str, taken: set[str]) -> str:
    """Returns the default id, or if that is taken `gpio4-2` and so on."""
    wanted, turn = default_id(entry), 1
    while wanted in taken:
        turn += 1
        wanted = f"{default_id(entry)}-{turn}"
    return wanted
