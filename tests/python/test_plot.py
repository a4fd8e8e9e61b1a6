# SPDX-License-Identifier: GPL-2.0
"""`dht plot`, with the real matplotlib."""

import math
import os
import subprocess
import sys
import time
from collections.abc import Iterable
from datetime import datetime, timedelta
from pathlib import Path
from xml.etree import ElementTree

import pytest
from dht.cli import main
from dht.history.sources import Source
from dht.logs.zones import LoggedZone, Offsets
from history_kit import DAY, NOW, YEAR, fill, in_zone, row
from rig import pypi, python_jobs

Capture = pytest.CaptureFixture[str]
START = datetime.fromisoformat("2026-04-11T00:00:00+02:00")
LOG = Path("log.csv")
UTC = LoggedZone(Offsets())
OTHER_LOGS = Path(__file__).with_name("other_logs")


@pytest.fixture(autouse=True)
def setting(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.syspath_prepend(pypi.install(*python_jobs.MATPLOTLIB))
    monkeypatch.chdir(tmp_path)


def write(rows: Iterable[tuple[int, str, float | None]]) -> None:
    """Each row is a minute, `number,pin,label` and a temperature."""
    with LOG.open("w") as file:
        print("time,number,entry,label,temperature,humidity,error", file=file)
        for minute, sensor, celsius in rows:
            values = ",,silent" if celsius is None else f"{celsius},50.0,"
            print(f"{(START + timedelta(minutes=minute)).isoformat()},{sensor},{values}", file=file)


def drawn() -> tuple[list[list[float]], list[float]]:
    """The first sensor's temperatures in the picture: each unbroken line, and the dots."""
    from dht.logs import chart

    line = chart.figure({"attic": Source(str(LOG)).series[0]}, UTC).axes[0].lines[0]
    stretches: list[list[float]] = [[]]
    for value in line.get_ydata():
        if math.isnan(value):
            stretches.append([])
        else:
            stretches[-1].append(value)
    return stretches, list(line.get_ydata()[line.get_markevery()])


def test_a_png_and_an_svg(capsys: Capture) -> None:
    sensors = {"0,4,attic": 20, "1,17,_$x^$ <b>": -5, "2,22,": 7, "3,27,attic": None}
    write((minute, sensor, value) for minute in (0, 1) for sensor, value in sensors.items())
    assert main(["plot", "log.csv", "dht0", "22"]) == 0
    assert Path("log.png").read_bytes().startswith(b"\x89PNG")
    assert capsys.readouterr() == (
        "attic: 2 reads, 0 failed, 20.0 to 20.0 °C, 50.0 to 50.0 %\n"
        "gpio22: 2 reads, 0 failed, 7.0 to 7.0 °C, 50.0 to 50.0 %\n"
        "Drew 2026-04-11 00:00 to 2026-04-11 00:01 in log.png.\n",
        "",
    )
    assert main(["plot", "log.csv", "-F", "-o", "all.SVG"]) == 0
    texts = {text.strip() for text in ElementTree.parse("all.SVG").getroot().itertext()}
    assert texts >= {"attic (gpio4)", "attic (gpio27)", "_$x^$ <b>", "gpio22", "Time (UTC+02:00)"}
    assert texts >= {"Temperature (°F)", "60"}


def test_failures_and_outages_are_gaps() -> None:
    temperatures = {0: 1, 1: 2, 2: None, 3: 3, 4: None, 5: 4, 6: 5, 60: 6, 61: 7, 62: 8}
    write((minute, "0,4,", value) for minute, value in reversed(temperatures.items()))
    assert drawn() == ([[1, 2], [3], [4, 5], [6, 7, 8]], [3])


def test_a_longer_interval_is_no_gap() -> None:
    write((minute, "0,4,", 20) for minute in [*range(100), *range(100, 1000, 30)])
    assert drawn() == ([[20] * 130], [])


def test_a_long_log_keeps_its_peaks_and_wide_gaps() -> None:
    def temperature(minute: int) -> float | None:
        if minute % 10 == 0 or 30_000 < minute < 30_100:
            return None
        return {12_345: 35, 45_678: -9}.get(minute, 20 + minute % 3)

    write((minute, "0,4,", temperature(minute)) for minute in range(60_000))
    (before, after), _ = drawn()
    assert (max(before), min(after)) == (35, -9)
    assert len(before + after) < 10_000


def test_a_single_reading_and_letters_without_a_font(capsys: Capture) -> None:
    write([(0, "0,4,\N{EGYPTIAN HIEROGLYPH A001}", 20)])
    assert drawn() == ([[20]], [20])
    assert main(["plot", "log.csv"]) == 0
    assert capsys.readouterr().err.endswith("an .svg picture shows them\n")


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("missing.csv", 'cannot read "missing.csv": No such file or directory'),
        ("log.csv cellar", 'the log has no pin, device or label "cellar"; it has: attic, gpio17'),
        ("log.csv 17", "every read of gpio17 in log.csv failed; nothing to draw"),
        ("log.csv -o no/a.png", 'cannot write "no/a.png": No such file or directory'),
        ("link.png", "the picture would replace the log link.png; name another with --output"),
    ],
)
def test_what_cannot_be_drawn(capsys: Capture, arguments: str, complaint: str) -> None:
    write([(0, "0,4,attic", 20), (0, "1,17,", None)])
    Path("link.png").symlink_to(LOG)
    assert main(["plot", *arguments.split()]) == 1
    assert capsys.readouterr() == ("", f"dht: {complaint}\n")


def names_and_counts(capsys: Capture, *arguments: str) -> list[str]:
    assert main(["plot", *arguments]) == 0
    return [line.partition(" read")[0] for line in capsys.readouterr().out.splitlines()[:-1]]


def test_a_sensor_stays_one_line(capsys: Capture) -> None:
    write([(0, "0,4,north", 1), (0, "1,6,door", 1), (1, "0,5,north", 1), (1, "1,7,freezer", 1)])
    assert names_and_counts(capsys, "log.csv") == ["door: 1", "freezer: 1", "north: 2"]
    Path("new.csv").write_text(
        "time,number,entry,label,temperature,humidity,id\n"
        "2026-04-12 00:00,0,5,north,1,2,gpio4\n"
        "2026-04-12 00:01,0,22,west,1,2,gpio4\n"
        "2026-04-12 00:01,1,5,north,1,2,gpio5\n"
    )
    assert names_and_counts(capsys, "new.csv") == ["north: 1", "west: 2"]
    assert names_and_counts(capsys, "new.csv", "log.csv", "west") == ["west: 4"]


def test_namesakes_each_keep_their_line(capsys: Capture) -> None:
    write([(0, "0,4,", 1), (1, "0,4,gpio4", 2)])
    assert names_and_counts(capsys, "log.csv") == ["gpio4 (gpio4): 1", "gpio4 (gpio4) #2: 1"]


@pytest.mark.parametrize("days", [-20_500, -400, 3650])
def test_a_row_from_a_wrong_clock_squeezes_nothing(capsys: Capture, days: int) -> None:
    write((minute, "0,4,", 20) for minute in [*range(20), days * 1440, *range(20, 40)])
    assert main(["plot", "log.csv"]) == 0
    out, err = capsys.readouterr()
    assert "Drew 2026-04-11 00:00 to 2026-04-11 00:39" in out
    assert names_and_counts(capsys, "log.csv", *err.split()[-2:]) == ["gpio4: 41"]


def test_a_clock_that_steps_back_begins_a_new_line() -> None:
    write(
        [
            *((it, "0,4,", 1) for it in range(0, 50, 5)),
            *((it, "0,4,", 9) for it in range(21, 71, 5)),
        ]
    )
    assert drawn() == ([[1] * 10, [9] * 10], [])


def test_a_part_of_the_log(capsys: Capture) -> None:
    write((hour * 60, "0,4,", 20) for hour in range(72))
    assert names_and_counts(capsys, "log.csv", "--last", "24h") == ["gpio4: 25"]
    assert names_and_counts(capsys, "log.csv", "--since", "2026-04-13 20:00+02:00") == ["gpio4: 4"]


def test_many_sensors_leave_the_panels_their_size() -> None:
    from dht.logs import chart

    def inches(count: int) -> tuple[float, float]:
        write(
            (at, f"{pin},{pin},greenhouse bed {pin}", pin) for at in (0, 1) for pin in range(count)
        )
        picture = chart.figure({each.name: each for each in Source(str(LOG)).series}, UTC)
        picture.draw_without_rendering()
        return tuple(picture.axes[0].get_position().size * picture.get_size_inches())

    assert all(many >= 0.95 * few for many, few in zip(inches(32), inches(2), strict=True))


def test_too_little_memory_is_said_in_a_line() -> None:
    write((minute, "0,4,", 20) for minute in range(200_000))
    variables = os.environ | {"PYTHONPATH": ":".join(sys.path)}
    for kilobytes in (16_000, 40_000):
        command = f"ulimit -d {kilobytes}; python3 -m dht plot log.csv"
        done = subprocess.run(
            ["bash", "-c", command], env=variables, capture_output=True, check=False
        )
        assert (done.returncode, b"Traceback" in done.stderr) == (1, False), done.stderr
        assert b"memory" in done.stderr.lower()


def test_a_day_in_2099_does_not_take_over_the_last_hours(capsys: Capture) -> None:
    now = min(NOW, int(time.time()) - DAY)
    fill("history", [row(now + at) for at in range(0, 7200, 60)])
    fill("history", [row(now + 73 * YEAR + at) for at in range(0, DAY, 60)])
    assert names_and_counts(capsys, "history", "--last", "1h") == ["greenhouse: 61"]


@pytest.mark.parametrize("start_days", [-5, 5])
def test_a_computer_whose_clock_is_behind_draws_all(capsys: Capture, start_days: int) -> None:
    start = int(time.time()) + start_days * DAY
    fill("history", [row(500), *(row(start + day * DAY) for day in range(50))])
    assert names_and_counts(capsys, "history") == ["greenhouse: 50"]


@pytest.mark.parametrize("file", ["log.csv", "history"])
def test_each_time_has_the_offset_of_its_own_day(capsys: Capture, file: str) -> None:
    from dht.logs import chart

    ends = ["2025-09-01T12:00:00+02:00", "2025-12-01T12:00:00+01:00"]
    first, last = (int(datetime.fromisoformat(end).timestamp()) for end in ends)
    with in_zone("Europe/Berlin"):
        fill("history", [row(at) for at in range(first, last + 1, 3600)])
        times = [datetime.fromtimestamp(at).astimezone() for at in range(first, last + 1, 3600)]
    LOG.write_text("time,temperature,humidity\n" + "".join(f"{at},1,2\n" for at in times))
    # A log names its offsets, wherever it is drawn.
    with in_zone("Europe/Berlin" if file == "history" else "Asia/Tokyo"):
        assert main(["plot", file, "-o", "out.svg"]) == 0
        source = Source(file)
    assert "Drew 2025-09-01 12:00 to 2025-12-01 12:00" in capsys.readouterr().out
    assert "Time (UTC+02:00 and UTC+01:00)" in Path("out.svg").read_text()
    zone = LoggedZone(source.offsets)
    shown = [datetime.fromtimestamp(at.timestamp(), zone) for at in times]
    assert [at.isoformat() for at in shown] == [at.isoformat() for at in times]
    ticks = chart.figure({"a": source.series[0]}, zone).axes[1].get_xticks()
    with in_zone("Europe/Berlin"):
        assert {time.localtime(round(tick * DAY)).tm_hour for tick in ticks} == {0}


def test_other_programs_logs_are_drawn_and_two_rooms_stay_apart(capsys: Capture) -> None:
    for name in ("room-one.csv", "room-two.csv", "govee.csv"):
        Path(name).write_bytes((OTHER_LOGS / name).read_bytes())
    assert names_and_counts(capsys, "room-one.csv", "room-two.csv") == [
        "sensor (room-one.csv): 30",
        "sensor (room-two.csv): 30",
    ]
    assert main(["plot", "govee.csv"]) == 0
    assert "20.5 to 21.0 °C" in capsys.readouterr().out


@pytest.mark.parametrize(("label", "day"), [("greenhouse", 1), ("freezer", 2)])
def test_another_pis_gpio4_is_another_line(capsys: Capture, label: str, day: int) -> None:
    heading = "time,entry,label,temperature,humidity,id\n"
    Path("a.csv").write_text(f"{heading}2026-04-01 00:00:05,4,greenhouse,20,50,gpio4\n")
    Path("b.csv").write_text(f"{heading}2026-04-0{day} 00:00:05,4,{label},-18,50,gpio4\n")
    assert len(names_and_counts(capsys, "a.csv", "b.csv")) == 2
