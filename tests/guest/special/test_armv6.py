# SPDX-License-Identifier: GPL-2.0
"""On QEMU's Pi 1, whose CPU traps on any instruction beyond ARMv6."""

import os

from kit import driver, system
from kit.checks import OK
from kit.driver import Device
from kit.parts import DHT22, falling_edges
from kit.simulator import BOARD, Line


def test_clean_and_repaired_frames_and_the_real_chip() -> None:
    assert os.uname().machine == "armv6l"
    system.load_simulator("simulated")
    line = Line(17)
    line.plug(19.7, 38.2)
    system.load("dht", "gpiolist=simulated/17,4")
    assert [Device(0).read(), Device(1).read()] == [OK, "IOError\n"]

    levels = DHT22.levels(DHT22.frame(19.7, 38.2))
    edge = falling_edges(levels)[20]
    line.play(levels, [(edge - 5, edge + 110)])
    Device(0)["unit"] = "fahrenheit"
    assert (Device(0).read_rested(), Device(0)["stats/repaired"]) == ("Ok;67.5;38.2\n", "1")
    assert driver.read(driver.hwmon(0x20000 + BOARD["base"] + 17) / "temp1_input") == "19700\n"
