# SPDX-License-Identifier: GPL-2.0
"""`dht import`, and taking its rows out again with `dht history`."""

import os
import shutil
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

import pytest
from dht.history import conversion
from dht.history.view import View
from dht.logs.layout import Layout
from dht.logs.rows import Row
from history_kit import CELLAR, DAY, GREENHOUSE, NOW, Dht, fill, row, stored

FREEZER = GREENHOUSE._replace(label="freezer")
UNLABELLED = GREENHOUSE._replace(label="")
TIMES = range(NOW + 7, NOW + 607, 60)


def write_log(name: str, rows: Iterable[Row]) -> None:
    lines = (Layout().row(conversion.to_result(each)) for each in rows)
    Path(name).write_text(Layout().heading() + "".join(lines))


def counts() -> dict[str, int]:
    return Counter(f"{each.sensor.id} {each.sensor.label}".strip() for each in stored("history"))


def test_a_log_of_0_3_0_is_imported_once(dht: Dht) -> None:
    Path("log.csv").write_text(
        "time,number,entry,pin,label,model,temperature,humidity,age,error,dew_point\n"
        "2026-04-12T13:05:00+02:00,0,4,4,north,=cmd(),-2.5,56.8,0.002,,-9.9\n"
        "2026-04-12T13:06:00+02:00,0,5,5,north,dht22,,,,silent,\n"
        f"2026-04-12T13:06:00+02:00,{'1' * 20},4,4,door,dht22,1.0,2.0,0.002,,-9.9\n"
    )
    assert "added 3 rows to history; 0 were there already" in dht("import log.csv")
    assert "added 0 rows to history; 3 were there already" in dht("import log.csv")
    assert counts() == {"gpio4 north": 2, "gpio4-2 door": 1}
    assert b"=cmd" not in Path("history").read_bytes()


@pytest.mark.parametrize(
    ("here", "there", "later_s", "reason"),
    [
        (GREENHOUSE, FREEZER, DAY, 'has the id of "greenhouse" here'),
        (GREENHOUSE, FREEZER._replace(id=""), DAY, 'has the pin of "greenhouse" here'),
        (UNLABELLED, UNLABELLED, DAY, 'has the id of "gpio4" here'),
        (GREENHOUSE, CELLAR._replace(label="greenhouse"), DAY, "has the label of"),
        (GREENHOUSE, GREENHOUSE, 30, 'has other values than "greenhouse" for the same times'),
    ],
)
def test_another_pis_log_joins_no_sensor_unasked(
    dht: Dht, here: object, there: object, later_s: int, reason: str
) -> None:
    fill("history", [row(at, 20, here) for at in TIMES])
    write_log("log.csv", [row(at + later_s, -18, there) for at in TIMES])
    before = Path("history").read_bytes()
    complaint = dht("import log.csv", status=1)
    assert reason in complaint
    assert "`--as NAME`" in complaint
    assert "would add 10 rows" in dht("import log.csv --as ice --dry-run")
    assert Path("history").read_bytes() == before
    assert '10 rows to the new sensor "ice"' in dht("import log.csv --as ice")
    assert "added 0 rows" in dht("import log.csv --as ice")
    assert sorted(counts().items()) == [
        (f"gpio4 {here.label}".strip(), 10),
        ("imported-ice ice", 10),
    ]


def test_a_sensor_of_this_pi_gets_its_own_log(dht: Dht) -> None:
    fill("history", [row(at) for at in TIMES] + [row(NOW, 1, CELLAR._replace(label=""))])
    write_log("labelled.csv", [row(at - DAY, 3, GREENHOUSE._replace(id="")) for at in TIMES])
    assert '10 rows to the sensor "greenhouse" (id gpio4)' in dht("import labelled.csv")
    write_log("renamed.csv", [row(at - 2 * DAY, 3, FREEZER) for at in TIMES])
    assert "--same-sensors" in dht("import renamed.csv", status=1)
    assert '10 rows to the sensor "greenhouse"' in dht("import renamed.csv --same-sensors")
    write_log("grown.csv", [row(NOW + at, 1, CELLAR._replace(label="")) for at in (0, 600)])
    assert "added 1 rows to history; 1 were" in dht("import grown.csv")
    with View("history") as view:
        assert [each.info.name for each in view.sensors().values()] == ["greenhouse", "gpio17"]


def test_a_stranger_leaves_its_pin_free_for_a_later_sensor(dht: Dht) -> None:
    fill("history", [row(NOW)])
    write_log("log.csv", [row(NOW, 1, CELLAR)])
    for added in (1, 0):
        assert f"added {added} rows" in dht("import log.csv")
    assert counts() == {"gpio4 greenhouse": 1, "imported-cellar cellar": 1}


def test_a_second_room_is_not_there_already(dht: Dht) -> None:
    shutil.copytree(Path(__file__).with_name("other_logs"), ".", dirs_exist_ok=True)
    assert "--as room-two=NAME" in dht("import room-one.csv room-two.csv", status=1)
    assert not Path("history").exists()
    dht("import room-one.csv")
    assert "added 0 rows" in dht("import room-one.csv")
    assert "does not name its sensor" in dht("import room-two.csv", status=1)
    said = dht("import room-two.csv --as room-one")
    assert "30 of them have the time of a row with other values" in said
    assert "history undo 3" in said
    assert "added 0 rows" in dht("import room-two.csv --as room-one")
    assert dht("history undo 3") == "Removed the 30 rows of import 3.\n"
    dht("import room-one.csv room-two.csv --as room-two=cave")
    assert counts() == {"imported-room-one room-one": 30, "imported-cave cave": 30}


@pytest.mark.parametrize("form", ["%d.%m.%Y %H:%M", "%F %H:%M:00"])
def test_rows_that_lost_their_seconds_are_all_kept_once(dht: Dht, form: str) -> None:
    rows = [row(NOW // 60 * 60 + at, 20 + (at % 100 > 50)) for at in range(1, 600, 2)]
    lines = (
        f"{datetime.fromtimestamp(it.seconds):{form}},greenhouse,4,{it[1]},50\n" for it in rows
    )
    Path("log.csv").write_text("time,label,entry,temperature,humidity\n" + "".join(lines))
    assert "added 300 rows" in dht("import log.csv")
    assert "added 0 rows" in dht("import log.csv")
    assert [(it.seconds // 60, it[1]) for it in stored("history")] == [
        (it.seconds // 60, it[1]) for it in rows
    ]


def test_a_spreadsheets_copy_of_recorded_rows_adds_only_what_is_new(dht: Dht) -> None:
    rows = [row(NOW // 60 * 60 + at) for at in range(5, 600, 20)]
    fill("history", rows[:-4])
    lines = (f"{datetime.fromtimestamp(it.seconds):%F %H:%M},greenhouse,4,20,50\n" for it in rows)
    Path("log.csv").write_text("time,label,entry,temperature,humidity\n" + "".join(lines))
    assert "added 4 rows to history; 26 were there already" in dht("import log.csv")


def test_rows_without_room_are_counted(dht: Dht) -> None:
    write_log("log.csv", [row(NOW + 1, at / 10) for at in range(130)])
    assert "Left out 9 rows" in dht("import log.csv")


def test_another_history_is_imported_whole(dht: Dht) -> None:
    rows = [row(at, at % 40, each) for at in TIMES for each in (GREENHOUSE, CELLAR)]
    fill("old", rows)
    dht("import old")
    assert stored("history") == rows
    assert "is the history itself" in dht("import history", status=1)
    fill("other", [row(at, -18, each) for at in TIMES for each in (FREEZER, CELLAR)])
    assert "--as cellar=NAME --as freezer=NAME" in dht("import other", status=1)
    assert "would join several sensors" in dht("import other --as x", status=1)
    dht("import other --as freezer=freezer --as 17=cave")
    assert sorted(counts().values()) == [10] * 4


def test_an_import_or_a_sensor_is_taken_out_again(dht: Dht) -> None:
    rows = [row(at) for at in TIMES]
    fill("history", rows)
    write_log("log.csv", [row(at + 30, -18, each) for at in TIMES for each in (FREEZER, CELLAR)])
    assert "check the name" in dht("import log.csv --as freezer=greenhouse")
    assert f"20 rows from {os.getcwd()}/log.csv" in dht("history")
    assert "for good" in dht("history remove cellar", status=1)
    assert "Removed the 10 rows" in dht("history remove cellar --yes")
    assert "Removed the 10 rows" in dht("history undo 1")
    assert "has no import 1" in dht("history undo 1", status=1)
    assert 'no sensor "cellar"; it has: greenhouse' in dht("history remove cellar", status=1)
    with View("history") as view:
        assert list(view.rows()) == rows
        assert view.low_and_high(0, 2 * NOW) == {
            "gpio4": ((TIMES[0], 20),) * 2 + ((TIMES[0], 50),) * 2
        }


def test_what_root_imports_the_folders_owner_can_write(dht: Dht, tmp_path: Path) -> None:
    try:
        os.chown(tmp_path, 1234, 1235)
    except OSError:
        pytest.skip("there is no second user here")
    write_log("log.csv", [row(NOW)])
    dht("import log.csv", history="new/history")
    # As `sudo cp` leaves a backup.
    shutil.copy("new/history", "history")
    dht("import log.csv")
    made = [os.stat(name) for name in ("new", "new/history", "history")]
    assert {(each.st_uid, each.st_gid) for each in made} == {(1234, 1235)}
