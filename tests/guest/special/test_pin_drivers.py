# SPDX-License-Identifier: GPL-2.0
"""With a Pi's own device tree and pin driver. The suite runs there too; this is what it cannot ask.

The tree also has the overlay with `gpiopin=37`, and with `gpiopin=5,power_gpio=36`.
"""

import errno
import re
from pathlib import Path

import pytest
from kit import driver, system
from kit.checks import OK, fails_with
from kit.driver import Device
from kit.kernel_log import KernelLog
from kit.simulator import BOARD, Line

ADVICE = "the driver takes BCM numbers, and"
# Lines beyond the header, and who has them.
USERS = {
    "pinctrl-bcm2835": {32: '"serial@7e201000"', 37: '"mmc@7e300000"', 48: '"mmc@7e202000"'},
    "pinctrl-bcm2711": {29: '"RGMIO_MDC"', 32: '"serial@7e201000"', 37: '"mmc@7e300000"'},
    "pinctrl-rp1": dict.fromkeys(range(28, 54), "the board"),
}[system.CHIP_LABEL]


def function(pin: int) -> str:
    """What the pin driver makes of its registers."""
    (listing,) = Path("/sys/kernel/debug/pinctrl").glob("dht_sim*/pins")
    return re.findall(rf"\(gpio{pin}\) .*function (.*) in (?:hi|lo)", listing.read_text())[0]


def keeps_outputs() -> bool:
    """Whether a freed output stays one. Debian's BCM driver makes an input of it by default."""
    parameter = Path("/sys/module/dht_sim/parameters/persist_gpio_outputs")
    return parameter.read_text() == "Y\n" if parameter.exists() else system.IS_PI_5


def has_interrupt(pin: int) -> bool:
    return bool(re.search(rf"pinctrl-\w+ +{pin} Edge +dht", Path("/proc/interrupts").read_text()))


def test_the_lines_of_the_board_are_refused_untouched(device: Device, log: KernelLog) -> None:
    writes = BOARD["register_writes"]
    assert writes
    for pin, user in USERS.items():
        for file in (driver.GPIOLIST, device.folder / "power_gpio"):
            with fails_with(errno.EBUSY):
                driver.write(file, pin)
            assert f'"{pin}": pin in use by {user}; {ADVICE} ' in log.take_one()
    assert (BOARD["register_writes"], device.read()) == (writes, OK)


@pytest.mark.parametrize(
    ("node", "cause", "meant"),
    [("dht@25", "gpios", "37 is BCM 26"), ("dht@5", "power-gpios", "36 is BCM 16")],
)
def test_the_overlay_gets_no_line_of_the_board(
    loaded: None, log: KernelLog, node: str, cause: str, meant: str
) -> None:
    driver.write(f"/sys/bus/platform/devices/{node}/driver_override", "")
    with fails_with(errno.EBUSY):
        driver.write("/sys/bus/platform/drivers/dht/bind", node)
    refusal = f"dht: {node}: {cause}: pin in use by {USERS[37]}; {ADVICE} header position {meant}"
    assert refusal in log.take()
    assert driver.get_list() == ""


def test_the_serial_ports_pin_is_taken_with_a_warning(loaded: None, log: KernelLog) -> None:
    expected = Line(14).plug(1.0, 20.0)
    driver.set_list(14)
    # A Pi 5 has a connector of its own for its console.
    warnings = [] if system.IS_PI_5 else ['dht: took pin 14 from "serial@7e215040"']
    assert [line.partition(", until a reboot; ")[0] for line in log.take()] == warnings
    assert Device(0).read() == expected


def test_every_other_header_pin_works(loaded: None, log: KernelLog) -> None:
    pins = [pin for pin in range(28) if pin != system.TAKEN_PIN]
    expected = [Line(pin).plug(pin, 50) for pin in pins]
    driver.set_list(" ".join(map(str, pins)))
    assert all(line.startswith("dht: took pin") for line in log.take())
    assert [Device(number).read() for number in range(len(pins))] == expected


@pytest.mark.parametrize("way", ["an empty list", "unloading"])
def test_lines_are_given_back(device: Device, line: Line, way: str) -> None:
    as_input = function(17)
    device["power_gpio"] = 27
    assert (device.read(), has_interrupt(17)) == (OK, True)
    device["enabled"] = 0
    assert line.is_held_low()

    if way == "unloading":
        system.unload("dht")
    else:
        driver.set_list("")
    assert (function(17), line["is_output"], has_interrupt(17)) == (as_input, 0, False)
    assert (Line(27)["is_high"], Line(27)["pulled_up"]) == (keeps_outputs(), True)
    assert "|dht" not in Path("/sys/kernel/debug/gpio").read_text()

    interrupts, line["chatter_ns"] = line["interrupts"], 100_000
    driver.rest()
    assert (line["unmasked"], line["interrupts"]) == (0, interrupts)
