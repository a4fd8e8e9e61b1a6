# SPDX-License-Identifier: GPL-2.0
"""`dht find`, with a Pi's own device tree and pin driver."""

from pathlib import Path

import dht
import pytest
from command import CONFIG, Command
from dht.doctor.advice import for_cause
from dht.setup import header, probe
from kit import driver, system
from kit.driver import Device
from kit.parts import DHT11
from kit.simulator import TAKEN_PIN, Line

NO_FUNCTION_TO_INPUT = "none (none)", "gpio (gpio)"


def pin_states() -> list[str]:
    """Each pin's function, from pin 0 on."""
    (folder,) = Path("/sys/kernel/debug/pinctrl").glob("dht_sim*")
    rows = (folder / "pins").read_text().splitlines()[1:]
    return [row.partition(" in ")[0].partition(" function ")[2] for row in rows]


def test_it_finds_sensors_and_touches_no_pin_in_use(device: Device, run: Command) -> None:
    device["power_gpio"] = 27
    Line(4).plug(19.7, 38.2)
    Line(22).plug(24.0, 51.0, DHT11)
    in_use = [Line(pin) for pin in (17, 27, TAKEN_PIN, *([] if system.IS_PI_5 else [14, 15]))]
    before = pin_states()
    out = run.ok("find --yes")
    assert [row for row in out.splitlines() if "To use it" in row] == [
        "BCM 4 (header position 7) has a dht22 at 19.7 °C, 38.2 %. To use it, run: sudo dht add 4",
        "BCM 22 (header position 15) has a dht11 at 24.0 °C, 51.0 %."
        " To use it, run: sudo dht add 22",
    ]
    assert [line["pulses"] for line in in_use] == [0] * len(in_use)
    assert (driver.get_list(), CONFIG.exists(), Line(22)["pulled_up"]) == ("17", False, False)
    # The next test has the pins of a Pi 5 that had no function.
    changes = {pair for pair in zip(before, pin_states(), strict=True) if pair[0] != pair[1]}
    assert changes <= ({NO_FUNCTION_TO_INPUT} if system.IS_PI_5 else set())


class LeftAsInput(Exception):
    """A pin that had no function is an input."""


@pytest.mark.xfail(
    system.IS_PI_5,
    raises=LeftAsInput,
    reason="no program can take the function from a Pi 5's pin, so it is left as an input",
)
def test_a_pin_keeps_its_function(loaded: None) -> None:
    before = pin_states()[22]
    probe.probe_pin(22)
    if (before, pin_states()[22]) == NO_FUNCTION_TO_INPUT:
        raise LeftAsInput
    assert pin_states()[22] == before


def test_it_tries_a_pin_that_the_driver_has_had(device: Device, run: Command) -> None:
    device.read()
    driver.set_list("")
    driver.rest()
    assert "BCM 17 (header position 11) has a dht22 at 19.7 °C" in run.ok("find --yes")


def test_its_last_words_fit_the_sensors_that_there_are(
    device: Device, line: Line, run: Command, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(header, "PINS", (17, 22))
    device.read()
    assert run.ok("find --yes").endswith("There is no further sensor on those pins.\n")
    line.unplug()
    device.read_rested()
    status, out, _ = run("find --yes")
    assert (status, "No sensor answered on those pins. Check its power" in out) == (1, True)
    Line(22).plug(19.7, 38.2)
    assert run.ok("find --yes").endswith("where it is now, run instead: sudo dht move dht0 22\n")


def test_no_sensor_is_sent_to_a_pin_that_it_cannot_have(loaded: None) -> None:
    """Position 27 is BCM 0, the HAT's. Position 7 is BCM 4, and 11 is 17."""
    driver.set_list("27 7 4 11")
    advised = [
        each.pin for each in dht.sensors() if "dht move" in " ".join(for_cause("silent", each))
    ]
    assert advised == [11]
