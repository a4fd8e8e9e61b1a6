# SPDX-License-Identifier: GPL-2.0
"""The stand-ins for Adafruit's libraries, held against the originals from PyPI."""

import inspect
import subprocess
import sys
import threading
from types import SimpleNamespace

import Adafruit_DHT
import adafruit_dht
import pytest
from command import as_user
from kit import driver, system
from kit.driver import Device
from kit.parts import DHT11
from kit.simulator import Line

# The real `board` module, told what it would detect on a Pi 3.
BLINKA = {
    "PYTHONPATH": "/opt/blinka",
    "BLINKA_FORCEBOARD": "RASPBERRY_PI_3B",
    "BLINKA_FORCECHIP": "BCM2XXX",
}


def test_adafruits_example_runs_unchanged(device: Device) -> None:
    line = Line(18)
    line.plug(19.7, 38.2)
    with subprocess.Popen(
        [sys.executable, "-u", "/opt/adafruit/examples/dht_simpletest.py"],
        env=BLINKA,
        stdout=subprocess.PIPE,
        text=True,
    ) as script:
        try:
            assert script.stdout.readline() == "Temp: 67.5 F / 19.7 C    Humidity: 38.2% \n"
            line.unplug()
            assert script.stdout.readline() == "gpio18: nothing answered (silent)\n"
            line.plug(20.0, 40.0)
            assert script.stdout.readline() == "Temp: 68.0 F / 20.0 C    Humidity: 40.0% \n"
        finally:
            script.kill()
    assert driver.get_list() == "17 18"


def test_the_old_library_has_the_same_face() -> None:
    """Its archive on PyPI has no examples, so its own code says what scripts may call."""
    sys.path.insert(0, "/opt/adafruit/old")
    ours = sys.modules.pop("Adafruit_DHT")
    try:
        theirs = __import__("Adafruit_DHT")
    finally:
        sys.path.pop(0)
        sys.modules["Adafruit_DHT"] = ours

    def face(thing: object) -> object:
        if not callable(thing):
            return thing
        return [(each.name, each.default) for each in inspect.signature(thing).parameters.values()]

    public = {
        name: thing
        for name, thing in vars(theirs).items()
        if not name.startswith("_") and not inspect.ismodule(thing)
    }
    assert theirs.__file__.startswith("/opt/adafruit")
    assert len(public) == 5
    assert {name: face(getattr(ours, name)) for name in public} == {
        name: face(thing) for name, thing in public.items()
    }


def test_the_old_library_reads(device: Device, line: Line) -> None:
    device["unit"] = "fahrenheit"
    with as_user():
        assert Adafruit_DHT.read(Adafruit_DHT.DHT22, 17) == (38.2, 19.7)
        assert Adafruit_DHT.read_retry(Adafruit_DHT.AM2302, "17") == (38.2, 19.7)
    line.unplug()
    driver.rest()
    assert Adafruit_DHT.read(22, 17) == Adafruit_DHT.read_retry(22, 17, retries=3) == (None, None)
    assert device["stats/silent"] == "3"
    threading.Timer(5, line.plug, (20.0, 40.0)).start()
    assert Adafruit_DHT.read_retry(22, 17) == (40.0, 20.0)
    for sensor, pin in ((2302, 17), (22, "P8_11"), (22, None), (22, -1)):
        with pytest.raises(ValueError, match="not"):
            Adafruit_DHT.read(sensor, pin)


def test_the_new_library_reads(device: Device, line: Line) -> None:
    device["unit"] = "fahrenheit"
    for pin in (17, SimpleNamespace(id=17), SimpleNamespace(id=(4, 17))):
        sensor = adafruit_dht.DHT21(pin=pin, use_pulseio=False)
        assert (sensor.temperature, sensor.humidity) == (19.7, 38.2)
        sensor.exit()
    line.plug(24.0, 51.0, DHT11)
    driver.rest()
    assert f"{adafruit_dht.DHT11(17).humidity:d}" == "51"
    line.unplug()
    driver.rest()
    with pytest.raises(RuntimeError, match="silent"):
        sensor.measure()


def test_only_root_appends_a_pin(trio: list[str]) -> None:
    driver.set_list("none 2:dht22")
    Device(1)["label"] = "attic"
    with as_user():
        for attempt in (lambda: Adafruit_DHT.read_retry(22, 3), lambda: adafruit_dht.DHT22(3)):
            with pytest.raises(RuntimeError, match=r"Run once: sudo dht add 3$"):
                attempt()
    assert Adafruit_DHT.read(22, 3) == (42.1, 20.1)
    assert (driver.get_list(), Device(1)["label"]) == ("none 2:dht22 3", "attic")
    system.unload("dht")
    with pytest.raises(RuntimeError, match="not loaded"):
        Adafruit_DHT.read(22, 3)
