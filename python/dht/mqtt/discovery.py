# SPDX-License-Identifier: GPL-2.0
"""What Home Assistant needs to know to show a sensor."""

import json

from .. import __version__, entries
from ..records import Record
from .topics import QUANTITIES, Topics, slug

_UNITS = {"temperature": "°C", "humidity": "%"}


def announcements(record: Record, topics: Topics) -> dict[str, str]:
    """By topic: one device with two entities."""
    name = slug(record.entry)
    device = {
        "identifiers": [f"{topics.node_id}_{name}"],
        "name": record.label or f"DHT {entries.name(record.entry)}",
    }
    if record.model != "auto":
        device["model"] = record.model.upper()
    return {
        topics.config(name, quantity): json.dumps(
            {
                "unique_id": f"{topics.node_id}_{name}_{quantity}",
                "device_class": quantity,
                "state_class": "measurement",
                "unit_of_measurement": _UNITS[quantity],
                "suggested_display_precision": 1,
                "state_topic": topics.state(name),
                "value_template": f"{{{{ value_json.{quantity} }}}}",
                "availability": [{"topic": topics.status}, {"topic": topics.availability(name)}],
                "availability_mode": "all",
                "device": device,
                "origin": {"name": "dht", "sw_version": __version__},
            }
        )
        for quantity in QUANTITIES
    }
