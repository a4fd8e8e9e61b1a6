# SPDX-License-Identifier: GPL-2.0
"""The files that a login needs. What was given as a file's name may be the secret itself."""

from __future__ import annotations

import os
import ssl
from dataclasses import dataclass, field

from ..errors import Error

# The name under which dht-mqtt.service has systemd hand over the password.
_CREDENTIAL = "dht-mqtt.password"
# MQTT allows 65535 bytes, and a character has up to four.
_LONGEST_PASSWORD = 16383


@dataclass(frozen=True)
class Login:
    user: str
    password: str | None = field(repr=False)


def login(user: str | None, password_file: str | None) -> Login | None:
    """Returns the login, or None without a user. Raises Error if the password cannot be read."""
    password = _first_line(password_file) if password_file else None
    if user is None:
        if password_file:
            raise Error("--password-file needs --user")
        return None
    if not user.isprintable():
        raise Error("--user has a character that is not text")
    if password is None and (folder := os.environ.get("CREDENTIALS_DIRECTORY")):
        path = os.path.join(folder, _CREDENTIAL)
        password = _first_line(path) if os.path.exists(path) else None
    return Login(user, password)


def verifying_context(ca_file: str | None) -> ssl.SSLContext:
    """Returns TLS settings that trust that file or else the system. Raises Error for a bad file."""
    try:
        context = ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        name = _fit_to_show(ca_file or "", "--ca-file")
        raise Error(f"cannot read a certificate in {name}: {error.strerror}") from None
    # Python 3.13 began to refuse authorities without a key usage, as `openssl req` makes them.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context


def _first_line(path: str) -> str:
    problem = f"cannot read the password in {_fit_to_show(path, '--password-file')}"
    try:
        with open(path, encoding="utf-8-sig") as file:
            line = file.readline(_LONGEST_PASSWORD).removesuffix("\n")
    except OSError as error:
        raise Error(
            f"{problem}: {error.strerror}."
            " Put the password in a file, and give --password-file the name of that file"
        ) from None
    except UnicodeDecodeError:
        raise Error(f"{problem}: it is not UTF-8 text") from None
    if "\0" in line:
        raise Error(f"{problem}: it is not UTF-8 text")
    return line


def _fit_to_show(path: str, option: str) -> str:
    """Returns the path, or other words for it if it may be a password given by mistake."""
    folder = os.path.dirname(path)
    is_path = folder.strip("/.") and os.path.isdir(folder)
    return path if is_path else f"the file that {option} names"
