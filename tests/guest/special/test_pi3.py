# SPDX-License-Identifier: GPL-2.0
"""On QEMU's Pi 3, with the real pinctrl-bcm2835 and no sensor.

The tree has the overlay for pins 17 and 23, and an LED on pin 23.
"""

import errno
import re
from pathlib import Path

from kit import driver, system
from kit.checks import fails_with
from kit.driver import Device
from kit.kernel_log import KernelLog


def owner(pin: int) -> str:
    listing = Path("/sys/kernel/debug/gpio").read_text().partition("pinctrl-bcm2835")
    base = int(re.findall(r"GPIOs (\d+)-", listing[0])[-1])
    found = re.search(rf"gpio-{base + pin} +\([^|)]*\|(\S+)", listing[2])
    return found[1] if found else ""


def test_the_overlay_and_the_list_on_the_real_chip(log: KernelLog) -> None:
    system.load("leds-gpio")
    # The board's own LEDs hang on firmware that QEMU lacks.
    log.take()
    system.load("dht")
    assert "dht: dht@17: gpios: pin in use" in log.take()
    assert (driver.get_list(), owner(17)) == ("17", "dht")
    assert re.search(r"pinctrl-bcm2835 +17 Edge +dht", Path("/proc/interrupts").read_text())
    assert Device(0).read() == "IOError\n"

    with fails_with(errno.EBUSY):
        driver.set_list("17 23")
    assert log.take_one() == 'dht: gpiolist: "23": pin in use'

    driver.set_list("GPIO4")
    assert (owner(17), owner(4), Device(0).read()) == ("", "dht", "IOError\n")
