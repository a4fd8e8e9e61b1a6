# SPDX-License-Identifier: GPL-2.0
"""The link to the broker. paho's thread keeps it up, and reports through a queue."""

import logging
import ssl
import time
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Self

from paho.mqtt import client as paho

from ..errors import Error
from .topics import OFFLINE, Topics

_RETRY_S = 5
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    user: str | None
    password: str | None = field(repr=False)
    uses_tls: bool
    ca_file: str | None

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


class Connected:
    """A session has begun. The broker may have forgotten everything."""


@dataclass(frozen=True)
class Message:
    topic: str
    payload: bytes


class Connection:
    def __init__(self, broker: Broker, topics: Topics) -> None:
        self._broker, self._topics = broker, topics
        self._events: SimpleQueue[Connected | Message | Error] = SimpleQueue()
        self._was_accepted = False
        self._client = _new_client(topics.node_id)
        self._client.on_connect = self._on_connect
        self._client.on_disconnect = self._on_disconnect
        self._client.on_message = self._on_message
        self._client.will_set(topics.status, OFFLINE, retain=True)
        self._client.reconnect_delay_set(max_delay=_RETRY_S)
        if broker.user is not None:
            self._client.username_pw_set(broker.user, broker.password)
        if broker.uses_tls:
            self._client.tls_set_context(_verifying_context(broker.ca_file))

    def __enter__(self) -> Self:
        self._reach_broker()
        self._client.loop_start()
        return self

    def __exit__(self, *_: object) -> None:
        # After a goodbye, the broker does not send the will.
        self._client.on_disconnect = None
        self.publish(self._topics.status, OFFLINE)
        self._client.disconnect()
        self._client.loop_stop()

    def publish(self, topic: str, payload: str) -> None:
        """The broker retains it; "" clears the topic. Without a session it is dropped."""
        self._client.publish(topic, payload, retain=True)

    def next_event(self, timeout: float) -> Connected | Message | None:
        try:
            event = self._events.get(timeout=timeout)
        except Empty:
            return None
        if isinstance(event, Error):
            raise event
        return event

    def _reach_broker(self) -> None:
        """Waits for a broker that is not up yet, as at boot. paho would not say why it waits."""
        last_problem = ""
        while True:
            try:
                self._client.connect(self._broker.host, self._broker.port)
            except ssl.SSLError as error:
                raise Error(f"no trusted TLS connection to {self._broker}: {error}") from None
            except ValueError:
                raise Error(f'"{self._broker.host}" is not a host name or address') from None
            except OSError as error:
                if str(error) != last_problem:
                    _log.warning("cannot reach %s: %s; trying again", self._broker, error)
                last_problem = str(error)
                time.sleep(_RETRY_S)
            else:
                return

    def _on_connect(
        self, client: paho.Client, _data: object, _flags: object, result: object, *_: object
    ) -> None:
        if result == 0:
            _log.info("connected to %s; publishing under dht/%s", self._broker, self._topics.node)
            self._was_accepted = True
            client.subscribe(self._topics.home_assistant_status)
            client.subscribe(self._topics.every_config)
            self._events.put(Connected())
            return
        reason = paho.connack_string(result) if isinstance(result, int) else result
        refusal = f"{self._broker} refused the login: {reason}"
        if self._was_accepted:
            _log.warning("%s", refusal)
        else:
            self._events.put(Error(f"{refusal}. Check --user and its password"))

    def _on_disconnect(self, *_: object) -> None:
        if self._was_accepted:
            _log.warning("lost %s; trying again", self._broker)
        else:
            self._events.put(Error(f"{self._broker} hung up. Check --port, and --tls"))

    def _on_message(self, _client: paho.Client, _data: object, message: paho.MQTTMessage) -> None:
        self._events.put(Message(message.topic, message.payload))


def _new_client(name: str) -> paho.Client:
    # Debian 12 has paho 1.6, which knows one kind of callback.
    if versions := getattr(paho, "CallbackAPIVersion", None):
        return paho.Client(versions.VERSION2, client_id=name)
    return paho.Client(client_id=name)


def _verifying_context(ca_file: str | None) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        raise Error(f"cannot read a certificate in {ca_file}: {error.strerror}") from None
    # Python 3.13 began to refuse authorities without a key usage, as `openssl req` makes them.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
