# SPDX-License-Identifier: GPL-2.0
"""dht-mqtt.service and dht-serve.service under a real systemd, which runs as in a container."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest
from command import CONFIG
from kit import system
from kit.checks import eventually
from kit.driver import Device
from mqtt_kit import HOST, LOGIN_PORT, PASSWORD, USER, Broker
from test_serve import get

UNITS, LOG = Path("/etc/systemd/system"), Path("/run/service.log")


def systemctl(arguments: str) -> str:
    enter = "nsenter --all --target $(cat /run/systemd.pid)"
    return system.try_shell(f"{enter} systemctl {arguments}", user=0).stdout.strip()


@pytest.fixture(scope="module")
def systemd() -> Iterator[None]:
    """With none of the system's own services."""
    UNITS.mkdir(parents=True, exist_ok=True)
    for target in ("sysinit", "basic", "network-online"):
        (UNITS / f"{target}.target").write_text("[Unit]\nDefaultDependencies=no\n")
    # Without an id it would take this for a first boot, and enable them all.
    Path("/etc/machine-id").write_text("1" * 32 + "\n")
    (UNITS / "service.d").mkdir()
    (UNITS / "service.d/log.conf").write_text(f"[Service]\nStandardOutput=append:{LOG}\n")
    system.shell("rm -r /usr/lib/systemd/system/*.wants /usr/lib/systemd/system-generators", user=0)
    system.shell("mount -t cgroup2 none /sys/fs/cgroup && mount -t tmpfs none /run", user=0)
    # A service's sandbox needs a root that has a mount above it, which the initramfs has not.
    boot = (
        "mkdir /new && mount --rbind / /new && cd /new && mount --move . / && exec chroot ."
        " sh -c 'mount -t proc proc /proc && mount --make-rshared / &&"
        " exec /usr/lib/systemd/systemd --unit=basic.target'"
    )
    command = ["unshare", "--mount", "--pid", "--kill-child", "sh", "-c", boot]
    with subprocess.Popen(command, env={"container": "test", "PATH": "/usr/sbin:/usr/bin"}) as init:
        try:
            assert eventually(Path("/run/systemd/private").exists)
            children = Path(f"/proc/{init.pid}/task/{init.pid}/children")
            Path("/run/systemd.pid").write_text(children.read_text())
            yield
        finally:
            init.kill()


def test_it_is_off_until_configured_and_then_runs_unprivileged(
    device: Device, broker: Broker, systemd: None
) -> None:
    systemctl("start dht-mqtt")
    assert systemctl("show dht-mqtt -P LoadState,ActiveState").split() == ["loaded", "inactive"]

    options = Path("/etc/default/dht-mqtt")
    options.parent.mkdir(exist_ok=True)
    options.write_text(f'OPTIONS="--host {HOST} --node pi"\n')
    systemctl("start dht-mqtt")
    assert broker.json("dht/pi/gpio17/state")["temperature"] == 19.7
    assert int(systemctl("show dht-mqtt -P UID")) > system.USER
    systemctl("stop dht-mqtt")
    assert broker.comes_to_hold("dht/pi/status", "offline")

    Path("/etc/credstore").mkdir(mode=0o700, exist_ok=True)
    Path("/etc/credstore/dht-mqtt.password").write_text(f"{PASSWORD}\n")
    options.write_text(f'OPTIONS="--host {HOST} --node pi --port {LOGIN_PORT} --user {USER}"\n')
    systemctl("start dht-mqtt")
    assert broker.comes_to_hold("dht/pi/status", "online"), LOG.read_text()


def test_the_page_answers_on_ipv4_and_ipv6(device: Device, systemd: None) -> None:
    """In its sandbox, it also has to run dht-config and to write its history."""
    system.raise_loopback()
    CONFIG.write_text("[17]\n[22]\n")
    Path("/etc/default").mkdir(exist_ok=True)
    Path("/etc/default/dht-serve").write_text("PYTHONPATH=/opt/page\n")
    systemctl("start dht-serve")
    for host in ("127.0.0.1", "[::1]"):
        assert eventually(lambda host=host: "19.7 °C" in get("", host)), LOG.read_text()
    assert "<title>gpio22 is not running \N{EN DASH} Sensors" in get("")
    systemctl("stop dht-serve")
