# SPDX-License-Identifier: GPL-2.0
"""The files in dist/: dht-config and the udev rules."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest
from kit import driver, system
from kit.checks import eventually
from kit.driver import Device
from kit.kernel_log import KernelLog

DIST = Path("/project/dist")
FILE = Path("/tmp/dht.conf")


def configure(text: str | bytes, log: KernelLog) -> list[str]:
    """Returns the mistakes that were reported."""
    FILE.write_bytes(text if isinstance(text, bytes) else text.encode())
    done = system.try_shell(f"{DIST}/dht-config {FILE}", user=0)
    assert bool(done.returncode) == bool(done.stderr)
    if done.returncode:
        log.take()
    return [row.removeprefix(f"{FILE}:") for row in done.stderr.splitlines()]


def test_the_shipped_file_changes_nothing_and_its_example_works(
    device: Device, log: KernelLog
) -> None:
    shipped = (DIST / "dht.conf").read_text()
    device["retries"] = 5
    assert (configure(shipped, log), driver.get_list(), device["retries"]) == ([], "17", "5")

    assert configure(re.sub(r"(?m)^#(?=[\[a-z])", "", shipped), log) == []
    assert driver.get_list() == "17 22 i2c-1"
    assert (device.read(), device["label"], device["retries"]) == ("Ok;19.3;38.2\n", "attic", "2")
    assert (Device(1)["model"], Device(1)["power_gpio"]) == ("dht11", "27")


def test_a_file_saved_on_windows(loaded: None, log: KernelLog) -> None:
    text = '\ufeff[ GPIO4:dht11 ] # roof\r\n\tLabel="room #2" \r\n; note\r\ntemp_offset\u00a0= -0,5'
    assert configure(text, log) == []
    assert (driver.get_list(), Device(0)["label"], Device(0)["temp_offset"]) == (
        "4:dht11",
        "room #2",
        "-0.5",
    )
    assert configure(text.encode("utf-16"), log) == [
        "1: the file is not UTF-8 text; was it saved as UTF-16?"
    ]


def test_comments_after_values(loaded: None, log: KernelLog) -> None:
    labels = {"attic  # north": "attic", "room #2": "room #2", "'a # b' # c": "a # b", "-n": "-n"}
    for written, meant in labels.items():
        assert configure(f"[4]\nlabel = {written}\nretries = 3 # more", log) == []
        assert (Device(0)["label"], Device(0)["retries"]) == (meant, "3")


def test_each_mistake_is_reported_with_its_line_and_the_rest_applied(
    loaded: None, log: KernelLog
) -> None:
    rows = [
        "unit = f",
        "[2]",
        "retries = 99",
        "colour = red",
        "label = good",
        "[99]",
        "label = lost",
    ]
    rows += ["[3 4]", "label = lost", "[5]", "what", "hold_ms = 7", "gpio = 6"]
    assert sorted(configure("\n".join(rows), log), key=lambda row: int(row.split(":")[0])) == [
        "1: a setting needs a section such as [17] above it",
        '3: retries: "99" is not valid; allowed: a whole number from 0 to 10',
        "4: there is no setting called colour",
        '6: "99": no such pin',
        "8: a section is one entry in brackets, such as [17]",
        "11: expected [PIN] or NAME = VALUE",
        "13: there is no setting called gpio",
    ]
    assert (driver.get_list(), Device(0)["label"], Device(1)["hold_ms"]) == ("2 5", "good", "7")


@pytest.fixture
def udev(loaded: None) -> Iterator[None]:
    shutil.copy(DIST / "60-dht.rules", "/usr/lib/udev/rules.d")
    with subprocess.Popen(["/usr/lib/systemd/systemd-udevd"], stderr=subprocess.DEVNULL) as daemon:
        assert eventually(
            lambda: system.try_shell("udevadm control --ping", user=0).returncode == 0
        )
        yield
        daemon.terminate()


def test_udev_links_follow_their_sensors(udev: None) -> None:
    def links_become(expected: dict[str, str]) -> bool:
        system.shell("udevadm settle", user=0)
        return {link.name: os.readlink(link) for link in Path("/dev/sensors").glob("*")} == expected

    driver.set_list("17 4 i2c-1")
    Device(0)["label"] = "attic/north wall"
    assert links_become(
        {"gpio17": "../dht0", "attic_north_wall": "../dht0", "gpio4": "../dht1", "i2c-1": "../dht2"}
    )
    driver.set_list("4 17")
    assert links_become({"gpio17": "../dht1", "attic_north_wall": "../dht1", "gpio4": "../dht0"})
    Device(1)["reset"] = 1
    assert links_become({"gpio17": "../dht1", "gpio4": "../dht0"})
    assert system.shell("echo /dev/dht*") == "/dev/dht0 /dev/dht1\n"
    driver.set_list("")
    assert links_become({})
