# SPDX-License-Identifier: GPL-2.0
"""The history of `dht serve`: what it keeps, and what it survives."""

import math
import random
import shutil
import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import pytest
from dht import Error
from dht.cli import main
from dht.history.buffered import BufferedHistory
from dht.history.sources import Sources
from dht.history.store import Store
from dht.web import curves
from rig import archive, made_up
from rig.workspace import run

NOW = 1_790_000_000


@pytest.fixture
def path(tmp_path: Path) -> str:
    return str(tmp_path / "history?.sqlite")


def stored(path: str) -> list[float]:
    with Store(path) as store:
        return [row.seconds for row in store.rows()]


@pytest.mark.parametrize("period", curves.PERIODS)
def test_each_view_keeps_one_odd_minute_and_shows_an_outage(path: str, period: str) -> None:
    length_s = curves.PERIODS[period][0]

    def rows() -> Iterator[made_up.Row]:
        for turn, row in enumerate(made_up.history(NOW, length_s / 86400, 1, length_s // 1440)):
            if not 700 < turn < 720:
                yield row._replace(temperature={99: 55.5, 1001: -33.3}.get(turn, row.temperature))

    with Store(path, create=True) as store:
        store.add(rows())
    before, after = curves.of_period(BufferedHistory(path), period, NOW)["gpio4"].temperature
    assert (max(it for _, it in before), min(it for _, it in after)) == (55.5, -33.3)


def test_a_clock_that_steps_loses_and_mixes_nothing(
    path: str, monkeypatch: pytest.MonkeyPatch
) -> None:
    clock = {"steady": 0, "offset": 0}
    monkeypatch.setattr(time, "monotonic", lambda: clock["steady"])
    monkeypatch.setattr(time, "time", lambda: clock["steady"] + clock["offset"])
    recorder = BufferedHistory(path)
    # It boots in 1970, learns the time in its third minute, and is later set back.
    for offset in [0] * 2 + [NOW] * 59 + [NOW - 1810] * 60:
        clock["offset"] = offset
        made_up.take_round(recorder, 1)
        clock["steady"] += 60
    assert (len(stored(path)), min(stored(path))) == (121, NOW)
    assert len(curves.of_period(recorder, "day", time.time())["gpio4"].temperature) == 2


def test_a_full_disk_costs_no_reading(tmp_path: Path) -> None:
    archive.install("mount")
    run("mount", "-t", "tmpfs", "-o", "size=128k", "none", tmp_path)
    try:
        recorder = BufferedHistory(path := str(tmp_path / "history"))
        (tmp_path / "filler").write_bytes(bytes(shutil.disk_usage(tmp_path).free))
        made_up.take_round(recorder)
        recorder.write()
        assert "disk is full" in recorder.problems["history"]
        assert len(curves.of_period(recorder, "year", time.time())) == 4
        (tmp_path / "filler").unlink()
        recorder.write()
        assert (len(stored(path)), recorder.problems["history"]) == (4, "")
    finally:
        run("umount", tmp_path)


def test_a_kill_at_any_moment_leaves_whole_writes(path: str) -> None:
    writer = f"""
import sys; sys.path = {sys.path}
from rig.made_up import Store, history
for day in range(int(sys.argv[1]), 10**6):
    with Store({path!r}, create=True) as store:
        store.add(history(day * 86400, 1, 4, 60))
    print(flush=True)
"""
    for turn in range(1, 6):
        with subprocess.Popen([sys.executable, "-c", writer, f"{turn}000"], stdout=-1) as process:
            process.stdout.readline()
            time.sleep(random.Random(turn).uniform(0, 0.2))
            process.kill()
        assert len(stored(path)) % (4 * 1440) == 0 < len(stored(path))
    assert sqlite3.connect(path).execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_another_file_or_a_later_format_is_left_alone(path: str) -> None:
    BufferedHistory(path)
    for change, complaint in {
        "user_version = 2": "format 2",
        "application_id = 1": "not a",
    }.items():
        sqlite3.connect(path).execute(f"PRAGMA {change}")
        with pytest.raises(Error, match=complaint):
            BufferedHistory(path)
    Path(path).write_text("time,temperature,humidity\n" * 10)
    with pytest.raises(Error, match="not a database"):
        BufferedHistory(path)
    assert Path(path).read_text().startswith("time")


def test_a_log_of_0_3_0_is_imported_once(
    path: str, tmp_path: Path, capsys: pytest.CaptureFixture[str]
) -> None:
    (tmp_path / "log.csv").write_text(
        "time,number,entry,pin,label,model,temperature,humidity,age,error,dew_point\n"
        "2026-04-12T13:05:00+02:00,0,4,4,north,=cmd(),-2.5,56.8,0.002,,-9.9\n"
        "2026-04-12T13:06:00+02:00,0,5,5,north,dht22,,,,silent,\n"
        "2026-04-12T13:06:00+02:00,1,4,4,door,dht22,1.0,2.0,0.002,,-9.9\n"
    )
    for added in (3, 0):
        assert main(["import", str(tmp_path / "log.csv"), "--history", path]) == 0
        assert f"added {added} rows" in capsys.readouterr().out
    door, north = Sources(path).series
    assert (door.infos[0].id, north.infos[0].id) == ("gpio4-2", "gpio4")
    assert (north.temperature[0], math.isnan(north.temperature[1])) == (-2.5, True)
    assert b"=cmd" not in Path(path).read_bytes()
