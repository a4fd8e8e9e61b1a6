# SPDX-License-Identifier: GPL-2.0
"""The history on a bad day: a damaged card, a full one, a lock, a kill, and a root in RAM."""

import random
import shutil
import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from dht import Error, mounts
from dht.doctor import storage
from dht.history import files
from dht.history.buffered import BufferedHistory
from dht.history.pages import PAGE_BYTES
from history_kit import CELLAR, GREENHOUSE, NOW, Dht, Pi, fill, row, stored
from rig import archive
from rig.workspace import run

ROWS = [
    row(NOW - at, at % 700 / 10, each)
    for at in range(400 * 61, 0, -61)
    for each in (GREENHOUSE, CELLAR)
]
# No page holds more, since a row takes over 20 bytes.
ROWS_IN_A_PAGE = PAGE_BYTES // 20


@pytest.fixture
def pi(monkeypatch: pytest.MonkeyPatch, dht: Dht) -> Pi:
    return Pi().install(monkeypatch)


def overwrite(start: int, data: bytes) -> bytes:
    """Returns the damaged file."""
    with open("history", "r+b") as file:
        file.seek(start)
        file.write(data)
    return Path("history").read_bytes()


def facts(rows: list) -> set[tuple[object, ...]]:
    return {(*each[:3], each.sensor.id, each.details[1:]) for each in rows}


@contextmanager
def mounted(folder: Path, *options: str) -> Iterator[None]:
    archive.install("mount")
    folder.mkdir(exist_ok=True)
    run("mount", *options, "none", folder)
    try:
        yield
    finally:
        run("umount", folder)


@pytest.mark.parametrize("is_noise", [False, True])
def test_any_lost_page_costs_only_its_own_rows(pi: Pi, dht: Dht, is_noise: bool) -> None:
    fill("history", ROWS)
    sound, outcomes = Path("history").read_bytes(), set()
    for start in range(0, len(sound), PAGE_BYTES):
        for file in Path().glob("history*"):
            file.unlink()
        Path("history").write_bytes(sound)
        damage = random.Random(start).randbytes(PAGE_BYTES) if is_noise else bytes(PAGE_BYTES)
        overwrite(start, damage)
        history = BufferedHistory("history")
        times = pi.record(history, 3)
        history.write()
        was_set_aside = bool(files.damaged("history"))
        outcomes.add(was_set_aside)
        assert ["history rescue" in each for each in history.problems()] == [True] * was_set_aside

        assert "history.rescued-1" in dht("history rescue")
        assert Path("history.rescued-1").read_bytes()[start:].startswith(damage)
        times += pi.record(history, 3)
        assert history.problems() == []
        old = facts([each for each in stored("history") if each.seconds < NOW])
        assert old <= facts(ROWS)
        assert len(old) > len(ROWS) - ROWS_IN_A_PAGE
        assert [each.seconds for each in stored("history")][-3:] == times[-3:]
        assert was_set_aside <= (len(stored("history")) == len(old) + len(times))
    assert outcomes == {False, True}


def test_damage_that_only_a_reader_meets_is_told_and_recording_goes_on(pi: Pi, dht: Dht) -> None:
    fill("history", ROWS)
    first_row = Path("history").read_bytes().index(ROWS[0].seconds.to_bytes(4) + b"\x02\x58")
    overwrite(first_row // PAGE_BYTES * PAGE_BYTES, bytes(PAGE_BYTES))
    history = BufferedHistory("history")
    with pytest.raises(Error, match="is damaged"), history.view() as view:
        list(view.rows())
    times = pi.record(history, 3)
    (problem,) = history.problems()
    assert "history rescue --history" in problem
    assert "is damaged" in dht("history backup copy", status=1)
    assert sorted(file.name for file in Path().iterdir()) == ["history"]
    assert "is damaged; took the readings" in dht("import history", history="new")
    assert [each.seconds for each in stored("new")][-3:] == times
    dht("history rescue")
    history.write()
    assert history.problems() == []
    assert "is sound" in dht("history rescue")


@pytest.mark.parametrize("seed", range(10))
def test_a_rescue_invents_no_reading(dht: Dht, seed: int) -> None:
    fill("history", ROWS)
    chance, size = random.Random(seed), Path("history").stat().st_size
    for _ in range(8):
        overwrite(chance.randrange(size // 512) * 512, chance.choice([b"\0", b"\xff"]) * 512)
    with open("history", "r+b") as file:
        file.truncate(size - PAGE_BYTES)
    dht("history rescue")
    assert set() < {each[:3] for each in stored("history")} <= {each[:3] for each in ROWS}


def test_what_was_taken_out_is_not_rescued(dht: Dht) -> None:
    fill("history", ROWS)
    dht("history remove cellar --yes")
    overwrite(0, bytes(PAGE_BYTES))
    dht("history rescue")
    assert stored("history") == ROWS[::2]


def test_a_locked_file_stops_nothing_and_costs_no_reading(pi: Pi) -> None:
    fill("history", [])
    with closing(sqlite3.connect("history")) as other:
        other.execute("BEGIN EXCLUSIVE")
        history = BufferedHistory("history")
        times = pi.record(history, 1)
        assert "is locked by another program" in history.problems()[0]
        with pytest.raises(Error, match="locked"), history.view():
            pass
    times += pi.record(history, 1)
    assert ([each.seconds for each in stored("history")], history.problems()) == (times, [])


@pytest.mark.parametrize("is_new", [False, True])
def test_a_full_disk_costs_no_reading_nor_its_date(pi: Pi, tmp_path: Path, is_new: bool) -> None:
    with mounted(card := tmp_path / "card", "-t", "tmpfs", "-o", "size=256k"):
        path = str(card / "history")
        pi.boot(-NOW)
        times = [] if is_new else pi.record(BufferedHistory(path), 3)
        (card / "filler").write_bytes(bytes(shutil.disk_usage(card).free))
        history = BufferedHistory(path)
        times += pi.record(history, 5)
        pi.synchronize()
        times += pi.record(history, 5)
        assert any("disk is full" in each for each in history.problems())
        (card / "filler").unlink()
        history.write()
        assert ([each.seconds for each in stored(path)], history.problems()) == (times, [])


def test_a_kill_at_any_moment_leaves_whole_writes_and_whole_moves(dht: Dht) -> None:
    writer = f"""
import sys; sys.path = {sys.path}
from dht.history.dating import Setting
from history_kit import NOW, Store, row
for turn in range(int(sys.argv[1]), 10**6):
    setting = Setting(NOW + turn * 10**4, False)
    with Store("history", create=True) as store:
        rows = [row(setting.boot_time + turn * 500 + at) for at in range(500)]
        store.record("boot", setting, [(setting, rows)])
    print(flush=True)
"""
    for turn in range(1, 6):
        with subprocess.Popen([sys.executable, "-c", writer, f"{turn}00"], stdout=-1) as process:
            process.stdout.readline()
            time.sleep(random.Random(turn).uniform(0, 0.2))
            process.kill()
        times = [each.seconds for each in stored("history")]
        assert len(times) % 500 == 0 < len(times)
        # Each write moves all earlier rows, so together they span only their uptimes.
        assert times[-1] - times[0] < turn * 100 * 500
    assert "is sound" in dht("history rescue")


def test_an_overlay_in_ram_is_told(pi: Pi, tmp_path: Path) -> None:
    ram, root = tmp_path / "in ram", tmp_path / "root"
    with mounted(ram, "-t", "tmpfs"):
        layers = {"lowerdir": tmp_path / "card", "upperdir": ram / "up", "workdir": ram / "work"}
        for folder in layers.values():
            folder.mkdir()
        options = ",".join(f"{name}={folder}" for name, folder in layers.items())
        with mounted(root, "-t", "overlay", "-o", options):
            (problem,) = BufferedHistory(f"{root}/new/history").problems()
            assert "lost at the next reboot" in problem
            with mounted(root / "stick", "-t", "tmpfs"):
                assert not mounts.is_overlay_in_ram(f"{root}/stick/history")


@pytest.mark.parametrize(
    ("root", "option", "warns"),
    [
        ("overlay overlayroot rw,lowerdir=/ro,upperdir=/media/root-rw/overlay", "", True),
        ("overlay overlay rw,lowerdir=/lower,upperdir=/upper/data", "boot=overlay", True),
        ("overlay overlay rw,lowerdir=/a,upperdir=/var/lib/docker/overlay2/1/diff", "", False),
        ("ext4 /dev/root rw", "overlayroot=tmpfs", False),
    ],
    ids=["raspi-config", "an earlier raspi-config", "a container", "not yet in effect"],
)
def test_the_doctor_tells_a_root_in_ram(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, root: str, option: str, warns: bool
) -> None:
    table = f"21 1 0:20 / / rw - {root}\n22 21 0:19 / /media/root-rw rw - tmpfs tmpfs-root rw\n"
    for name, text in {"_MOUNTS": table, "_COMMAND_LINE": f"quiet {option}\n"}.items():
        (tmp_path / name).write_text(text)
        monkeypatch.setattr(mounts, name, tmp_path / name)
    assert any("in RAM" in finding.text for finding in storage.examine()) == warns
