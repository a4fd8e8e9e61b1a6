# SPDX-License-Identifier: GPL-2.0
"""Names on the broker. They come from the machine and a sensor's id, and never from a label."""

from __future__ import annotations

import hmac
import re
import socket
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..errors import Error

ONLINE, OFFLINE = "online", "offline"
QUANTITIES = ("temperature", "humidity", "dew_point")
PROBLEM = "problem"
ENTITIES = (*QUANTITIES, PROBLEM)
EVERY_STATUS = "dht/+/status"
# Home Assistant ignores a discovery topic with any other character in its ids.
_UNSAFE = re.compile(r"[^A-Za-z0-9_-]")


def default_node() -> str:
    """Returns a name for this machine: a hash of its id, which is meant to stay private.

    The host name is only a fallback, since many a Pi is called raspberrypi.
    """
    with suppress(OSError):
        if machine := Path("/etc/machine-id").read_bytes().strip():
            return hmac.new(machine, b"dht mqtt", "sha256").hexdigest()[:8]
    return _UNSAFE.sub("_", socket.gethostname())


def node_of_status(topic: str) -> str:
    """Returns the node that a status topic belongs to."""
    return topic.split("/")[1]


@dataclass(frozen=True)
class Topics:
    """The topics of one node. Making it raises Error for a name that a topic cannot hold."""

    node: str
    discovery_prefix: str

    def __post_init__(self) -> None:
        if _UNSAFE.search(self.node):
            raise Error(f'the node "{self.node}" may only have the letters a to z, digits, - and _')
        prefix = self.discovery_prefix
        if not (re.fullmatch(r"[^/+#]+(/[^/+#]+)*", prefix) and prefix.isprintable()):
            raise Error(f'the discovery prefix "{prefix}" is not a topic')

    @property
    def node_id(self) -> str:
        """The node's name in discovery, and its client id."""
        return f"dht_{self.node}"

    @property
    def status(self) -> str:
        """The topic that says whether the node is online."""
        return EVERY_STATUS.replace("+", self.node)

    @property
    def home_assistant_status(self) -> str:
        """The topic on which Home Assistant says that it has started."""
        return f"{self.discovery_prefix}/status"

    @property
    def every_config(self) -> str:
        """A pattern for all the node's discovery topics."""
        return f"{self.discovery_prefix}/+/{self.node_id}/+/config"

    @property
    def everything(self) -> tuple[str, ...]:
        """Patterns for all that the node publishes."""
        return self.every_config, *self.of_sensor("+"), self.status

    def of_sensor(self, sensor_id: str) -> tuple[str, ...]:
        """Returns a sensor's topics, without those of discovery."""
        return self.state(sensor_id), self.availability(sensor_id), self.alarms(sensor_id)

    def alarms(self, sensor_id: str) -> str:
        """Returns the topic of a sensor's alarms."""
        return f"dht/{self.node}/{sensor_id}/alarms"

    def state(self, sensor_id: str) -> str:
        """Returns the topic of a sensor's values."""
        return f"dht/{self.node}/{sensor_id}/state"

    def availability(self, sensor_id: str) -> str:
        """Returns the topic that says whether a sensor is online."""
        return f"dht/{self.node}/{sensor_id}/availability"

    def config(self, sensor_id: str, quantity: str) -> str:
        """Returns the discovery topic of one of a sensor's entities."""
        component = "binary_sensor" if quantity == PROBLEM else "sensor"
        return f"{self.discovery_prefix}/{component}/{self.node_id}/{sensor_id}_{quantity}/config"

    def sensor_id_of_config(self, topic: str) -> str | None:
        """Returns the sensor's id in a discovery topic, or None for any other topic."""
        found = re.search(rf"([^/]+)_(?:{'|'.join(ENTITIES)})/config$", topic)
        return found[1] if found else None
