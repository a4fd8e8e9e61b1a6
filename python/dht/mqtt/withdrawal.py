# SPDX-License-Identifier: GPL-2.0
"""Clears what the broker retains of a node, so that Home Assistant drops its devices."""

from __future__ import annotations

import secrets
import time

from ..errors import Error
from .connection import Broker, Connection, Message
from .topics import EVERY_STATUS, ONLINE, Topics, node_of_status

# MQTT does not mark the last of the retained messages, so this much silence is taken for it.
_QUIET_S = 2


def withdraw(broker: Broker, topics: Topics) -> str:
    """Returns what to tell the user. Raises Error if the broker has nothing, or keeps something."""
    # With the node's own id, it would throw a running bridge off the broker.
    connection = Connection(broker, f"dht_withdraw_{secrets.token_hex(4)}")
    with connection:
        connection.next_event(None)
        held = _retained(connection, *topics.everything)
        if not held:
            nodes = sorted(map(node_of_status, _retained(connection, EVERY_STATUS)))
            others = f"; it knows these nodes: {', '.join(nodes)}" if nodes else ""
            raise Error(f'{broker.address} has nothing of the node "{topics.node}"{others}')
        sensors = sorted({name for name in map(topics.sensor_id_of_config, held) if name})
        if not sensors and len(held) > 1:
            raise Error(
                f'the node "{topics.node}" has announced nothing under "{topics.discovery_prefix}".'
                " Give the --discovery-prefix that it ran with"
            )
        for topic in held:
            connection.publish(topic, "")
        # A broker ignores what a user may not write, and does not say so.
        if left := _retained(connection, *topics.everything):
            raise Error(
                f"{broker.address} still has {min(left)}. Stop `dht mqtt` on that node, and check"
                " that this user may write there"
            )
    report = f'Withdrew the node "{topics.node}" and its sensors: {", ".join(sensors) or "none"}.'
    if held.get(topics.status) == ONLINE.encode():
        report += " It was online. If it still runs, restarting it brings them back."
    return report


def _retained(connection: Connection, *patterns: str) -> dict[str, bytes]:
    connection.subscribe(*patterns)
    held = {}
    deadline = time.monotonic() + _QUIET_S
    while event := connection.next_event(max(deadline - time.monotonic(), 0)):
        if isinstance(event, Message) and event.is_retained:
            held[event.topic] = event.payload
            deadline = time.monotonic() + _QUIET_S
    return held
