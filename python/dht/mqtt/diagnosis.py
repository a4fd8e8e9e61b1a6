# SPDX-License-Identifier: GPL-2.0
"""Why a broker could not be reached, or hung up, in terms of the options that mend it."""

import select
import socket
import ssl

from ..errors import Error
from .address import Address

_PROBE_TIMEOUT_S = 5
_GOING_DOWN_S = 1


def of_failure(address: Address, error: OSError) -> str:
    """Returns advice for a failure that may pass, as at boot. Raises Error for one that cannot."""
    if isinstance(error, ssl.SSLCertVerificationError):
        raise Error(
            f"no trusted TLS connection to {address}: certificate verify failed:"
            f" {error.verify_message.rstrip('.')}. Check --host, and --ca-file"
        )
    if isinstance(error, socket.gaierror):
        return f'the name "{address.host}" does not resolve ({error.strerror}). Check --host'
    if address.uses_tls and _is_from_a_plain_port(error):
        raise Error(
            f"{address} does not speak TLS. Give the broker's port for TLS, which is usually 8883,"
            " or leave out --tls, --ca-file and mqtts://"
        )
    if isinstance(error, ssl.SSLError):
        raise Error(f"no TLS connection to {address}: {error.reason or error}")
    return f"cannot reach {address}: {error.strerror or error}. Check that the broker is running"


def of_hanging_up(address: Address) -> str:
    """Returns advice for a port that took the connection, and closed it before the login."""
    if address.uses_tls:
        return f"{address} hung up. It is no MQTT broker, or wants a certificate from its clients"
    if _speaks_tls(address):
        return f"{address} expects TLS, so it hung up. Check --port, and --tls or mqtts://"
    return f"{address} hung up, and may not be an MQTT broker. Check --port, which is usually 1883"


def stays_up(address: Address) -> bool:
    """Returns whether the broker keeps a new connection open for a second.

    One that is going down drops its clients first, and listens a moment longer.
    """
    try:
        with _connect(address) as link:
            was_closed, _, _ = select.select([link], [], [], _GOING_DOWN_S)
    except OSError:
        return False
    return not was_closed


def _is_from_a_plain_port(error: OSError) -> bool:
    """Such a port closes at the handshake, answers with something else, or waits for more."""
    if isinstance(error, (ConnectionResetError, ssl.SSLEOFError, ssl.SSLZeroReturnError)):
        return True
    if isinstance(error, ssl.SSLError):
        return "ALERT" not in (error.reason or "")
    return isinstance(error, socket.timeout) and "handshake" in str(error)


def _speaks_tls(address: Address) -> bool:
    trusting_nobody = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        with _connect(address) as link:
            trusting_nobody.wrap_socket(link, server_hostname=address.host).close()
    except OSError as error:
        return isinstance(error, ssl.SSLCertVerificationError)
    return True


def _connect(address: Address) -> socket.socket:
    return socket.create_connection((address.host, address.port), _PROBE_TIMEOUT_S)
