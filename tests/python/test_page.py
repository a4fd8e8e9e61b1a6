# SPDX-License-Identifier: GPL-2.0
"""What `dht serve` answers, to a polite client and to others. All of it is on the loopback."""

import json
import socket
import time
from contextlib import ExitStack
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import urlopen

import pytest
from dht.cli import main
from dht.history.buffered import BufferedHistory, Latest
from dht.history.store import Store
from dht.web import application, server
from prometheus_client.parser import text_string_to_metric_families
from rig import made_up

LABEL = """=<script>"'\\{{x}}&"""


class Site:
    def __init__(self, path: Path) -> None:
        self.recorder = BufferedHistory(str(path))
        with Store(str(path)) as store:
            store.add(made_up.history(time.time() - 5, 0.5, 4, 60))
        made_up.take_round(self.recorder)
        self.address = server.start(application.make(self.recorder), "127.0.0.1", 0)

    def get(self, path: str = "") -> str:
        return urlopen(self.address + path, timeout=60).read().decode()

    def connect(self) -> socket.socket:
        return socket.create_connection(("127.0.0.1", urlsplit(self.address).port), 60)

    def metrics(self, name: str) -> dict[str, float]:
        families = text_string_to_metric_families(self.get("metrics"))
        samples = next(family.samples for family in families if family.name == name)
        return {
            f"{it.labels['label']} {it.labels.get('alarm', '')}".strip(): it.value for it in samples
        }


@pytest.fixture
def site(tmp_path: Path) -> Site:
    return Site(tmp_path / "history")


def test_the_page_json_and_metrics_agree(site: Site) -> None:
    sensors = {each["name"]: each for each in json.loads(site.get("sensors.json"))["sensors"]}
    assert [each["state"] for each in sensors.values()] == ["ok", "ok", "ok", "dead"]
    assert site.metrics("dht_up") == {"greenhouse": 1, "freezer": 1, "cellar": 1, "shed": 0}
    assert site.metrics("dht_humidity_percent") == {
        name: each["humidity"] for name, each in sensors.items() if name != "shed"
    }
    raised = [name for name, value in site.metrics("dht_alarm").items() if value]
    assert raised == ["freezer temp_max", "shed fault"]
    page = site.get()
    assert f"{sensors['cellar']['temperature']} °C" in page
    assert "gives no readings (silent)" in page
    assert "Too warm: the limit is 5.0 °F" in site.get("?unit=F&period=week")
    assert json.loads(site.get("history.json?period=year"))["gpio5"]["name"] == "freezer"


def test_a_value_that_is_old_says_so(site: Site, monkeypatch: pytest.MonkeyPatch) -> None:
    steady = time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: steady() + 600)
    assert site.get().count("These values are old. They were measured 10 minutes ago") == 3
    assert site.metrics("dht_temperature_celsius") == {}


def test_only_a_driver_that_is_there_is_said_to_have_no_sensors(tmp_path: Path) -> None:
    recorder = BufferedHistory(str(tmp_path / "history"))
    address = server.start(application.make(recorder), "127.0.0.1", 0)

    def says_so() -> bool:
        return "no sensors" in urlopen(address).read().decode()

    assert not says_so()
    recorder.miss_round("the dht driver is not loaded")
    assert not says_so()
    recorder.take_round([])
    assert says_so()


def test_a_label_stays_text(site: Site) -> None:
    record = site.recorder.latest["gpio4"].record._replace(label=LABEL)
    site.recorder.take_round([Latest(record, {}, 150)])
    assert site.get().count("=&lt;script&gt;&quot;&#039;\\{{x}}&amp;") == 2
    assert list(site.metrics("dht_up")) == [LABEL]
    assert "\"'=<script>" in site.get("history.csv")


def test_the_download_comes_back_the_same(site: Site, tmp_path: Path) -> None:
    site.recorder.write()
    (tmp_path / "dht.csv").write_text(log := site.get("history.csv"))
    assert log.count("\n") == 1 + 4 * 721
    assert main(["import", str(tmp_path / "dht.csv"), "--history", str(tmp_path / "new")]) == 0
    address = server.start(application.make(BufferedHistory(str(tmp_path / "new"))), "127.0.0.1", 0)
    assert urlopen(f"{address}history.csv").read().decode() == log


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        (b"POST / HTTP/1.1\r\n\r\n", 405),
        (b"GET / HTTP/1.1\r\nContent-Length: 999999999\r\n\r\n", 413),
        (b"GET /" + b"a" * 16400, 431),
        (b"GET /?period=decade HTTP/1.1\r\n\r\n", 400),
        (b"GET /../page.py HTTP/1.1\r\n\r\n", 404),
    ],
    ids=["a write", "a large body", "a long address", "a bad period", "another file"],
)
def test_refusals(site: Site, request_: bytes, code: int) -> None:
    with site.connect() as client:
        client.sendall(request_)
        assert client.recv(100).split()[1] == str(code).encode()


def test_a_client_that_trickles_is_dropped(site: Site) -> None:
    with site.connect() as client, pytest.raises(ConnectionError):
        for _ in range(300):
            client.send(b"G")
            time.sleep(0.2)


def test_a_crowd_keeps_nobody_out(site: Site) -> None:
    with ExitStack() as crowd:
        first, *_ = (crowd.enter_context(site.connect()) for _ in range(400))
        assert "freezer" in site.get()
        assert first.recv(1) == b""


def test_a_download_that_is_not_read_stops_nothing(site: Site) -> None:
    with Store(site.recorder.path) as store:
        store.add(made_up.history(time.time() - 86400, 40, 4, 60))
    with site.connect() as client:
        client.sendall(b"GET /history.csv HTTP/1.1\r\n\r\n")
        client.recv(1)
        with pytest.raises(HTTPError, match="503"):
            site.get("history.csv")
        site.recorder.write()
        assert (site.recorder.pending(), "freezer" in site.get()) == ([], True)
