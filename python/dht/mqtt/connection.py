# SPDX-License-Identifier: GPL-2.0
"""The link to the broker. paho's thread serves it, and reports through a queue."""

from __future__ import annotations

import ssl
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue

from paho.mqtt import client as paho

from ..errors import Error
from . import diagnosis
from .address import Address
from .credentials import Login


@dataclass(frozen=True)
class Broker:
    address: Address
    login: Login | None
    tls: ssl.SSLContext | None


class Connected:
    """A session has begun. The broker may have forgotten everything."""


@dataclass(frozen=True)
class Message:
    topic: str
    payload: bytes
    is_retained: bool = field(default=False, compare=False)


class Connection:
    """One session with the broker, which is open inside `with`. Any trouble raises Error."""

    def __init__(self, broker: Broker, client_id: str) -> None:
        self.address = broker.address
        self._events: SimpleQueue[Connected | Message | Error] = SimpleQueue()
        self._was_accepted = False
        self._client = _new_client(client_id)
        self._client.on_connect = self._on_connect
        self._client.on_disconnect = self._on_disconnect
        self._client.on_message = self._on_message
        if broker.login:
            self._client.username_pw_set(broker.login.user, broker.login.password)
        if broker.tls:
            self._client.tls_set_context(broker.tls)

    def __enter__(self) -> None:
        while True:
            try:
                self._client.connect(self.address.host, self.address.port)
            except OSError as error:
                self._unreachable(diagnosis.of_failure(self.address, error))
            else:
                self._client.loop_start()
                return

    def __exit__(self, *_: object) -> None:
        self._client.on_disconnect = None
        self._client.disconnect()
        self._client.loop_stop()

    def subscribe(self, *patterns: str) -> None:
        """Subscribes for this session. The broker first sends what it has retained."""
        self._client.subscribe([(pattern, 0) for pattern in patterns])

    def publish(self, topic: str, payload: str) -> None:
        """Sends a retained message; "" clears the topic. Without a session it is dropped."""
        self._client.publish(topic, payload, retain=True)

    def next_event(self, timeout: float | None) -> Connected | Message | None:
        """Returns the next event, or None after the timeout. Raises Error if the session failed."""
        try:
            event = self._events.get(timeout=timeout)
        except Empty:
            return None
        if isinstance(event, Error):
            raise event
        return event

    def _unreachable(self, problem: str) -> None:
        """If a subclass returns from this, connecting is tried again."""
        raise Error(problem)

    def _accepted(self) -> None:
        self._was_accepted = True
        self._events.put(Connected())

    def _refused(self, problem: str) -> None:
        # The hanging up that follows needs no explanation.
        self._client.on_disconnect = None
        self._events.put(Error(f"{problem}. Check --user and its password"))

    def _lost(self) -> None:
        self._events.put(Error(f"lost {self.address}"))

    def _on_connect(
        self, _client: paho.Client, _data: object, _flags: object, result: object, *_: object
    ) -> None:
        if result == 0:
            self._accepted()
        else:
            reason = paho.connack_string(result) if isinstance(result, int) else str(result)
            self._refused(f"{self.address} refused the login: {reason.rstrip('.')}")

    def _on_disconnect(self, *_: object) -> None:
        if self._was_accepted:
            self._lost()
        else:
            self._events.put(Error(diagnosis.of_hanging_up(self.address)))

    def _on_message(self, _client: paho.Client, _data: object, message: paho.MQTTMessage) -> None:
        self._events.put(Message(message.topic, message.payload, bool(message.retain)))


def _new_client(name: str) -> paho.Client:
    # Debian 12 has paho 1.6, which knows one kind of callback.
    if versions := getattr(paho, "CallbackAPIVersion", None):
        return paho.Client(versions.VERSION2, client_id=name)
    return paho.Client(client_id=name)
