# SPDX-License-Identifier: GPL-2.0
"""waitress, with limits on what one client can take."""

from __future__ import annotations

import ctypes
import logging
import os
import socket
import threading
import time
from contextlib import suppress
from typing import Any

from waitress.channel import HTTPChannel
from waitress.server import create_server

from ..errors import Error

# How many requests are worked on at once.
THREADS = 12
# A browser sends its request at once.
_REQUEST_TIMEOUT_S = 5
# A slow client accepts data in bursts, each time that a good part of its own buffer is free.
_SEND_TIMEOUT_S = 120
_MAX_CONNECTIONS = 64
# A browser's headers are below 2 KB, with other programs' cookies for the same host.
_MAX_HEADER_BYTES = 16384
# What may wait to be sent to one client: in waitress, and in the kernel. Left alone, the kernel
# takes megabytes and asks for more only minutes later, so that a slow client seems to have stopped.
_BUFFER_BYTES, _KERNEL_BUFFER_BYTES = 256 * 1024, 64 * 1024
# From glibc's malloc.h.
_M_ARENA_MAX = -8


class _Channel(HTTPChannel):  # type: ignore[misc]
    """One connection. waitress alone never times out a slow request, nor evicts an idle one."""

    def __init__(self, server: Any, *rest: Any, **named: Any) -> None:  # noqa: ANN401
        self._idle_since = time.monotonic()
        others = [each for each in server.active_channels.values() if not each.will_close]
        super().__init__(server, *rest, **named)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, _KERNEL_BUFFER_BYTES)
        if len(others) >= _MAX_CONNECTIONS:
            next((each for each in others if not each.is_busy), self).drop()

    @property
    def is_busy(self) -> bool:
        return bool(self.requests or self.total_outbufs_len)

    def drop(self) -> None:
        """waitress closes a socket when it can write to it, which a shut one always allows."""
        self.will_close = True
        with suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)

    def readable(self) -> bool:
        """The server's loop asks this at least once a second."""
        if self.is_busy:
            self._idle_since = time.monotonic()
        is_stalled = self.total_outbufs_len and time.time() - self.last_activity > _SEND_TIMEOUT_S
        if is_stalled or time.monotonic() - self._idle_since > _REQUEST_TIMEOUT_S:
            self.drop()
        return bool(super().readable())


def _listen(host: str, port: int) -> socket.socket:
    """`::` stands for every address of IPv6 and of IPv4, also where IPv6 is switched off."""
    family, *_, address = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)[0]
    if address[0] != "::":
        return socket.create_server(address, family=family)
    if socket.has_dualstack_ipv6():
        return socket.create_server(address, family=family, dualstack_ipv6=True)
    return socket.create_server(("0.0.0.0", port))


def _share_one_heap() -> None:
    """glibc would give each thread its own, which costs 15 MB and gains Python nothing."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_ARENA_MAX, 1)


def start(application: object, host: str, port: int) -> str:
    """Serves in threads of its own until the program ends.

    Returns the page's address. Raises Error if it cannot listen there.
    """
    try:
        listener = _listen(host, port)
    except (OSError, UnicodeError) as error:
        code = getattr(error, "errno", None) or 0
        reason = os.strerror(code) if code > 0 else "it is no address of this computer"
        raise Error(f'cannot listen on "{host}", port {port}: {reason}') from None
    _share_one_heap()
    # Under a flood it would log each request that has to wait.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = create_server(
        application,
        sockets=[listener],
        ident="dht",
        threads=THREADS,
        connection_limit=2 * _MAX_CONNECTIONS,
        max_request_header_size=_MAX_HEADER_BYTES,
        max_request_body_size=1,
        outbuf_high_watermark=_BUFFER_BYTES,
        log_socket_errors=False,
    )
    server.channel_class = _Channel
    threading.Thread(target=server.run, daemon=True).start()
    address, port = listener.getsockname()[:2]
    if address in ("0.0.0.0", "::"):
        return f"http://{socket.gethostname()}.local:{port}/"
    return f"http://[{address}]:{port}/" if ":" in address else f"http://{address}:{port}/"
