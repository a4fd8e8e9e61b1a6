# SPDX-License-Identifier: GPL-2.0
"""`dht mqtt`."""

import importlib.util
import logging
import os
from argparse import Namespace
from pathlib import Path
from typing import NoReturn

from ..errors import Error
from ..mqtt.topics import Topics, default_node

# The name under which dht-mqtt.service has systemd hand over the password.
_CREDENTIAL = "dht-mqtt.password"


def mqtt(options: Namespace) -> NoReturn:
    if not importlib.util.find_spec("paho"):
        raise Error(
            "MQTT needs paho-mqtt. Run `sudo apt install python3-paho-mqtt`,"
            " or in a virtual environment `pip install paho-mqtt`"
        )
    from ..mqtt.bridge import Bridge
    from ..mqtt.connection import Broker, Connection

    logging.basicConfig(format="dht: %(message)s", level=logging.INFO)
    topics = Topics(options.node or default_node(), options.discovery_prefix)
    uses_tls = options.tls or options.ca_file is not None
    port = options.port or (8883 if uses_tls else 1883)
    broker = Broker(options.host, port, options.user, _password(options), uses_tls, options.ca_file)
    with Connection(broker, topics) as connection:
        Bridge(connection, topics).run(options.interval)


def _password(options: Namespace) -> str | None:
    if options.user is None:
        if options.password_file:
            raise Error("--password-file needs --user")
        return None
    path = options.password_file
    if not path and (folder := os.environ.get("CREDENTIALS_DIRECTORY")):
        path = next(Path(folder).glob(_CREDENTIAL), None)
    if not path:
        return None
    try:
        return Path(path).read_text(encoding="utf-8-sig").partition("\n")[0]
    except OSError as error:
        raise Error(f"cannot read the password in {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise Error(f"cannot read the password in {path}: it is not UTF-8 text") from None
