# SPDX-License-Identifier: GPL-2.0
"""The history of `dht serve`: what it keeps, and what a view of it gives."""

import math
import random
import sqlite3
from itertools import islice
from pathlib import Path

import pytest
from dht import Error
from dht.history import conversion
from dht.history.buffered import BufferedHistory
from dht.history.database import STEPS_S
from dht.history.store import Store
from dht.history.view import View
from history_kit import CELLAR, DAY, GREENHOUSE, NOW, YEAR, Dht, Pi, fill, row, run_release, stored
from rig.workspace import PROJECT


@pytest.fixture
def path(tmp_path: Path) -> str:
    return str(tmp_path / "history?.sqlite")


def test_logs_know_nothing_of_the_history() -> None:
    sources = [file.read_text() for file in (PROJECT / "python/dht/logs").glob("*.py")]
    assert sources
    assert not any("..history" in source for source in sources)


def test_extremes_are_exact_for_any_period_and_include_unwritten_rows(path: str) -> None:
    chance = random.Random(1)
    rows = [
        row(NOW + at, chance.randrange(-400, 800) / 10, sensor)
        for at in range(0, 3 * DAY, 170)
        for sensor in (GREENHOUSE, CELLAR)
    ]
    fill(path, rows[:-100])
    with View(path, rows[-100:]) as view:
        for _ in range(30):
            since, until = sorted(NOW + chance.uniform(0, 3.2 * DAY) for _ in range(2))
            inside = [it for it in rows if since <= it.seconds <= until and it.sensor == CELLAR]
            assert list(view.rows(since, until, "gpio17")) == inside
            found = view.low_and_high(since, until).get("gpio17", [])
            wanted = [pick(inside, key=lambda it: it[1])[:2] for pick in (min, max) if inside]
            assert list(found[:2]) == wanted
            step, buckets = chance.choice(STEPS_S), {}
            for it in inside:
                buckets.setdefault(it.seconds // step * step, []).append(it.temperature)
            assert [it[1:4] for it in view.extremes(step, since, until) if it[0] == "gpio17"] == [
                (start, min(values), max(values)) for start, values in buckets.items()
            ]


def test_a_sensor_has_its_latest_name_and_last_reading(
    path: str, monkeypatch: pytest.MonkeyPatch
) -> None:
    Pi().install(monkeypatch)
    renamed = GREENHOUSE._replace(label="discarded")
    fill(path, [row(500), row(NOW - YEAR), row(NOW - 9 * DAY, 1, renamed), row(NOW - 8 * DAY, 2)])
    fill(path, [row(NOW - DAY, math.nan), row(NOW + 73 * YEAR, 3, renamed), row(600, 4, CELLAR)])
    with View(path) as view:
        assert view.sensors() == {
            "gpio4": (GREENHOUSE, NOW - YEAR, NOW - DAY, row(NOW - 8 * DAY, 2)),
            "gpio17": (CELLAR, 600, 600, row(600, 4, CELLAR)),
        }


def test_a_slow_download_is_whole_and_in_order_across_writes(
    path: str, monkeypatch: pytest.MonkeyPatch
) -> None:
    pi, earlier = Pi().install(monkeypatch), list(range(NOW - 5000 * 60, NOW, 60))
    for half in (earlier[1::2], earlier[::2]):
        fill(path, [row(at) for at in half])
    history = BufferedHistory(path)
    times = pi.record(history, 5)
    with history.view() as view:
        rows = view.rows()
        got = list(islice(rows, 10))
        history.write()
        pi.record(history, 10)
        assert history.problems() == []
        assert [it.seconds for it in (*got, *rows)] == earlier + times


def test_a_row_of_the_second_of_a_write_comes_once(
    path: str, monkeypatch: pytest.MonkeyPatch
) -> None:
    Pi().install(monkeypatch)
    history = BufferedHistory(path)
    history.add(conversion.to_result(row(NOW)))
    history.write()
    history.add(conversion.to_result(row(NOW, sensor=CELLAR)))
    with history.view() as view:
        history.write()
        assert [it.sensor for it in view.rows()] == [GREENHOUSE, CELLAR]


def test_a_download_fails_rather_than_miss_rows(path: str) -> None:
    fill(path, [row(NOW + at, 1, each) for at in range(3000) for each in (GREENHOUSE, CELLAR)])
    with View(path) as view, Store(path) as store:
        next(rows := view.rows())
        store.remove_sensor("gpio17")
        with pytest.raises(Error, match="changed while it was being read"):
            list(rows)


def test_a_history_of_0_4_0_opens_whole_and_stays_open_to_it(path: str, tmp_path: Path) -> None:
    start = f"""
from dht.history.store import Store, Row, Guise
store, guise = Store({path!r}, may_make=True), Guise(*{tuple(GREENHOUSE)})
def add(times): store.add(Row(at, 20, 50, guise, ("dht22", "0.002", "", "")) for at in times)
"""
    # The clock goes back once.
    times = [*range(NOW, NOW + 3 * DAY, 60), *range(NOW + 7, NOW + 600, 60)]
    Path(tmp_path / "times").write_text(repr(times))
    run_release(tmp_path / "old", f"{start}add(eval(open('{tmp_path}/times').read()))")
    before = Path(path).read_bytes()
    assert stored(path) == [row(at) for at in sorted(times)]
    with View(path) as view:
        assert view.low_and_high(NOW, NOW + YEAR)["gpio4"].temperature_low == (NOW, 20)
    assert Path(path).read_bytes() == before

    assert BufferedHistory(path).problems() == []
    with Store(path) as store:
        store.add_to_import(store.begin_import("log.csv"), [row(NOW + 4 * DAY)])
    count = f"{start}add([{NOW + 5 * DAY}]); print(len(list(store.rows())))"
    assert int(run_release(tmp_path / "old", count)) == len(times) + 2
    with Store(path) as store:
        assert store.undo_import(1) == 1
    assert [it.seconds for it in stored(path)] == [*sorted(times), NOW + 5 * DAY]


def test_another_file_or_a_later_format_is_left_alone(path: str) -> None:
    BufferedHistory(path)
    for change, complaint in {
        "user_version = 2": "format 2",
        "application_id = 1": "not a",
    }.items():
        sqlite3.connect(path).execute(f"PRAGMA {change}")
        with pytest.raises(Error, match=complaint):
            BufferedHistory(path)
    Path(path).write_text(text := ("time,temperature,humidity\n" * 1000)[:8192])
    with pytest.raises(Error, match="not a database"):
        BufferedHistory(path)
    assert Path(path).read_text() == text


def test_a_backup_replaces_only_one_that_it_includes(dht: Dht) -> None:
    for at in (NOW, NOW + DAY):
        fill("history", [row(at)])
        dht("history backup copy")
    fill("new", [row(NOW + 2 * DAY)])
    assert "has earlier readings" in dht("history backup copy", history="new", status=1)
    Path("notes").write_text("text")
    for other in ("notes", "history"):
        assert "is no earlier backup" in dht(f"history backup {other}", status=1)
    assert stored("copy") == [row(NOW), row(NOW + DAY)]
    assert sorted(map(str, Path().iterdir())) == ["copy", "history", "new", "notes"]
