# SPDX-License-Identifier: GPL-2.0
"""The real Prometheus scrapes the metrics, on the loopback address."""

import json
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlencode, urlsplit
from urllib.request import urlopen

import pytest
from page_kit import Site
from rig import archive
from rig.workspace import CACHE, once

LABEL = 'shed "2" \\ Küche'
Query = Callable[[str], dict[str, float]]


@pytest.fixture(scope="module")
def programs() -> Path:
    """Only unpacked, since installing it would start its service."""

    def fill(root: Path) -> None:
        archive.unpack("prometheus", "promtool", root=root)

    return once(CACHE / "prometheus", "Fetching Prometheus", fill) / "usr/bin"


@pytest.fixture
def site(tmp_path: Path) -> Site:
    site = Site(tmp_path)
    site.take_round()
    *others, shed = site.live.statuses
    site.live.publish([*others, shed._replace(sensor=shed.sensor._replace(label=LABEL))], [])
    return site


@pytest.fixture
def query(programs: Path, site: Site, tmp_path: Path) -> Iterator[Query]:
    """Gives a query's values by the sensors' labels."""
    job = {"job_name": "dht", "static_configs": [{"targets": [urlsplit(site.address).netloc]}]}
    config = {"global": {"scrape_interval": "1s"}, "scrape_configs": [job]}
    (tmp_path / "prometheus.yml").write_text(json.dumps(config))
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"

    def ask(expression: str) -> dict[str, float]:
        with suppress(OSError):
            url = f"http://{address}/api/v1/query?{urlencode({'query': expression})}"
            series = json.load(urlopen(url))["data"]["result"]
            return {each["metric"]["label"]: float(each["value"][1]) for each in series}
        return {}

    options = "--config.file=prometheus.yml", "--storage.tsdb.path=data"
    command = [programs / "prometheus", *options, f"--web.listen-address={address}"]
    with subprocess.Popen(command, cwd=tmp_path) as prometheus:
        try:
            yield ask
        finally:
            prometheus.terminate()


def comes_to(query: Query, expression: str, expected: dict[str, float]) -> None:
    deadline = time.monotonic() + 90
    while query(expression) != expected and time.monotonic() < deadline:
        time.sleep(0.2)
    assert query(expression) == expected


def test_its_linter_has_no_complaint(programs: Path, site: Site) -> None:
    command = [programs / "promtool", "check", "metrics"]
    subprocess.run(command, input=site.get("metrics"), text=True, check=True)


def test_it_follows_a_sensor_that_stops(query: Query, site: Site) -> None:
    comes_to(query, "dht_up == 0", {LABEL: 0})
    celsius = {name: each["temperature"] for name, each in site.sensors().items() if name != LABEL}
    assert query("dht_temperature_celsius") == celsius
    assert query('dht_alarm{alarm="temp_max"} == 1') == {"freezer": 1}
    assert list(query("time() - dht_last_answered_timestamp_seconds > 3600")) == [LABEL]

    greenhouse, *others = site.live.statuses
    site.live.publish([greenhouse._replace(snapshot=None), *others], [])
    comes_to(query, "dht_up == 0", {"greenhouse": 0, LABEL: 0})
    assert sorted(query("dht_temperature_celsius")) == ["cellar", "freezer"]
