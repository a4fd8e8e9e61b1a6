# SPDX-License-Identifier: GPL-2.0
"""Every kind of sensor, found unaided or named."""

from dataclasses import replace
from pathlib import Path

import pytest
from kit import driver, system
from kit.checks import OK
from kit.driver import Device
from kit.parts import AM2301, DHT11, DHT22, PARTS, SI7021, Part
from kit.simulator import BOARD, Line

BY_NAME = {part.name: part for part in PARTS}
CAPTURES = Path("/shared/captures.txt")
each_part = pytest.mark.parametrize("part", PARTS, ids=BY_NAME)


def start_afresh() -> Device:
    driver.set_list("")
    driver.rest()
    driver.set_list(17)
    return Device(0)


@each_part
def test_the_first_read_is_right_and_names_the_family(
    device: Device, line: Line, part: Part
) -> None:
    expected = line.plug(-7.3, 61.5, part)
    assert device["model"] == "auto"
    assert (device.read(), device["model"]) == (expected, part.family)

    pulses = line["pulses"]
    assert device.read_rested() == expected
    assert line["pulses"] == pulses + 1


def test_known_frames_give_their_answers(line: Line) -> None:
    for row in Path(__file__).with_name("frames.tsv").read_text().splitlines()[1:]:
        part, frame, answer, case = row.split("\t")
        line.plug(0, 0, BY_NAME[part])
        line.send(bytes.fromhex(frame))
        assert start_afresh().read() == answer + "\n", case


@pytest.mark.skipif(
    not CAPTURES.exists(), reason="the captures of real sensors are not in ../shared"
)
@pytest.mark.parametrize("step_us", [1, 10])
def test_real_captures_give_their_answers(line: Line, step_us: int) -> None:
    rows = [row.split() for row in CAPTURES.read_text().splitlines() if not row.startswith("#")]
    assert rows
    for part, answer, _pulse, *levels in rows:
        line.plug(0, 0, DHT11 if part == "dht11" else DHT22)
        line.play(sampled([int(level) for level in levels], step_us))
        device = start_afresh()
        assert [device.read(), device.read_rested()] == [answer + "\n"] * 2, part


def sampled(levels: list[float], step_us: int) -> list[float]:
    """The waveform as a logic analyser with that period would record it."""
    ends = [round(sum(levels[: index + 1]) / step_us) * step_us for index in range(len(levels))]
    return [end - start for start, end in zip([0, *ends], ends, strict=False)]


@each_part
def test_clocks_that_are_off_and_coarse_sampling(line: Line, part: Part) -> None:
    expected = line.plug(33.3, 44.4, part)
    for clock, step_us in ((0.85, 1), (1.15, 1), (1, 10)):
        line.play(sampled(part.levels(part.frame(33.3, 44.4), clock), step_us))
        device = start_afresh()
        device["retries"] = 0
        assert device.read() == expected, (clock, step_us)


def test_a_swapped_sensor_is_detected_anew(device: Device, line: Line) -> None:
    for index, part in enumerate([*PARTS, DHT11, SI7021, DHT22, DHT11, DHT22]):
        expected = line.plug(10 + index, 40 + index, part)
        assert (device.read_rested(), device["model"]) == (expected, part.family)


@pytest.mark.parametrize("pulse", [(18_000, 20_000), (400, 600)], ids=["dht11", "si7021"])
def test_a_dht22_that_answers_only_another_pulse_is_still_a_dht22(
    device: Device, line: Line, pulse: tuple[int, int]
) -> None:
    line.plug(19.7, 38.2, replace(DHT22, pulse=pulse))
    assert (device.read(), device["model"]) == (OK, "dht22")


def test_a_missed_try_fixes_no_model(device: Device, line: Line) -> None:
    line.unplug()
    assert (device.read(), device["model"]) == ("IOError\n", "auto")
    line.plug(19.7, 38.2)
    assert (device.read_rested(), device["model"]) == (OK, "dht22")


@pytest.mark.parametrize("part", [DHT11, DHT22, SI7021], ids=lambda part: part.name)
def test_a_forced_model_sends_its_own_pulses_alone(line: Line, part: Part) -> None:
    driver.set_list(f"17:{part.family}")
    # No two late edges could make these bytes of another frame, so one try is enough.
    expected = line.plug(5.0, 52.0, part)
    assert Device(0).read() == expected
    answered = line["pulses"]
    line.unplug()
    assert Device(0).read_rested() == "IOError\n"
    if part is SI7021 and system.IS_DEBUG_KERNEL:
        # The sanitizers can stretch so exact a pulse, which is then sent again. Any other family's
        # would come after it, and be over a millisecond long.
        assert line["pulse_us"] < 1000
    else:
        assert (answered, line["pulses"]) == (1, 3 if part is DHT22 else 2)


def test_a_wrongly_forced_model_gives_no_value(device: Device, line: Line) -> None:
    # Read as a DHT11, these bytes would be a plausible 1.1 C and 2.5 %.
    line.send(bytes.fromhex("0205010109"))
    device["model"] = "dht11"
    assert (device.read(), device["last_error"]) == ("IOError\n", "out_of_range")


def test_the_next_sensor_waits_for_an_am2301_to_finish(loaded: None) -> None:
    expected = [Line(pin).plug(pin, 50, AM2301) for pin in (2, 3)]
    BOARD["undisturbed"] = False
    driver.set_list("2 3")
    assert [Device(0).read(), Device(1).read()] == expected
    assert BOARD["overlaps"] == 0
