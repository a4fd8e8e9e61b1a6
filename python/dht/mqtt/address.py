# SPDX-License-Identifier: GPL-2.0
"""Where the broker is. No error quotes `--host`, since people put passwords in URLs."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..errors import Error

_PLAIN_PORT, _TLS_PORT = 1883, 8883
# Whether each means TLS. The last two are what openHAB and Node-RED users know.
_SCHEMES = {"mqtt": False, "mqtts": True, "tcp": False, "ssl": True}
_IPV6 = r"[0-9a-fA-F]*:[0-9a-fA-F]*:[0-9a-fA-F:.]*(?:%[\w.-]+)?"
_PLACE = re.compile(rf"(?P<host>[\w.-]+|\[{_IPV6}\]|{_IPV6}$)(?::(?P<port>[0-9]{{1,5}}))?/?")
# Some routers show 192.168.1.10 as 192.168.001.010, which the C library takes for 192.168.1.8.
_OCTAL_PART = re.compile(r"\b0+(?:[89]|[1-9][0-9])")


class Address(NamedTuple):
    host: str
    port: int
    uses_tls: bool

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse(text: str, port: int | None, wants_tls: bool) -> Address:
    """Returns the address in `--host`. Raises Error if it is none, or contradicts other options."""
    if "@" in text:
        raise Error("--host cannot hold a login. Use --user, and --password-file for the password")
    scheme, _, place = text.strip().rpartition("://")
    uses_tls = _SCHEMES.get(scheme.lower()) if scheme else wants_tls
    if uses_tls is None:
        raise Error("a URL in --host has to begin with mqtt://, or with mqtts:// for TLS")
    if wants_tls and not uses_tls:
        raise Error("the URL in --host asks for no TLS, against --tls or --ca-file. Use mqtts://")

    found = _PLACE.fullmatch(place)
    if not found or not _can_be_looked_up(found["host"]):
        raise Error(
            "--host is not a host name or address, such as broker.local, 192.168.1.5:1883"
            " or mqtts://broker.local"
        )
    if _OCTAL_PART.search(found["host"]) and found["host"].replace(".", "").isdecimal():
        raise Error("the address in --host has a number with a zero in front. Leave such zeros out")
    if found["port"]:
        if not 0 < int(found["port"]) < 2**16:
            raise Error("the port in --host is not from 1 to 65535")
        if port not in (None, int(found["port"])):
            raise Error("--host and --port give different ports. Leave one out")
        port = int(found["port"])
    usual_port = _TLS_PORT if uses_tls else _PLAIN_PORT
    return Address(found["host"].strip("[]"), port or usual_port, uses_tls)


def _can_be_looked_up(host: str) -> bool:
    try:
        host.encode("idna")
    except UnicodeError:
        return False
    return True
