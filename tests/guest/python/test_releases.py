# SPDX-License-Identifier: GPL-2.0
"""dht-config and the `dht` command, beside the dht-config and the driver of a release."""

import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest
from command import CONFIG, Command
from dht.setup import parsed_config
from kit import driver, system
from kit.driver import Device
from kit.kernel_log import KernelLog
from kit.simulator import TAKEN_PIN, Line
from mqtt_kit import Broker, bridge

RELEASES = Path("/opt/releases")
FIRST, SECOND, THIRD, FOURTH = (
    RELEASES / name / "dht-config" for name in ("46553e5", "3685d4d", "b3d60e1", "2f541aa")
)
INSTALLED = Path("/usr/sbin/dht-config")
pytestmark = pytest.mark.skipif(not RELEASES.exists(), reason="the checkout has no history")

SAMPLE = Path("/project/tests/guest/suite/dht-0.1.0.conf").read_text()
ODDITIES = """\
[\u200b529\u2003]#x
label = "\u2003 it's \\n $(x) " # "
power_gpio = PINCTRL-BCM2835/027
retries = 1
RETRIES\xa0=+04
[i2c-01:am2320]
label = a"b'c ]
temp_offset = \u22120,50
#[3]
unit = f
enabled = No
[4:dht11]
model = dht22
model = dht11
label = dht0
[5:dht11]
model = auto
power_gpio = 6
power_gpio = 7
"""
MISTAKES = f"""\
label = early
[GPIO 4] ; north
retries = 3
retries = 99
temp_ofset = 1
label = {"x" * 33}
power_gpio = 27
power_gpio = {TAKEN_PIN}
[5
label = lost
[99]
[{TAKEN_PIN}]
\u200b[6]
(7)
[D4]
[None]
retries = 1
[8:dht99]
[9:dht11]
model = dht99
power_gpio = 10
hold_ms: 5
[10]
[i2c-1:si7021]
[11]
"""
# What the first release read without a mistake. With one, it moved the later sensors up.
FOR_BOTH = {
    "sample": SAMPLE.encode(),
    "Windows": ("\ufeff" + SAMPLE.replace("\n", "\r\n")).encode(),
    "oddities": ODDITIES.encode(),
    "old Mac": "# K\u00fcche\r[4]\rlabel = a\r\r\n[5]".encode("cp1252"),
}
FOR_THE_SECOND = {
    "mistakes": MISTAKES.encode(),
    "UTF-16, cut short": "[4]\r\nlabel = K\u00fcche \U0001f321 2".encode("utf-16")[:-1],
    "UTF-16, added to": "[4]\nlabel = a".encode("utf-16-be") + b"\n",
    "34 sections": "".join(f"[{pin}]\nretries = 1\n" for pin in ["none"] * 31 + [4, 5, 6]).encode(),
    "dht add": b"[none] ; old\n\n[2:dht22]\n\n[3]\nlabel = 'a \"b\" #'  # c\nmodel = AM2302\n",
}


def running() -> list[dict[str, str]]:
    """The model may be the entry's or a setting."""
    devices = [Device(number) for number in range(len(driver.get_list().split()))]
    return [
        {name: device[name] for name in ["gpio", "model", *device["changed"].split()]}
        for device in devices
    ]


def apply(reader: Path) -> int:
    return subprocess.run(["bash", reader], capture_output=True, check=False).returncode


@pytest.mark.parametrize("name", [*FOR_BOTH, *FOR_THE_SECOND])
def test_a_file_gives_the_same_sensors_and_settings(
    loaded: None, log: KernelLog, name: str
) -> None:
    CONFIG.write_bytes((FOR_BOTH | FOR_THE_SECOND)[name])
    ours = apply(INSTALLED), running()
    assert any(sensor["gpio"] != "none" for sensor in ours[1])
    for reader in [FIRST] * (name in FOR_BOTH) + [SECOND, THIRD, FOURTH]:
        driver.set_list("")
        Path("/run/dht-config").unlink(missing_ok=True)
        assert (apply(reader), running()) == ours, reader
    # As after an upgrade, with what the release has left in /run.
    assert (apply(INSTALLED), running()) == ours
    log.take()


@pytest.fixture
def replaceable() -> Iterator[None]:
    present = INSTALLED.read_bytes()
    yield
    INSTALLED.write_bytes(present)
    INSTALLED.chmod(0o755)


def test_the_command_beside_an_older_dht_config_or_none(
    trio: list[str], replaceable: None, run: Command, monkeypatch: pytest.MonkeyPatch
) -> None:
    driver.set_list("")
    run.ok("add 2")
    shutil.copyfile(SECOND, INSTALLED)
    assert "dht-config is older than this command" in run.fails("add 3")
    assert "FAULT  /etc/dht.conf cannot be checked" in run("doctor").out

    # The wheel's copy is laid out as the source is.
    monkeypatch.setattr(parsed_config, "_OWN_COPY", Path("/project/dist/dht-config"))
    run.ok("add 3 --label attic")
    run.ok("doctor")
    assert (driver.get_list(), Device(1)["label"]) == ("2 3", "attic")

    INSTALLED.unlink()
    assert "dht-config is missing" in run.fails("add 22")
    assert "FAULT  dht-config is missing, so nothing applies" in run("doctor").out
    assert system.shell("dht read attic")


def test_a_move_writes_no_id_that_the_installed_dht_config_would_refuse(
    trio: list[str], replaceable: None, run: Command
) -> None:
    INSTALLED.write_text(f'#!/bin/sh\nexec bash {THIRD} "$@"\n')
    driver.set_list("")
    run.ok("add 2")
    status, _, warning = run("move 2 3")
    assert (status, CONFIG.read_text(), "begins anew" in warning) == (0, "[3]\n", True)


@pytest.mark.parametrize("release", [THIRD, FOURTH], ids=["0.3.0", "0.4.0"])
def test_the_command_on_an_older_driver(release: Path, run: Command, broker: Broker) -> None:
    system.load_simulator()
    system.load(f"..{release.parent}/dht")
    line, availability = Line(17), "dht/pi/gpio17/availability"
    line.plug(19.7, 38.2)
    assert "19.7 °C" in run.ok("add 17 --set hold_ms=3600000 --set retries=1")
    assert not (Device(0).folder / "measurements").exists()
    line.plug(20.0, 40.0)
    assert "20.0 °C" in run.ok("add 17 --set retries=")
    assert "answers: 20.0 °C" in run.ok("doctor")
    with bridge():
        assert broker.comes_to_hold(availability, "online")
        line.unplug()
        assert broker.comes_to_hold(availability, "offline")
        assert Device(0)["stats/silent"] == "3"
        line.plug(21.0, 40.0)
        assert broker.comes_to_hold(availability, "online")
