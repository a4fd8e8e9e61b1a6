# SPDX-License-Identifier: GPL-2.0
"""Late, merged, missing and stray edges; retries; and what the driver reports of them."""

import random
import time
from dataclasses import replace

import pytest
from kit import system
from kit.checks import OK
from kit.driver import RING, Device
from kit.parts import AM2301, DHT22, LOADS, SI7021, Part, falling_edges
from kit.simulator import Line

FRAME = DHT22.frame(19.7, 38.2)
LEVELS = DHT22.levels(FRAME)
EDGES = falling_edges(LEVELS)
BAD_CHECKSUM = DHT22.levels(FRAME[:4] + bytes([FRAME[4] ^ 4]))


def late(edge: int, by: float, edges: list[float] = EDGES) -> tuple[float, float]:
    return edges[edge] - 5, edges[edge] + by


def glitch_in_opening(levels: list[float]) -> list[float]:
    return [*levels[:2], 30, 2, levels[2] - 32, *levels[3:]]


HOLDS = {
    "past-the-threshold": [late(5, 35)],
    "merged": [late(20, 110)],
    "first-edge": [late(0, 60)],
    "first-edges-merged": [late(0, 190)],
    "last-edge": [late(41, 70)],
    "several": [late(3, 30), late(13, 65), late(22, 95), late(33, 25)],
}


class CountedAsClean(Exception):
    """A frame with a late edge was read rightly, but not counted as repaired."""


@pytest.mark.parametrize("is_known", [False, True], ids=["new", "known"])
@pytest.mark.parametrize("name", HOLDS)
def test_late_edges_are_repaired_from_one_frame(
    device: Device, line: Line, name: str, is_known: bool, request: pytest.FixtureRequest
) -> None:
    if is_known:
        assert device.read() == OK
    elif name == "first-edge":
        reason = "to a new driver it is a sensor that answers late"
        request.applymarker(pytest.mark.xfail(reason=reason, raises=CountedAsClean))
    device["retries"] = 0
    line.play(LEVELS, HOLDS[name])
    assert [device.read_rested(), device.read_rested()] == [OK, OK]
    assert int(device["stats/frames"]) == 2 + is_known
    if device["stats/repaired"] != "2":
        raise CountedAsClean(device["stats/repaired"])


@pytest.mark.parametrize("part", [DHT22, AM2301, SI7021], ids=lambda part: part.name)
def test_a_missing_or_stray_edge_does_not_shift_the_frame(
    device: Device, line: Line, part: Part
) -> None:
    if system.IS_DEBUG_KERNEL:
        # The sanitizers slow the release by 15 us, which makes an AM2301 the next test's case.
        part = replace(part, opening=(min(part.opening[0], 30), *part.opening[1:]))
    # Doubled or halved, these bytes pass the checksum too.
    expected = line.plug(5.0, 6.0, part)
    levels = part.levels(part.frame(5.0, 6.0))
    damaged = {
        "first edge missing": [sum(levels[:3]), *levels[3:]],
        "stale edge": [1, 9, levels[0] - 10, *levels[1:]],
        "glitch in the opening": glitch_in_opening(levels),
        "glitch in a bit": [*levels[:31], 25, 2, levels[31] - 27, *levels[32:]],
        "glitch at the end": [*levels, 40, 2],
    }
    for case, waveform in damaged.items():
        line.play(waveform)
        device["reset"] = 1
        assert [device.read_rested(), device.read_rested()] == [expected] * 2, case


class Refused(Exception):
    """A frame that could be read gave `ChecksumError`."""


@pytest.mark.xfail(raises=Refused, reason="to a new driver it may be a halved frame")
def test_a_sensor_that_answers_late_with_a_glitch_in_each_opening(
    device: Device, line: Line
) -> None:
    line.play(glitch_in_opening([70, *LEVELS[1:]]))
    answer = device.read()
    if answer == "ChecksumError\n":
        raise Refused
    assert answer == OK


def test_a_stray_edge_long_after_a_frame_does_not_cost_it(device: Device, line: Line) -> None:
    # The simulator keeps the CPU until the last edge, so the driver wakes only after that.
    device["retries"] = 0
    for quiet_us in (2000, 7200, 9000):
        line.play([*LEVELS, quiet_us, 2], [late(5, 35)])
        assert device.read_rested() == OK, quiet_us
        assert float(device.report("last_frame")["edges_us"][-1]) < sum(LEVELS) + 100


def test_a_doubt_is_settled_by_a_try_that_is_not_damaged_alike(device: Device, line: Line) -> None:
    # The bytes are 00 40 00 01 41. Edges 32 and 40 are so late that the last two could as well
    # be 02 42. So late, the line reads high in both frames.
    expected = line.measure(0.1, 6.4)
    levels = DHT22.levels(DHT22.frame(0.1, 6.4))
    doubtful = (levels, [late(edge, 88, falling_edges(levels)) for edge in (32, 40)])

    line.play_first(doubtful, doubtful, doubtful)
    assert (device.read_rested(), device["last_error"]) == ("ChecksumError\n", "ambiguous")
    line.play_first(doubtful)
    assert (device.read_rested(), line["replies"]) == (expected, 5)


def test_frames_without_a_late_edge_count_as_clean(device: Device) -> None:
    assert [device.read_rested() for _ in range(5)] == [OK] * 5
    assert int(device["stats/clean"]) > int(device["stats/repaired"])


def test_a_real_jump_is_believed(device: Device, line: Line) -> None:
    assert device.read() == OK
    expected = line.measure(-39.9, 99.9)
    levels = DHT22.levels(DHT22.frame(-39.9, 99.9))
    line.play(levels, [late(4, 30, falling_edges(levels))])
    assert (device.read_rested(), line["replies"]) == (expected, 2)


def test_retries_are_a_rest_time_apart(device: Device, line: Line) -> None:
    line.play_first((BAD_CHECKSUM, ()), (LEVELS[:40], ()))
    assert device.read() == OK
    assert device.counts() == {"frames": 3, "checksum": 1, "truncated": 1, "good": 1}
    assert (device["last_error"], device["raw"]) == ("truncated", FRAME.hex())
    assert line["least_gap_ns"] >= 2e9


@pytest.mark.parametrize("retries", [0, 2, 5])
def test_a_bad_checksum_is_never_repaired(device: Device, line: Line, retries: int) -> None:
    device["retries"] = retries
    line.play(BAD_CHECKSUM)
    assert (device.read(), device["last_error"]) == ("ChecksumError\n", "checksum")
    assert line["replies"] == retries + 1


def test_a_frame_cut_off_at_any_edge_is_never_ok(device: Device, line: Line) -> None:
    device["retries"] = 0
    assert device.read() == OK
    for kept in range(2, len(LEVELS), 2):
        line.play(LEVELS[:kept])
        assert (device.read_rested(), device["last_error"]) == ("ChecksumError\n", "truncated"), (
            kept
        )


def test_a_storm_gives_the_right_value_or_none(device: Device, line: Line) -> None:
    chance = random.Random(3)
    for _ in range(40):
        values = chance.randint(-400, 800) / 10, chance.randint(1, 1000) / 10
        expected, levels = line.measure(*values), DHT22.levels(DHT22.frame(*values))
        line.play_first(*((levels, LOADS[3].holds(chance)) for _ in range(3)))
        assert device.read_rested() in (expected, "ChecksumError\n")
    assert device["stats/repaired"] != "0"


def test_silence_is_not_retried(device: Device, line: Line) -> None:
    line.unplug()
    assert (device.read(), device["last_error"]) == ("IOError\n", "silent")
    assert device.counts() == {"silent": 1}
    assert device.read() == "ReadTooSoon\n"


def test_a_line_stuck_low(device: Device, line: Line) -> None:
    line["stuck_low"] = True
    assert (device.read(), device["last_error"]) == ("IOError\n", "stuck_low")
    line["stuck_low"] = False
    assert device.read_rested() == OK


@pytest.mark.parametrize("period_ns", [10_000, 300_000], ids=["100kHz", "slow"])
def test_a_chattering_line_is_shut_out(device: Device, line: Line, period_ns: int) -> None:
    line.unplug()
    line["chatter_ns"] = period_ns
    assert (device.read(), device["last_error"]) == ("IOError\n", "noise")
    time.sleep(1)
    # A full ring, and those that a slow machine takes before it has pulled the line low.
    assert line["interrupts"] <= RING + 12
    line["chatter_ns"] = 0
    line.plug(19.7, 38.2)
    assert device.read_rested() == OK


@pytest.mark.parametrize("low_us", [2, 20])
def test_a_burst_of_chatter_is_noise(device: Device, line: Line, low_us: int) -> None:
    line.play([40 - low_us, low_us] * 128)
    assert (device.read(), device["last_error"]) == ("IOError\n", "noise")


def test_debugfs_has_the_latest_frame_and_the_latest_failure(device: Device, line: Line) -> None:
    assert device.report("last_frame") == device.report("last_failure") == {"result": ["none"]}
    line.play_first((LEVELS[:20], ()))
    assert device.read() == OK
    good, bad = device.report("last_frame"), device.report("last_failure")
    assert (good["result"][1], bad["result"]) == (FRAME.hex(), ["truncated"])
    from_the_end = [float(good["edges_us"][-1]) - float(edge) for edge in good["edges_us"]]
    assert from_the_end[1:] == pytest.approx([EDGES[-1] - edge for edge in EDGES[1:]], abs=10)
    assert len(bad["edges_us"]) == 10
