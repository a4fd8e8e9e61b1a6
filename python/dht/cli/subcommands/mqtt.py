# SPDX-License-Identifier: GPL-2.0
"""`dht mqtt`."""

import logging
from argparse import ArgumentParser, Namespace

from ...mqtt import address, credentials
from ...mqtt.discovery import domoticz_warning
from ...mqtt.topics import Topics, default_node
from ..options import add_interval, port, require_library


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--host",
        default="localhost",
        help="the broker, as a name or address, NAME:PORT, mqtt://NAME, or mqtts://NAME for TLS"
        " (default: %(default)s)",
    )
    add("--port", type=port, help="the broker's port (default: 1883, or 8883 with TLS)")
    add("--user", help="log in as this user")
    add("--password-file", metavar="FILE", help="a file whose first line is that user's password")
    add("--tls", action="store_true", help="encrypt, and verify the broker's certificate")
    add("--ca-file", metavar="FILE", help="trust only the authority in this file; implies --tls")
    add_interval(parser, 30)
    add(
        "--node",
        metavar="NAME",
        help="the name of this machine in topics and ids (default: made from /etc/machine-id)",
    )
    add(
        "--discovery-prefix",
        default="homeassistant",
        metavar="TOPIC",
        help="as set in Home Assistant or Domoticz (default: %(default)s)",
    )
    add(
        "--withdraw",
        nargs="?",
        const="",
        metavar="NODE",
        help="take that node's devices off the broker, and exit (default: this machine's)",
    )


def run(options: Namespace) -> bool:
    topics = Topics(options.withdraw or options.node or default_node(), options.discovery_prefix)
    place = address.parse(options.host, options.port, options.tls or options.ca_file is not None)
    login = credentials.login(options.user, options.password_file)
    tls = credentials.verifying_context(options.ca_file) if place.uses_tls else None

    require_library("MQTT", "paho", "paho-mqtt")
    from ...mqtt.bridge import Bridge
    from ...mqtt.connection import Broker
    from ...mqtt.persistent_connection import PersistentConnection
    from ...mqtt.withdrawal import withdraw

    broker = Broker(place, login, tls)
    if options.withdraw is not None:
        print(withdraw(broker, topics))
        return True

    logging.basicConfig(format="dht: %(message)s", level=logging.INFO)
    if warning := domoticz_warning(topics):
        logging.warning("%s", warning)
    connection = PersistentConnection(broker, topics)
    with connection:
        Bridge(connection, topics, options.interval).run()
