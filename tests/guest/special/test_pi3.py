# SPDX-License-Identifier: GPL-2.0
"""On QEMU's Pi 3, with the real pinctrl-bcm2835 and no sensor.

The tree has the overlay for pins 17, 23 and 33, and an LED on pin 23.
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


def function(pin: int) -> str:
    """What the chip's register says."""
    (listing,) = Path("/sys/kernel/debug/pinctrl").glob("*.gpio*/pins")
    return re.findall(rf"\(gpio{pin}\) .*function (\w+)", listing.read_text())[0]


def test_the_overlay_and_the_list_on_the_real_chip(log: KernelLog) -> None:
    system.load("leds-gpio")
    # The board's own LEDs hang on firmware that QEMU lacks.
    log.take()
    system.load("dht")
    refusals = "\n".join(log.take())
    assert "dht: dht@17: gpios: pin in use\n" in refusals
    assert 'dht: dht@21: gpios: pin in use by "serial@7e201000"' in refusals
    assert function(33) == "alt3"
    assert (driver.get_list(), owner(17)) == ("17", "dht")
    assert re.search(r"pinctrl-bcm2835 +17 Edge +dht", Path("/proc/interrupts").read_text())
    assert Device(0).read() == "IOError\n"

    with fails_with(errno.EBUSY):
        driver.set_list("17 23")
    assert log.take_one() == 'dht: gpiolist: "23": pin in use'

    driver.set_list("GPIO4")
    assert (owner(17), owner(4), Device(0).read()) == ("", "dht", "IOError\n")


def test_the_lines_of_the_board(log: KernelLog) -> None:
    system.load("dht", "gpiolist=4")
    log.take()
    for pin, user, advice, kept in [
        (32, "serial@7e201000", "header position 32 is BCM 12", "alt3"),
        (37, "mmc@7e300000", "header position 37 is BCM 26", None),
        (29, "LAN_RUN_BOOT", "header position 29 is BCM 5", "gpio_out"),
        (42, "ETH_CLK", "the header has BCM 0 to 27", "alt0"),
    ]:
        before = kept or function(pin)
        for file in (driver.GPIOLIST, Device(0).folder / "power_gpio"):
            with fails_with(errno.EBUSY):
                driver.write(file, pin)
            assert log.take_one().endswith(
                f'pin in use by "{user}"; the driver takes BCM numbers, and {advice}'
            )
        assert function(pin) == before

    driver.set_list("2 28")
    assert log.take_one().startswith('dht: took pin 2 from "i2c@7e804000"')
    assert (owner(2), owner(28)) == ("dht", "dht")
