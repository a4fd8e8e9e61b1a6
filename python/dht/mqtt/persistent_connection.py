# SPDX-License-Identifier: GPL-2.0
"""A node's lasting link to the broker: it has a last will, and comes back after a loss."""

from __future__ import annotations

import logging
import time

from . import diagnosis
from .connection import Broker, Connection
from .topics import OFFLINE, Topics

_RETRY_S = 5
# A broker drops a client when another connects with its id, and MQTT 3 does not tell it why. What
# shows is one short session after another, on a broker that stays up. These are the pauses after
# a loss, by the number of such drops in a row.
_PAUSES_S = (1, 1, 1, 10, 20, 40, 60)
_DROPS_THAT_MEAN_A_SHARED_ID = 3
# With a shared id, a session lasts until the other client's pause is over.
_SHORT_SESSION_S = 2 * _PAUSES_S[-1]
_log = logging.getLogger(__name__)


class PersistentConnection(Connection):
    def __init__(self, broker: Broker, topics: Topics) -> None:
        super().__init__(broker, topics.node_id)
        self._topics = topics
        self._client.will_set(topics.status, OFFLINE, retain=True)
        self._last_problem = ""
        self._session_began: float | None = None
        self._drops = 0

    def __exit__(self, *_: object) -> None:
        # After a clean disconnect, the broker does not send the will.
        self.publish(self._topics.status, OFFLINE)
        super().__exit__()

    def _unreachable(self, problem: str) -> None:
        """Waits for a broker or a network that is not up yet. paho would not say why it waits."""
        self._warn_once(f"{problem}; trying again")
        time.sleep(_RETRY_S)

    def _accepted(self) -> None:
        _log.info("connected to %s; publishing under dht/%s", self.address, self._topics.node)
        self._session_began, self._last_problem = time.monotonic(), ""
        super()._accepted()

    def _refused(self, problem: str) -> None:
        if self._was_accepted:
            self._warn_once(problem)
        else:
            super()._refused(problem)

    def _lost(self) -> None:
        began, self._session_began = self._session_began, None
        if began is None:
            # A try to come back has failed, or paho reports one loss twice.
            return
        was_short = time.monotonic() - began < _SHORT_SESSION_S
        self._drops = self._drops + 1 if was_short and diagnosis.stays_up(self.address) else 0
        pause = _PAUSES_S[min(self._drops, len(_PAUSES_S) - 1)]
        self._client.reconnect_delay_set(pause, max(pause, _RETRY_S))
        if self._drops < _DROPS_THAT_MEAN_A_SHARED_ID:
            _log.warning("lost %s; trying again", self.address)
        else:
            _log.warning(
                '%s keeps dropping us: another `dht mqtt` seems to use the node "%s", as on a'
                " cloned SD card. Set --node to a new name on one of them; trying again in %d s",
                *(self.address, self._topics.node, pause),
            )

    def _warn_once(self, problem: str) -> None:
        if problem != self._last_problem:
            _log.warning("%s", problem)
        self._last_problem = problem
