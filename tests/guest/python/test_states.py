# SPDX-License-Identifier: GPL-2.0
"""When a reading is current or old, and when a sensor is dead."""

import time

import dht
import pytest
from dht import freshness, sysfs
from dht.freshness import State
from kit import driver
from kit.driver import Device
from kit.simulator import Line

LACKING = {"today's": (), "0.4.0": ("measurements",), "0.3.0": ("measurements", "failures")}


@pytest.fixture(params=LACKING)
def sensor(
    request: pytest.FixtureRequest, device: Device, monkeypatch: pytest.MonkeyPatch
) -> dht.Sensor:
    """Seen through the files that each version of the driver has."""
    read = sysfs.read

    def read_older(path: str) -> str:
        return read(path + ".absent" if path.endswith(LACKING[request.param]) else path)

    monkeypatch.setattr(sysfs, "read", read_older)
    monkeypatch.setattr(freshness, "_previous_looks", {})
    return dht.find(17)


def measured(sensor: dht.Sensor) -> State:
    driver.rest()
    before = freshness.observe(sensor)
    sensor.try_read()
    after = freshness.observe(sensor)
    # A repeat within the rest is no measurement.
    sensor.try_read()
    assert after.is_newer_than(before)
    assert not freshness.observe(sensor).is_newer_than(after)
    return after.state


def test_a_sensors_life(sensor: dht.Sensor, device: Device, line: Line) -> None:
    device["hold_ms"] = 3_600_000
    assert (freshness.observe(sensor).state, line["pulses"]) == (State.WAITING, 0)
    line.unplug()
    assert [measured(sensor) for _ in range(3)] == [State.WAITING, State.WAITING, State.DEAD]
    line.plug(19.7, 38.2)
    assert measured(sensor) is State.CURRENT
    line.unplug()
    assert [measured(sensor) for _ in range(3)] == [State.OLD, State.OLD, State.DEAD]
    assert (freshness.observe(sensor).cause, device["alarms"]) == ("silent", "fault")
    device["enabled"] = 0
    assert freshness.observe(sensor).state is State.OFF


@pytest.mark.parametrize(("interval_ms", "current_s"), [(2000, 150), (600_000, 1230)])
def test_a_reading_grows_old(device: Device, interval_ms: int, current_s: int) -> None:
    device["interval_ms"] = interval_ms
    device.read()
    kept = freshness.observe(dht.find(17))
    time.sleep(current_s - 2)
    assert kept.state is State.CURRENT
    time.sleep(4)
    assert (kept.state, freshness.observe(dht.find(17)).state) == (State.OLD, State.OLD)
