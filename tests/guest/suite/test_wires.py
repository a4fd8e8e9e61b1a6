# SPDX-License-Identifier: GPL-2.0
"""Long and noisy cables: sensors are read through them, and the files in wire/ name them."""

import contextlib
import errno
import random

import pytest
from kit.checks import OK, fails_with
from kit.driver import Device
from kit.parts import AM2301, CABLES, DHT22, LOADS, PARTS, SOUND_CABLE, Cable, Part, flicker
from kit.simulator import Line

# What each file shows of a sound wire on a quiet machine.
SOUND = {
    "rise_us": range(4),
    "ringing_percent": range(5),
    "strays_per_s": range(100),
    "late_percent": range(2),
}


def unusual(device: Device) -> dict[str, int]:
    """The files that show something else, after a read that has timed the rises."""
    # It has no value the first time.
    with contextlib.suppress(OSError):
        device["wire/rise_us"]
    assert device.read_rested() == OK
    values = {name: int(device[f"wire/{name}"]) for name in SOUND}
    return {name: value for name, value in values.items() if value not in SOUND[name]}


def assert_nothing_is_known(device: Device) -> None:
    for name in SOUND:
        with fails_with(errno.ENODATA):
            device[f"wire/{name}"]


@pytest.mark.parametrize("part", PARTS, ids=lambda part: part.name)
def test_each_cable_is_read_through(device: Device, line: Line, part: Part) -> None:
    chance, values = random.Random(8), (21.0, 43.0)
    line.plug(*values, part)
    for cable in CABLES:
        line.lay(cable)
        device["reset"] = 1
        expected, found = [], []
        for _ in range(6):
            values = flicker(values, chance)
            expected.append(line.measure(*values))
            found.append(device.read_rested())
        # The first two reads have a sensor and a wire to learn at once.
        assert all(found[read] in (expected[read], "ChecksumError\n") for read in (0, 1)), cable
        assert (found[2:], device["model"]) == (expected[2:], part.family), cable.name


def test_ringing_is_not_taken_for_the_falls(device: Device, line: Line) -> None:
    """The rises alone spell the frame a bit late, and an AM2301's trailer hides the spare bit."""
    chance, values = random.Random(8), (21.0, 43.0)
    line.plug(*values, AM2301)
    line.lay(Cable("slow and ringing", stretch=12, ringing=1))
    for _ in range(20):
        device["reset"] = 1
        values = flicker(values, chance)
        expected = line.measure(*values)
        assert device.read_rested() in (expected, "ChecksumError\n")


@pytest.mark.parametrize(
    ("cable", "expected"),
    [
        (SOUND_CABLE, {}),
        (Cable("slow", stretch=15), {"rise_us": pytest.approx(15, abs=3)}),
        (Cable("ringing", ringing=0.4), {"ringing_percent": pytest.approx(40, abs=10)}),
        (Cable("spiky", spikes=1000), {"strays_per_s": pytest.approx(1000, abs=600)}),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_the_files_name_the_cable(
    device: Device, line: Line, cable: Cable, expected: dict[str, object]
) -> None:
    line.lay(cable)
    for _ in range(20):
        device.read_rested()
    assert unusual(device) == expected


def test_a_busy_machine_is_not_taken_for_a_bad_cable(device: Device, line: Line) -> None:
    chance, levels = random.Random(9), DHT22.levels(DHT22.frame(19.7, 38.2))
    for _ in range(20):
        line.play_first((levels, LOADS[3].holds(chance)))
        assert device.read_rested() == OK
    assert unusual(device) == {"late_percent": pytest.approx(12, abs=8)}


def test_an_edge_that_is_served_twice_is_no_stray(device: Device, line: Line) -> None:
    line["doubled_ppm"] = 20_000
    assert [device.read_rested() for _ in range(30)] == [OK] * 30
    assert (line["replies"], unusual(device)) == (30, {})
    assert line["doubled"] > 10


def test_a_mended_cable_is_noticed(device: Device, line: Line) -> None:
    line.lay(Cable("long", stretch=12, ringing=0.4))
    for _ in range(20):
        device.read_rested()
    found = unusual(device)
    assert found["rise_us"] == pytest.approx(12, abs=3)
    # On a Pi 5 the ringing in a zero merges with its fall, and only that in the ones is counted.
    assert 10 <= found["ringing_percent"] <= 50
    line.lay(SOUND_CABLE)
    assert [device.read_rested() for _ in range(120)] == [OK] * 120
    assert unusual(device) == {}


def test_asking_for_the_rise_time_has_one_try_listen_to_rises(device: Device, line: Line) -> None:
    assert device.read() == OK
    assert [device[f"wire/{name}"] for name in SOUND if name != "rise_us"] == ["0"] * 3
    assert (device.read_rested(), line["replies_with_rises"]) == (OK, 0)
    with fails_with(errno.ENODATA):
        device["wire/rise_us"]
    assert [device.read_rested() for _ in range(3)] == [OK] * 3
    assert (line["replies_with_rises"], line["replies"]) == (1, 5)
    assert int(device["wire/rise_us"]) in SOUND["rise_us"]


def test_nothing_is_known_before_a_frame_or_after_a_reset(device: Device, line: Line) -> None:
    line.lay(Cable("ringing", ringing=1))
    assert_nothing_is_known(device)
    assert [device.read_rested() for _ in range(3)][-1] == OK
    assert int(device["wire/ringing_percent"]) > 50
    line.lay(SOUND_CABLE)
    device["reset"] = 1
    assert_nothing_is_known(device)
    assert unusual(device) == {}


@pytest.mark.parametrize("was_there", [False, True], ids=["never there", "pulled off"])
def test_stray_edges_without_a_sensor_give_no_value(
    device: Device, line: Line, was_there: bool
) -> None:
    for cable in (Cable("spiky", spikes=spikes, ringing=0.5) for spikes in (500, 2000, 10_000)):
        line.lay(cable)
        if was_there:
            line.plug(19.7, 38.2)
            device.read_rested()
        line.unplug()
        answers = {device.read_rested() for _ in range(8)}
        assert answers <= {"IOError\n", "ChecksumError\n"}, cable
