# SPDX-License-Identifier: GPL-2.0
"""The page's server on a bad day: with bad requests, and with a history that it cannot use."""

import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from threading import Event, Semaphore
from urllib.error import HTTPError

import pytest
from dht import Error, mounts
from dht.web import curves, server
from page_kit import Site
from rig import made_up


@pytest.fixture
def site(tmp_path: Path) -> Site:
    site = Site(tmp_path, made_up.history(time.time() - 5, 0.5, 4, 60))
    site.take_round()
    return site


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        (b"POST / HTTP/1.1\r\n\r\n", 405),
        (b"GET / HTTP/1.1\r\nContent-Length: 999999999\r\n\r\n", 413),
        (b"GET /" + b"a" * 16400, 431),
        (b"GET /?period=decade HTTP/1.1\r\n\r\n", 400),
        (b"GET /?date=2024-02-30 HTTP/1.1\r\n\r\n", 400),
        (b"GET /history.csv?date=9999-12-31 HTTP/1.1\r\n\r\n", 400),
        (b"GET /../page.py HTTP/1.1\r\n\r\n", 404),
    ],
    ids=["write", "body", "long address", "period", "no date", "far date", "another file"],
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


def assert_only_the_graphs_are_missing(site: Site) -> None:
    assert "The graphs are missing" in site.get()
    assert len(site.cards()) == len(site.sensors()) == len(site.metrics("dht_up")) == 4
    with pytest.raises(HTTPError, match="503"):
        site.get("history.json")


def test_a_locked_history(site: Site) -> None:
    with closing(sqlite3.connect(site.history.path)) as other_program:
        other_program.execute("BEGIN EXCLUSIVE")
        assert_only_the_graphs_are_missing(site)
    assert "The graphs are missing" not in site.get()


def test_a_damaged_history(site: Site) -> None:
    path = Path(site.history.path)
    path.write_bytes(path.read_bytes()[:4096].ljust(path.stat().st_size, b"\xff"))
    assert_only_the_graphs_are_missing(site)
    site.history.write()
    site.take_round()
    assert site.title().startswith("The history was damaged")
    assert "dht history rescue" in site.get("sensors.json")
    assert site.get().count('class="readings"') == 6


def test_a_history_in_ram(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(mounts, "is_overlay_in_ram", lambda _: True)
    assert Site(tmp_path).title().startswith("The history will be lost at the next reboot")


def test_reads_that_hang_leave_threads_for_the_metrics(
    site: Site, monkeypatch: pytest.MonkeyPatch
) -> None:
    answered, may_end = Semaphore(0), Event()

    def hang(*_: object) -> None:
        may_end.wait()
        raise Error("the card has stalled")

    def ask() -> None:
        site.get()
        answered.release()

    monkeypatch.setattr(curves, "read", hang)
    with ThreadPoolExecutor(2 * server.THREADS) as phones:
        try:
            for _ in range(2 * server.THREADS):
                phones.submit(ask)
            # Those that would have had to wait too get their page without graphs.
            assert all(answered.acquire(timeout=60) for _ in range(server.THREADS + 1))
            assert len(site.metrics("dht_up")) == 4
        finally:
            may_end.set()
