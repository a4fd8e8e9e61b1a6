# SPDX-License-Identifier: GPL-2.0
"""Which limits a configuration asks for, as the real dht-config reads it."""

import os
from pathlib import Path

import pytest
from alarm_kit import view
from dht.alarms.watches import Watches

DIST = Path(__file__).parents[2] / "dist"
SLIP = {"gpio4": {"temp_max": None}}


@pytest.fixture(autouse=True)
def dht_config(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PATH", f"{DIST}:{os.environ['PATH']}")


@pytest.mark.parametrize(
    ("text", "limits"),
    [
        ("[4]\ntemp_max = -15\n[5]\nlabel = a", {"gpio4": {"temp_max": -15}}),
        ("[GPIO 4]\nid = chest\nHumidity_Min = 0", {"chest": {"humidity_min": 0}}),
        ("[4]\ntemp_max = -15 degrees", SLIP),
        ("[4]\ntemp_max -15", SLIP),
        ("[4]\ntemp_max: -15", SLIP),
        ("[4]\ntemp max = -15", SLIP),
        ("[4]\nmax_temp = -15", SLIP),
        ("[4]\ntemperature_max = -15", SLIP),
        ("[4]\ntemp_mx = -15", SLIP),
        ("[4]\r\nlabel = a\r\ntmep_max = -15\r\n", SLIP),
        ("[4]\nhumid_min = 5", {"gpio4": {"humidity_min": None}}),
        ("[4]\ntemp_min = 5\ntemp_max = 4", {"gpio4": {"temp_min": 5, "temp_max": None}}),
        ("[4\ntemp_max = -15", {"dht0": {"temp_max": None}}),
        ("[4:dht99]\ntemp_max = -15", {"gpio4": {"temp_max": None}}),
        ("temp_max = -15\n[4]", {"dht.conf": {"temp_max": None}}),
        ("[4]\ntemp_max =\n#temp_min = 3", {}),
        ("[4]\ntemp_max = -15\nenabled = off", {}),
        ("[none]\ntemp_max = -15", {}),
        ("[4]\nmax_age_ms = x\ntemp_ofset = 1\ntemp_hysteresis = y\nlabel attic", {}),
    ],
)
def test_the_limits_that_were_meant(tmp_path: Path, text: str, limits: object) -> None:
    (tmp_path / "dht.conf").write_bytes(text.encode())
    watches = Watches(tmp_path / "dht.conf").read([])
    assert {key: watch.limits for key, watch in watches.items()} == limits


def test_a_section_takes_the_id_of_its_running_sensor_and_follows_the_file(tmp_path: Path) -> None:
    path = tmp_path / "dht.conf"
    watches = Watches(path)
    assert watches.read([]) == {}
    path.write_text("[516]\ntemp_max = -15\n")
    assert list(watches.read([view({}, id="chest")])) == ["chest"]
    path.write_text("[5]\ntemp_max = -15\n")
    assert list(watches.read([view({}, id="chest")])) == ["gpio5"]
