# SPDX-License-Identifier: GPL-2.0
"""`dht mqtt` against mosquitto."""

import signal
import time
from pathlib import Path

import pytest
from command import Command
from dht.mqtt.topics import default_node
from kit import driver, system
from kit.checks import eventually
from kit.driver import Device
from kit.simulator import Line
from mqtt_kit import CERTIFICATES, HOST, LOGIN_PORT, PASSWORD, TLS_PORT, USER, Broker, bridge

STATUS = "dht/pi/status"
LOGIN = f"--user {USER} --password-file /tmp/password"


def topics_of(*pins: int) -> set[str]:
    each = ["dht/pi/gpio{}/state", "dht/pi/gpio{}/availability"]
    each += [
        f"homeassistant/sensor/dht_pi/gpio{{}}_{q}/config" for q in ("temperature", "humidity")
    ]
    return {STATUS, *(topic.format(pin) for pin in pins for topic in each)}


def config(broker: Broker, pin: int) -> dict:
    return broker.json(f"homeassistant/sensor/dht_pi/gpio{pin}_temperature/config")


def test_sensors_fail_move_and_leave(trio: list[str], broker: Broker) -> None:
    label = 'a/+/# "Küche" {{x}}'
    Device(0)["label"] = label
    with bridge() as process:
        assert broker.comes_to_hold(STATUS, "online")
        broker.unsubscribe()
        broker.subscribe()
        assert eventually(lambda: set(broker.held) == topics_of(2, 3, 22)), broker.held
        assert (config(broker, 2)["device"]["name"], config(broker, 2)["unique_id"]) == (
            label,
            "dht_pi_gpio2_temperature",
        )
        assert broker.json(config(broker, 22)["state_topic"])["temperature"] == -0.5

        Line(3).unplug()
        assert broker.comes_to_hold("dht/pi/gpio3/availability", "offline")
        assert broker.json("dht/pi/gpio3/state")["humidity"] is None
        assert broker.held["dht/pi/gpio2/availability"] == "online"

        driver.set_list("3 2")
        Device(1)["label"] = "loft"
        assert eventually(lambda: set(broker.held) == topics_of(2, 3)), broker.held
        assert (config(broker, 2)["device"]["name"], config(broker, 2)["unique_id"]) == (
            "loft",
            "dht_pi_gpio2_temperature",
        )

        system.unload("dht")
        time.sleep(20)
        system.load("dht")
        time.sleep(4)
        assert (set(broker.held), broker.held["dht/pi/gpio2/availability"]) == (
            topics_of(2, 3),
            "offline",
        )
        driver.set_list("2 3")
        assert broker.comes_to_hold("dht/pi/gpio2/availability", "online")
        process.kill()
        assert broker.comes_to_hold(STATUS, "offline")
        assert process.stderr.read().count("gpio3 gives no reading: silent") == 1

    driver.set_list("2")
    with bridge() as process:
        assert eventually(lambda: set(broker.held) == topics_of(2)), broker.held
        assert broker.held[STATUS] == "online"
        process.send_signal(signal.SIGINT)
        assert broker.comes_to_hold(STATUS, "offline")
        assert (process.wait(), "Traceback" in process.stderr.read()) == (130, False)


@pytest.mark.parametrize("paho", ["", "/opt/bookworm"], ids=["paho 2", "paho 1"])
def test_restarts_of_the_broker_and_home_assistant(
    device: Device, broker: Broker, paho: str
) -> None:
    broker.kill()
    with bridge("--node pi --interval 3600", PYTHONPATH=paho) as process:
        assert "cannot reach 127.0.0.1:1883" in process.stderr.readline()
        broker.start()
        assert eventually(lambda: set(broker.held) == topics_of(17)), broker.held
        broker.kill()
        time.sleep(20)
        broker.start()
        assert eventually(lambda: set(broker.held) == topics_of(17)), broker.held
        time.sleep(1)
        broker.held.clear()
        broker.client.publish("homeassistant/status", "online")
        assert eventually(lambda: set(broker.held) > topics_of(17)), broker.held


def test_a_login_over_tls(device: Device, broker: Broker) -> None:
    Path("/tmp/password").write_text(f"\ufeff{PASSWORD}\r\n")
    with bridge(f"--node pi {LOGIN} --ca-file {CERTIFICATES}/authority.crt"):
        assert broker.json("dht/pi/gpio17/state")["humidity"] == 38.2


def test_what_is_refused(device: Device, broker: Broker, run: Command) -> None:
    Path("/tmp/password").write_text("wrong\n")
    for options, reason in {
        f"--port {LOGIN_PORT} {LOGIN}": "refused the login: Not authorized",
        f"--port {TLS_PORT}": "hung up. Check --port, and --tls",
        "--tls": "certificate verify failed",
        f"--ca-file {CERTIFICATES}/stranger.crt": "certificate verify failed",
        f"--ca-file {CERTIFICATES}/authority.crt --host 127.1": "not valid for '127.1'",
        "--ca-file /tmp/password": "cannot read a certificate in /tmp/password",
        "--user pi --password-file /tmp/none": "cannot read the password in /tmp/none: No such",
        "--password-file /tmp/password": "needs --user",
        "--node a/b": "may only have",
        "--discovery-prefix a/#": "is not a topic",
        "--host ''": "is not a host name",
    }.items():
        assert reason in run.fails(f"mqtt --host {HOST} {options}")
    assert broker.heard == []


def test_machines_with_one_host_name_differ() -> None:
    def node_of(machine_id: str) -> str:
        Path("/etc/machine-id").write_text(machine_id)
        return default_node()

    first, second = node_of("1" * 32), node_of("2" * 32)
    assert second != first == node_of("1" * 32 + "\n")
    assert first not in "1" * 32
    # The kernel's name for a host without one is "(none)".
    assert node_of("") == "_none_"
