# SPDX-License-Identifier: GPL-2.0
"""The header's pins, as the kernel's GPIO character device and pin controller show them."""

from __future__ import annotations

import fcntl
import os
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from .. import sysfs
from ..errors import Error

# 0 and 1 belong to the memory chip by which a HAT is known.
PINS = range(2, 28)
PI_CHIPS = (b"pinctrl-bcm2835", b"pinctrl-bcm2711", b"pinctrl-rp1")
# From linux/gpio.h: each request, and the fields of its structure that matter here.
_GET_CHIP_INFO, _CHIP_LABEL = 0x8044B401, struct.Struct("32x32s4x")
_GET_LINE_INFO, _LINE_INFO = 0xC100B405, struct.Struct("32x32sI4xQ176x")
_GET_LINE, _LINE_REQUEST = 0xC250B407, struct.Struct("I284xQ264xI24xi")
_USED, _INPUT, _OUTPUT = 1 << 0, 1 << 2, 1 << 3
_PULLS = {"pull up": 1 << 8, "pull down": 1 << 9, "disabled": 1 << 10}
# Up to this pin, a Pi starts with pull-ups, and beyond it with pull-downs.
_LAST_PULLED_UP = 8


class Line(NamedTuple):
    consumer: str
    flags: int


@contextmanager
def _chip() -> Iterator[tuple[BinaryIO, Path] | None]:
    """Yields the Pi's open GPIO chip and its pin controller's folder in debugfs, or None."""
    for path in Path("/dev").glob("gpiochip*"):
        with path.open("rb", buffering=0) as chip:
            (label,) = _CHIP_LABEL.unpack(fcntl.ioctl(chip, _GET_CHIP_INFO, _CHIP_LABEL.pack(b"")))
            if label.rstrip(b"\0") in PI_CHIPS:
                device = Path("/sys/bus/gpio/devices", path.name).resolve().parent.name
                folders = Path(sysfs.DEBUG).with_name("pinctrl").glob(f"{device}*")
                yield chip, next(folders, Path(os.devnull))
                return
    yield None


def line(pin: int) -> Line | None:
    """Returns what the kernel knows of a pin, or None if this is no Pi or it has no such pin.

    Raises PermissionError for a user who may not open the GPIO chips.
    """
    with _chip() as found, suppress(OSError):
        if found:
            info = fcntl.ioctl(found[0], _GET_LINE_INFO, _LINE_INFO.pack(b"", pin, 0))
            consumer, _, flags = _LINE_INFO.unpack(info)
            return Line(consumer.rstrip(b"\0").decode(errors="replace"), flags)
    return None


def _controller_row(file: str, pin: int) -> str:
    with _chip() as found, suppress(OSError):
        if found:
            return "".join(re.findall(rf"(?m)^pin {pin} \(.*", (found[1] / file).read_text()))
    return ""


def why_unavailable(pin: int) -> str:
    """Returns why the pin must not be touched, or an empty text for a free input.

    Raises Error on a board that is no Pi.
    """
    if not (info := line(pin)):
        raise Error("this board has no header like a Raspberry Pi's")
    if info.flags & _USED:
        return f'in use by "{info.consumer}"'
    if user := dict(row.split(" ", 1) for row in sysfs.debug("board_pins")).get(str(pin)):
        return f"in use by {user}"
    # The registers also show what a program has set behind the kernel's back, as `pinctrl` does.
    functions = re.findall(r"function (.*?) in (?:hi|lo)", _controller_row("pins", pin))
    # The kernel's flag can be stale, so it counts only where the registers show no direction.
    if "gpio_out" in functions or (info.flags & _OUTPUT and "gpio_in" not in functions):
        return "an output"
    if any(not re.match(r"gpio|none|\?", function) for function in functions):
        return f"in use as {functions[0]}"
    return ""


@contextmanager
def preserve_pull(pin: int) -> Iterator[None]:
    """Puts the pin's pull resistor back afterwards, since the driver turns the pull-up on.

    Before the Pi 4, a chip does not tell how it was set, so there it gets its state at power-on.
    """
    row = _controller_row("pinconf-pins", pin)
    usual = "pull up" if pin <= _LAST_PULLED_UP else "pull down"
    # A Pi 5 lists every kind, with 0 ohms for those that are off.
    listed = (name for name in _PULLS if re.search(rf"bias {name}(?! \(0 )", row))
    pull = _PULLS[next(listed, usual)]
    try:
        yield
    finally:
        with _chip() as found, suppress(OSError):
            if found:
                request = _LINE_REQUEST.pack(pin, _INPUT | pull, 1, 0)
                os.close(_LINE_REQUEST.unpack(fcntl.ioctl(found[0], _GET_LINE, request))[-1])
