# SPDX-License-Identifier: GPL-2.0
"""The real Home Assistant gets what `dht mqtt` published in a guest, which has no network."""

import json

from rig import archive, pypi, python_jobs
from rig.workspace import run

# A release for Python 3.13, and what its MQTT integration imports.
HOME_ASSISTANT = ("homeassistant==2026.2.3", "paho-mqtt==2.1.0")


def stages(lines: list[str]) -> list:
    return [json.loads(line.removeprefix("stage ")) for line in lines if line.startswith("stage ")]


def test_it_discovers_two_sensors_and_follows_them() -> None:
    session = python_jobs.output_of("tests/guest/python/mqtt_session.py", python_jobs.broker())
    archive.install("python3-dev", "mosquitto")
    lines = run(
        # In a network of its own, with nothing but a loopback address.
        *("bwrap", "--unshare-net", "--dev-bind", "/", "/"),
        *("--setenv", "PYTHONPATH", pypi.install(*HOME_ASSISTANT)),
        *("python3", "tests/python/home_assistant.py"),
        stdin=json.dumps(stages(session)),
    ).splitlines()

    def shown(name: str, temperature: str, humidity: str) -> dict[str, str]:
        return {f"{name} Temperature": f"{temperature} °C", f"{name} Humidity": f"{humidity} %"}

    kitchen, gone = shown("Küche/#1", "-3.5", "38.2"), ("unavailable", "unavailable")
    assert dict(stages(lines)) == {
        "started": kitchen | shown("DHT gpio22", "24.0", "51.0"),
        "unplugged": kitchen | shown("DHT gpio22", *gone),
        "removed": shown("Küche/#1", "-3.4", "38.9"),
        "killed": shown("Küche/#1", *gone),
    }
    assert [line for line in lines if line.startswith("complaint")] == []
