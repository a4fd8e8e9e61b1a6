# SPDX-License-Identifier: GPL-2.0
"""The history as a CSV file."""

import csv
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import datetime
from http.client import IncompleteRead
from itertools import repeat
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest
from dht.cli import main
from dht.web import server
from page_kit import GREENHOUSE, Site, reading
from rig import made_up

NOON = datetime(2024, 3, 5, 12).timestamp()


@pytest.fixture(scope="module")
def long_history(tmp_path_factory: pytest.TempPathFactory) -> bytes:
    """Its download has 8 MB, which is more than the buffers on the way hold."""
    site = Site(tmp_path_factory.mktemp("long"), made_up.history(time.time() - 5, 16, 4, 60))
    return Path(site.history.path).read_bytes()


@pytest.fixture
def long_site(long_history: bytes, tmp_path: Path) -> Site:
    (tmp_path / "history").write_bytes(long_history)
    return Site(tmp_path)


def test_it_comes_back_the_same(tmp_path: Path) -> None:
    site = Site(tmp_path, made_up.history(time.time() - 5, 0.5, 4, 60))
    site.take_round()
    (tmp_path / "dht.csv").write_text(log := site.get("history.csv"))
    assert log.count("\n") == 1 + 4 * 721
    (folder := tmp_path / "new").mkdir()
    assert main(["import", str(tmp_path / "dht.csv"), "--history", str(folder / "history")]) == 0
    assert Site(folder).get("history.csv") == log


def test_it_is_in_time_order_and_by_sensor_and_says_what_it_is(tmp_path: Path) -> None:
    other = GREENHOUSE._replace(id="gpio5", label='=Küche "1"\r/')
    in_2099 = reading(datetime(2099, 1, 1).timestamp(), 4)
    rows = [reading(NOON + 60, 3), in_2099, reading(NOON - 86400, 1)]
    site = Site(tmp_path, [*rows, reading(NOON, 2)._replace(sensor=other)])

    def download(query: str) -> tuple[str, list[float]]:
        with urlopen(f"{site.address}history.csv?{query}") as answer:
            table = csv.DictReader(answer.read().decode().splitlines(keepends=True))
            return answer.headers.get_filename(), [float(row["temperature"]) for row in table]

    today = datetime.now().date()
    assert download("") == (f"dht-all-sensors-until-{today}.csv", [1, 2, 3, 4])
    assert download("period=year")[1] == []
    assert download("date=2024-03-05") == ("dht-all-sensors-2024-03-05.csv", [2, 3])
    assert download("period=week&date=2024-03-05&sensor=gpio4") == (
        "dht-greenhouse-2024-03-04-to-2024-03-10.csv",
        [1, 3],
    )
    assert download("date=2024-03-05&sensor=gpio5") == ("dht-K_che-1-2024-03-05.csv", [2])
    assert "\"'=Küche" in site.get("history.csv")
    for unknown in ("gpio6", "%FF"):
        with pytest.raises(HTTPError, match="404"):
            download(f"sensor={unknown}")


def test_it_is_whole_across_a_write_and_a_second_download(long_site: Site) -> None:
    long_site.take_round()
    with urlopen(f"{long_site.address}history.csv") as answer:
        start = answer.read(1000)
        long_site.history.write()
        assert long_site.history.problems() == []
        assert long_site.get("history.csv?sensor=gpio4").count("\n") == 2 + 16 * 1440
        lines = (start + answer.read()).splitlines()
    assert len(lines) == len(set(lines)) == 1 + 4 * (16 * 1440 + 1)


def test_a_slow_reader_is_seen_to_read(monkeypatch: pytest.MonkeyPatch) -> None:
    """With its default buffer, the kernel would ask for more only after twice this timeout."""
    monkeypatch.setattr(server, "_SEND_TIMEOUT_S", 3)

    def sixteen_megabytes(_: dict, start_response: Callable) -> Iterator[bytes]:
        start_response("200 OK", [])
        return repeat(bytes(40_000), 400)

    with urlopen(server.start(sixteen_megabytes, "127.0.0.1", 0)) as answer:
        for _ in range(60):
            answer.read(20_000)
            time.sleep(0.1)
        assert len(answer.read()) == 16_000_000 - 60 * 20_000


def test_one_that_meets_damage_fails_visibly(long_site: Site) -> None:
    path = Path(long_site.history.path)
    with path.open("r+b") as file:
        file.seek(path.stat().st_size // 8 // 4096 * 4096)
        file.write(b"\xff" * 8192)
    with pytest.raises(IncompleteRead):
        long_site.get("history.csv")


def test_those_that_are_not_read_stop_nothing(long_site: Site) -> None:
    long_site.take_round()
    with ExitStack() as clients, pytest.raises(HTTPError, match="503"):
        for _ in range(server.THREADS):
            clients.enter_context(urlopen(f"{long_site.address}history.csv"))
            assert "freezer" in long_site.sensors()
