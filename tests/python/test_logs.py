# SPDX-License-Identifier: GPL-2.0
"""Logs, as we write them and as spreadsheets and power failures leave them."""

import fcntl
import math
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import pytest
from dht import Error
from dht.history.sources import Source
from dht.logs.appending import Log
from dht.logs.options import ReadOptions
from dht.results import ReadResult

HEADING = "time,number,entry,pin,label,model,temperature,humidity,age,error,dew_point\n"
LOG = f"""{HEADING}\
2026-04-12T13:05:00+02:00,0,4,4,Küche,dht22,-2.5,56.8,0.002,,-9.9
2026-04-13T13:05:00+02:00,0,4,4,Küche,dht22,,,,silent,
"""
ROWS = [("Küche", "04-12 11:05", -2.5, 56.8), ("Küche", "04-13 11:05", None, None)]
NEW = ReadResult(
    "2026-04-14T13:05:00+02:00", 0, "4", 4, '1, "a"', "dht22", 22.5, 50.0, 0.1, None, 11.6
)
NEW_LINE = '2026-04-14T13:05:00+02:00,0,4,4,"\'1, ""a""",dht22,22.5,50.0,0.1,,11.6\n'
COLUMNS_SINCE_0_4 = [",id,alarms\n", ",,\n", ",gpio4,\n"]
NEW_ROW = ('1, "a"', "04-14 11:05", 22.5, 50.0)


def with_times(form: str) -> bytes:
    text = LOG
    for day in (12, 13):
        text = text.replace(f"2026-04-{day}T13:05:00+02:00", form.format(day=day, n=46112 + day))
    return text.encode()


SEMICOLONS = LOG.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
SAVED = {
    "as written": LOG.encode(),
    "no last line end": LOG.rstrip().encode(),
    "byte-order mark": LOG.encode("utf-8-sig"),
    "German Excel": SEMICOLONS.encode("cp1252"),
    "Unicode text": LOG.replace(",", "\t").encode("utf-16"),
    "big-endian": SEMICOLONS.encode("utf-16-be"),
    "old Mac": LOG.replace("\n", "\r").encode(),
    "all quoted": "".join(f'"{row.replace(",", '","')}"\n' for row in LOG.split()).encode(),
    "title and empty rows": f"My cellar,,\n\n{LOG},,,,,,,,,,\n".encode(),
    "own column": LOG.replace("dew_point", "dew_point,Notes").encode(),
    "no dew point": "".join(row.rpartition(",")[0] + "\n" for row in LOG.split()).encode(),
    "units": LOG.replace("56.8", "56.8%").replace("temperature", "Temperature (°C)").encode(),
    "heading twice": LOG.replace("-9.9\n", f"-9.9\n{HEADING}").encode(),
    "American": with_times("4/{day}/26 1:05 PM"),
    "British": with_times("{day}/04/2026 13:05"),
    "German": with_times("{day}.04.2026 13:05:00"),
    "Japanese": with_times("2026/4/{day} 13:05"),
    "month by name": with_times("{day}-Apr-2026 13:05"),
    "UTC": with_times("2026-04-{day} 11:05:00.000Z"),
    "day numbers": with_times("{n}.54513889"),
}


@pytest.fixture
def path(tmp_path: Path) -> Iterator[Path]:
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "CEST-2")
        time.tzset()
        yield tmp_path / "log.csv"
    time.tzset()


def rows(path: Path, dates: str = "") -> list[tuple[object, ...]]:
    return [
        (
            series.name or "sensor",
            f"{datetime.fromtimestamp(seconds, UTC):%m-%d %H:%M}",
            *(None if math.isnan(value) else round(value, 1) for value in values),
        )
        for series in Source(str(path), ReadOptions(dates=dates)).series
        for seconds, *values in zip(
            series.seconds, series.temperature, series.humidity, strict=True
        )
    ]


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_log_is_read_and_added_to(path: Path, form: str) -> None:
    path.write_bytes(SAVED[form])
    assert rows(path) == ROWS
    Log(str(path)).write(NEW)
    assert path.read_bytes().startswith(SAVED[form])
    assert rows(path) == [NEW_ROW, *ROWS]
    assert len(Source(str(path)).notes) == (form == "German Excel")


def test_a_new_row_has_the_logs_form(path: Path) -> None:
    path.write_bytes(SEMICOLONS.encode())
    Log(str(path)).write(NEW)
    assert path.read_bytes().endswith(b";dht22;22,5;50,0;0,1;;11,6\r\n")


@pytest.mark.parametrize("zeros", [0, 5000])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("more", [["\n"] * 3, COLUMNS_SINCE_0_4], ids=["0.3.0", "0.4.0"])
def test_a_cut_at_any_byte_leaves_only_whole_rows(
    path: Path, encoding: str, zeros: int, more: list[str]
) -> None:
    heading, new_line = HEADING[:-1] + more[0], NEW_LINE[:-1] + more[1]
    lines = [heading, new_line, *(row + more[2] for row in LOG.splitlines()[1:])]
    whole = "".join(lines).encode(encoding)
    # A log of our own may be cut in its heading too.
    is_ours = encoding == "utf-8" and more == COLUMNS_SINCE_0_4
    for length in range(0 if is_ours else len(heading.encode(encoding)), len(whole)):
        path.write_bytes(whole[:length] + bytes(zeros))
        Log(str(path)).write(NEW)
        *kept, last = path.read_text(encoding).splitlines(keepends=True)
        assert (kept, last) == (lines[: len(kept)], new_line)
        assert len(kept) >= max(whole[:length].count(b"\n"), 1)


def test_a_label_keeps_its_joiners_and_loses_stray_blanks(path: Path) -> None:
    label = "آشپز\N{ZERO WIDTH NON-JOINER}خانه"
    path.write_text(LOG.replace("Küche", f"{label}\N{NO-BREAK SPACE}", 1).replace("Küche", label))
    assert [series.name for series in Source(str(path)).series] == [label]


def test_a_log_that_is_moved_away_begins_anew(path: Path) -> None:
    log = Log(str(path))
    path.rename(path.with_suffix(".old"))
    log.write(NEW)
    assert path.read_text() == f"{HEADING[:-1]},id,alarms\n{NEW_LINE[:-1]},,\n"


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"[4]\nlabel = attic", "no heading"),
        (b"PK\3\4\0\0", "save it as CSV"),
        (b"tim\n", "no head"),
    ],
)
def test_another_file_is_left_alone(path: Path, content: bytes, complaint: str) -> None:
    path.write_bytes(content)
    for use in (Log, Source):
        with pytest.raises(Error, match=complaint):
            use(str(path))
        with pytest.raises(Error, match="not an ordinary file"):
            use(str(path.parent))
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        (NEW_LINE[: NEW_LINE.index("0.0,0.1")], "it is cut short"),
        (NEW_LINE[: NEW_LINE.index('""a')], "it is cut short"),
        (NEW_LINE[:30] + NEW_LINE, "it has more cells than the heading"),
        (NEW_LINE.replace("22.5", "22. Mai"), "'22. Mai' is not a temperature"),
        (NEW_LINE.replace("2026", "0026"), "'0026-04-14T13:05:00+02:00' is not a date and a time"),
        (NEW_LINE.replace("50.0", "500"), "'500' is not a humidity"),
        (NEW_LINE.replace("T13:05:00+02:00", ""), "'2026-04-14' is not a date and a time"),
    ],
)
def test_a_bad_line_is_named_and_left_out(path: Path, line: str, fault: str) -> None:
    path.write_text(LOG.replace(HEADING, f"{HEADING}{line.rstrip()}\n"))
    assert rows(path) == ROWS
    assert Source(str(path)).notes == [f"{path}: left out line 2: {fault}"]
    path.write_text(HEADING + line)
    with pytest.raises(Error, match="most lines cannot be read; the first is line 2"):
        rows(path)


def test_an_ambiguous_date_is_not_guessed(path: Path) -> None:
    path.write_text("time,temperature,humidity\n03/04/2026 13:05,1,2\n")
    with pytest.raises(Error, match="--dates day-first"):
        rows(path)
    assert [rows(path, each)[0][1] for each in ("day-first", "month-first")] == [
        "04-03 11:05",
        "03-04 11:05",
    ]


def test_a_short_year_is_not_taken_for_the_day(path: Path) -> None:
    path.write_text("time,temperature,humidity\n25-04-14 13:05,1,2\n25-04-15 13:05,1,2\n")
    with pytest.raises(Error, match="--dates year-first"):
        rows(path)
    assert [row[1] for row in rows(path, "year-first")] == ["04-14 11:05", "04-15 11:05"]


@pytest.mark.parametrize("end", ["4", "45.", ""])
def test_a_row_that_is_cut_in_its_last_cell_is_left_out(path: Path, end: str) -> None:
    path.write_text(f"time,temperature,humidity\n2026-04-12 13:05,1,45\n2026-04-12 13:06,1,{end}")
    assert rows(path) == [("sensor", "04-12 11:05", 1, 45)]
    assert Source(str(path)).notes == [f"{path}: left out line 3: it is cut short"]


def test_rows_of_0_4_0_under_the_heading_of_0_3_0_are_read(path: Path) -> None:
    path.write_text(f"{LOG}{NEW_LINE.replace('""a""', 'a')[:-1]},gpio4,temp_max\n")
    source = Source(str(path))
    assert [(row.sensor.id, row.details[3]) for row in source.rows()][1:] == [
        ("", ""),
        ("gpio4", "temp_max"),
    ]
    assert source.notes == []


@pytest.mark.parametrize("number", ["1" * 20, "9" * 5000, "1e400", "nan"])
def test_a_number_beyond_belief_costs_no_row(path: Path, number: str) -> None:
    path.write_text(LOG.replace(",0,4,4,", f",{number},4,4,"))
    assert rows(path) == ROWS
    assert Source(str(path)).series[0].infos[0].number is None


def test_a_reader_that_holds_the_lock_does_not_stop_the_log(
    path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr("dht.logs.appending._LOCK_WAIT_S", 0.1)
    path.write_text(LOG)
    with path.open() as held:
        fcntl.flock(held, fcntl.LOCK_SH)
        Log(str(path)).write(NEW)
    assert rows(path) == [NEW_ROW, *ROWS]
