# SPDX-License-Identifier: GPL-2.0
"""What Home Assistant needs to know to show a sensor. Domoticz and openHAB read it too."""

from __future__ import annotations

import json

from .. import __version__, entries
from ..results import ReadResult
from .topics import PROBLEM, QUANTITIES, Topics

# Each quantity's name, device class and unit. Home Assistant makes entity ids from the names, so
# the first two are the ones that it gives by itself. openHAB needs them spelled out.
_ENTITIES = {
    "temperature": ("Temperature", "temperature", "°C"),
    "humidity": ("Humidity", "humidity", "%"),
    "dew_point": ("Dew point", "temperature", "°C"),
}


def announcements(result: ReadResult, topics: Topics, expire_after: int) -> dict[str, str]:
    """Returns a sensor's discovery messages by topic: one device, with an entity per quantity."""
    sensor = result.id
    device_id = f"{topics.node_id}_{sensor}"
    device = {"name": result.label or f"DHT {entries.name(result.entry)}"}
    if result.model != "auto":
        device["model"] = result.model.upper()

    def announcement(quantity: str) -> dict[str, object]:
        name, device_class, unit = _ENTITIES[quantity]
        unique_id = f"{device_id}_{quantity}"
        # Domoticz gives up its "Temp + Humidity" device, and its graph, if a device has a second
        # temperature. It goes by the first identifier, and Home Assistant by any of them.
        identifiers = [unique_id, device_id] if quantity == "dew_point" else [device_id]
        return {
            "name": name,
            "unique_id": unique_id,
            "device_class": device_class,
            "state_class": "measurement",
            "unit_of_measurement": unit,
            "suggested_display_precision": 1,
            "state_topic": topics.state(sensor),
            "value_template": f"{{{{ value_json.{quantity} }}}}",
            "expire_after": expire_after,
            # Domoticz listens to the last alone, and takes each `online` for a new value.
            "availability": [{"topic": topics.status}, {"topic": topics.availability(sensor)}],
            "availability_mode": "all",
            "device": {"identifiers": identifiers, **device},
            "origin": {"name": "dht", "sw_version": __version__},
        }

    # It has a topic of its own, and stays available: a sensor that has died is a problem.
    problem = {
        "name": "Problem",
        "unique_id": f"{device_id}_{PROBLEM}",
        "device_class": "problem",
        "state_topic": topics.alarms(sensor),
        "value_template": "{{ value_json.state }}",
        "json_attributes_topic": topics.alarms(sensor),
        "availability": [{"topic": topics.status}],
        "device": {"identifiers": [f"{device_id}_{PROBLEM}", device_id], **device},
        "origin": {"name": "dht", "sw_version": __version__},
    }
    # Domoticz names a new device after the entity that it has heard of last.
    return {topics.config(sensor, PROBLEM): json.dumps(problem)} | {
        topics.config(sensor, quantity): json.dumps(announcement(quantity))
        for quantity in reversed(QUANTITIES)
    }


def alarm_state(result: ReadResult) -> str:
    """Returns the message for a sensor's topic of alarms."""
    return json.dumps({"state": "ON" if result.alarms else "OFF", "alarms": result.alarms})


def domoticz_warning(topics: Topics) -> str | None:
    """Returns a warning if the node has `temperature` in its name, and else None.

    Domoticz takes every value for a temperature if its topic has that word, in lower case.
    """
    if "temperature" not in topics.node:
        return None
    return (
        f'Domoticz will show the humidity in degrees, since the node "{topics.node}" has'
        ' "temperature" in its name. If you use Domoticz, choose another --node'
    )
