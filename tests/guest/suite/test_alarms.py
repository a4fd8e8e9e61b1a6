# SPDX-License-Identifier: GPL-2.0
"""Limits and alarms: the files, the events, and the programs in /etc/dht/alarm.d."""

import errno
import select
import shutil
import time
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from kit import driver, system
from kit.checks import OK, eventually, fails_with, in_background
from kit.driver import Device
from kit.kernel_log import KernelLog
from kit.parts import DHT22
from kit.simulator import Line

PROGRAMS, HEARD = Path("/etc/dht/alarm.d"), Path("/tmp/heard")
LEDS = Path("/modules/leds-gpio.ko")
# Two measurements that the driver makes by itself.
A_WHILE_S = 45


def after_a_while(device: Device) -> str:
    time.sleep(A_WHILE_S)
    return device["alarms"]


def test_an_alarm_comes_and_goes_with_no_reader(device: Device, line: Line) -> None:
    device["temp_offset"], device["unit"] = 1, "fahrenheit"
    assert (after_a_while(device), line["replies"]) == ("", 0)
    device["temp_max"], device["humidity_min"] = "20,5", 30
    assert after_a_while(device) == "temp_max"
    for values, alarms in {
        (19.1, 29.9): "temp_max humidity_min",
        (19.0, 31.9): "humidity_min",
        (19.5, 32.0): "",
    }.items():
        line.measure(*values)
        assert after_a_while(device) == alarms
    device["temp_max"] = device["humidity_min"] = ""
    replies = line["replies"]
    assert (after_a_while(device), line["replies"]) == ("", replies)


def test_one_odd_reading_raises_nothing_and_wakes_nobody(device: Device, line: Line) -> None:
    device["temp_max"] = 25
    files = [device.folder / "alarms", driver.hwmon(17) / "temp1_max_alarm"]
    with files[0].open("rb", 0) as alarms, files[1].open("rb", 0) as flag:
        assert (alarms.read(), flag.read(), after_a_while(device)) == (b"\n", b"0\n", "")
        line.play_first((DHT22.levels(DHT22.frame(26.0, 38.2)), ()))
        assert select.select([], [], [alarms, flag], 90)[2] == []
        line.measure(26.0, 38.2)
        assert [select.select([], [], [file], 60)[2] for file in (alarms, flag)] == [
            [alarms],
            [flag],
        ]


def test_watching_makes_no_reader_too_soon(device: Device, line: Line) -> None:
    device["temp_max"] = 25
    for pause in (0, 2.1, 19, 20.1, 20.5, 21, 40.2):
        time.sleep(pause)
        assert device.read() == OK
    replies = line["replies"]
    time.sleep(300)
    assert line["replies"] - replies >= 10


def test_three_failures_are_a_fault_whatever_is_held(device: Device, line: Line) -> None:
    device["hold_ms"] = 3_600_000
    assert device.read() == OK
    line.unplug()
    states = [(device.read_rested(), device["failures"], device["alarms"]) for _ in range(3)]
    assert states == [(OK, "1", ""), (OK, "2", ""), (OK, "3", "fault")]
    assert {driver.read(file) for file in driver.hwmon(17).glob("*_fault")} == {"1\n"}
    line.plug(19.7, 38.2)
    assert (device.read_rested(), device["alarms"]) == (OK, "")


def test_hwmon_takes_limits(device: Device, log: KernelLog) -> None:
    hwmon = driver.hwmon(17)
    for name, value in {
        "temp1_max": 30_040,
        "temp1_max_hyst": 28_000,
        "humidity1_min": 20_000,
    }.items():
        driver.write(hwmon / name, value)
    names = "temp_max", "temp_hysteresis", "humidity_min", "humidity_max"
    assert [device[name] for name in names] == ["30.0", "2.0", "20.0", ""]
    assert driver.read(hwmon / "humidity1_min_hyst") == "22000\n"
    with fails_with(errno.EINVAL):
        driver.write(hwmon / "temp1_min_hyst", 5000)
    assert log.take_one().endswith('temp1_min_hyst: "5000" needs temp_min to be set first')


def test_a_crossed_limit_is_refused(device: Device, log: KernelLog) -> None:
    device["temp_max"] = 30
    with fails_with(errno.EINVAL):
        device["temp_min"] = 31
    assert "would put the minimum above the maximum; temp_max is 30.0" in log.take_one()
    assert (device["temp_min"], device["temp_max"]) == ("", "30.0")


@pytest.mark.parametrize("order", [("min", "max"), ("max", "min")])
def test_sensors_moves_a_band_in_either_order(device: Device, order: tuple[str, str]) -> None:
    config = Path("/tmp/sensors.conf")
    for band in ({"min": 2, "max": 8}, {"min": 20, "max": 30}, {"min": -25, "max": -15}):
        rows = "".join(f"set temp1_{end} {band[end]}\n" for end in order)
        config.write_text(f'chip "dht-*"\n{rows}')
        system.shell(f"sensors -c {config} -s", user=0)
        assert {end: float(device[f"temp_{end}"]) for end in order} == band


def test_the_middle_of_a_narrow_band_clears_its_alarms(device: Device, line: Line) -> None:
    device["temp_min"], device["temp_max"] = 37.2, 37.8
    for celsius, alarms in ((38.0, "temp_max"), (37.6, "temp_max"), (37.5, "")):
        line.measure(celsius, 50.0)
        assert after_a_while(device) == alarms
    for celsius, alarms in ((37.0, "temp_min"), (37.4, "temp_min"), (37.5, "")):
        line.measure(celsius, 50.0)
        assert after_a_while(device) == alarms
    for file in driver.hwmon(17).glob("temp1_m*_hyst"):
        assert driver.read(file) == "37500\n"
        driver.write(file, 37_500)
    assert device["temp_hysteresis"] == "0.5"


@pytest.fixture
def programs(udev: None) -> Iterator[None]:
    PROGRAMS.mkdir(parents=True)
    HEARD.write_text("")
    yield
    shutil.rmtree(PROGRAMS)


def install(name: str, text: str) -> None:
    (PROGRAMS / name).write_text(text)
    (PROGRAMS / name).chmod(0o755)


def example(name: str, *changes: tuple[str, str]) -> None:
    text = Path("/project/examples", name).read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    install(name, text)


def test_programs_hear_each_change_beside_one_that_hangs(
    programs: None, device: Device, line: Line
) -> None:
    install("1-hangs", "#!/bin/sh\nsleep 1000")
    install("2-fails", "#!/bin/sh\nexit 1")
    names = ["NAME", "GPIO", "DEVICE", "ALARM", "STATE", "LIMIT", "TEMPERATURE", "HUMIDITY"]
    fields = "|".join(f"$DHT_{name}" for name in names)
    for name in ("3-tells.sh", "3-tells.sh~"):
        install(name, f'#!/bin/sh\necho "{fields}" >>{HEARD}')
    device["temp_max"] = 15
    after_a_while(device)
    device["label"] = label = "$(reboot) `x` 'ü\"; %k"
    line.unplug()
    time.sleep(2 * A_WHILE_S)
    device["temp_max"] = ""
    assert eventually(lambda: HEARD.read_text().count("\n") == 3)
    assert HEARD.read_text().splitlines() == [
        "gpio17|17|/dev/dht0|temp_max|raised|15.0|19.7|38.2",
        f"{label}|17|/dev/dht0|fault|raised|||",
        f"{label}|17|/dev/dht0|temp_max|cleared|||",
    ]


def test_the_message_example(programs: None, device: Device) -> None:
    class Inbox(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            HEARD.write_bytes(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response_only(200)
            self.end_headers()

    system.raise_loopback()
    with HTTPServer(("127.0.0.1", 0), Inbox) as server:
        server.timeout = 120
        example("alarm-message", ('URL = ""', f'URL = "http://127.0.0.1:{server.server_port}"'))
        received = in_background(server.handle_request)
        device["label"], device["temp_max"] = "freezer", -15
        received.result()
    assert HEARD.read_text() == "freezer: temp_max raised at 19.7 °C, 38.2 %"


@pytest.mark.own_chip
@pytest.mark.skipif(not LEDS.exists(), reason="this kernel has no module leds-gpio")
def test_the_fan_example(programs: None) -> None:
    """The device tree has the node that `dtoverlay=gpio-led,gpio=26,label=fan` makes."""
    system.unload_all()
    system.load_simulator(devicetree=True)
    system.load("dht")
    system.load("leds-gpio")
    assert eventually(lambda: "17" in driver.get_list().split())
    device, line, fan = Device(driver.get_list().split().index("17")), Line(17), Line(26)
    example("alarm-fan")
    device["label"], device["humidity_max"] = "cellar", 70
    try:
        for percent, is_on in ((75, True), (69, True), (67, False), (75, True)):
            line.plug(12.0, percent)
            after_a_while(device)
            assert (fan["is_output"], fan["is_high"]) == (True, is_on), percent
        line.unplug()
        time.sleep(2 * A_WHILE_S)
        assert not fan["is_high"]
    finally:
        system.unload("leds_gpio")
