# SPDX-License-Identifier: GPL-2.0
"""The logs of other programs. Those in other_logs/ are made up, in the shapes of public ones."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import pytest
from dht import Error
from dht.history.sources import Source
from dht.logs.appending import Log
from dht.logs.options import ReadOptions
from history_kit import in_zone

FOLDER = Path(__file__).with_name("other_logs")
LOG = Path("log.csv")


@pytest.fixture(autouse=True)
def setting(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[None]:
    monkeypatch.chdir(tmp_path)
    with in_zone("Europe/Berlin"):
        yield


def read(text: str, **options: object) -> list[tuple[object, ...]]:
    """Each row's label, time of day by UTC, and values."""
    LOG.write_bytes(text.encode(errors="surrogateescape"))
    return [
        (
            row.sensor.name,
            f"{datetime.fromtimestamp(row.seconds, UTC):%H:%M:%S}",
            *(None if math.isnan(value) else round(value, 1) for value in row[1:3]),
        )
        for row in Source(str(LOG), ReadOptions(**options)).rows()
    ]


@pytest.mark.parametrize(
    ("name", "count", "first"),
    [
        ("community", 30, ("90001", "23:45:00", 20.6, 47.0)),
        ("datetime-and-time", 30, ("", "23:45:00", 20.6, 47.0)),
        ("govee", 30, ("", "22:45:00", 20.5, 47.2)),
        ("homeassistant", 12, ("room", "23:45:00", 20.7, 46.8)),
        ("thingspeak", 30, ("", "23:45:00", 20.0, 47.0)),
        ("timestamp", 30, ("", "22:45:00", 20.5, 47.2)),
        ("tutorial", 30, ("", "22:45:00", 20.5, 46.8)),
    ],
)
def test_each_shape_is_read(name: str, count: int, first: tuple[object, ...]) -> None:
    rows = read(
        (FOLDER / f"{name}.csv").read_bytes().decode().rstrip()
        + "\n" * (name == "datetime-and-time")
    )
    assert (len(rows), rows[0]) == (count, first)
    source = Source(str(LOG))
    assert source.notes == []
    assert ("--zone" in "".join(source.assumptions)) == (first[1] == "22:45:00")
    assert f"{datetime.fromtimestamp(source.series[0].seconds[0], UTC):%F}" == "2025-03-14"
    assert [it for it in rows if it[2] is None] == [("room", "00:27:00", None, None)] * (
        count == 12
    )


TIME = "2025-03-14 23:45:00"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"Timestamp for sample frequency every 1 min,Temp (°F),RH %\n{TIME},68.9,47", {}),
        (f"time,temperature(\udcb0F),humidity\n{TIME},68.9,47", {}),
        (f"time,temperature,humidity\n,°F,%\n{TIME},68.9,47", {}),
        (f"time,tempF,hum\n{TIME},68.9,47", {}),
        (f"time,Temperature ℉,Humidity\n{TIME},68.9,47", {}),
        (f"time,temp,humidity\n{TIME},68.9°F,47 %", {}),
        (f"time,temp,humidity\n{TIME},68.9 F,47", {"unit": "C"}),
        (f"time,temperature,humidity\n{TIME},68.9,47", {"unit": "F"}),
        (f"time,temp_f,temp_c,humidity\n{TIME},1,20.5,47", {}),
        (
            f"time,Dew point temp,CPU temp,Temp,Abs. humidity,Humidity\n{TIME},1,2,20.5,3,47",
            {},
        ),
        (f"id,time,temperature,humidity,notes\n7,{TIME},20.5,47", {}),
        (f"time,field1,field2\n{TIME},47,20.5", {"temperature": "field2", "humidity": "Field1"}),
        (f"{TIME},20.5,47", {"time": "1", "temperature": "2", "humidity": "3"}),
        ("14.3.25;23:45;20,5;47", {"time": "1,2", "temperature": "3", "humidity": "4"}),
        ("Datum;Uhrzeit;Temperatur;Luftfeuchtigkeit\n14.03.2025;23:45:00;20,5;47", {}),
        ("time,temp,hum\n1741992300,20.5,47", {}),
        ("ts,temp,hum\n1741992300123,20.5,47", {}),
        ("date,temp,hum\nFri Mar 14 23:45:00 2025,20.5,47", {}),
        ("date,temp,hum\nFri Mar 14 22:45:00 UTC 2025,20.5,47", {}),
        ("Time (UTC),temp,hum\n2025-03-14 22:45:00,20.5,47", {}),
        ('"Date Time, GMT-05:00",temp,hum\n2025-03-14 17:45:00,20.5,47', {}),
        ("time,temp,hum\n2025-03-14 22:45:00,20.5,47", {"zone": UTC}),
        ("time,temp,hum\n2025-03-14T22:45:00Z,20.5,47", {"zone": timezone(timedelta(hours=5))}),
    ],
)
def test_headings_cells_and_options_tell_the_meaning(text: str, options: dict[str, object]) -> None:
    assert read(f"{text}\n", **options) == [("", "22:45:00", 20.5, 47)]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (
            f"created_at,field1,field2\n{TIME},78.6,47",
            "`--temperature COLUMN --humidity COLUMN`, and `--unit F`",
        ),
        (f"time,temperature,humidity\n{TIME},78.6,47", "Add `--unit F` if they are in Fahrenheit"),
        (f"time,temp in,temp out,humidity\n{TIME},1,2,47", "Add `--temperature COLUMN`"),
        (f"when,temperature,humidity\n{TIME},20,47", "Add `--time COLUMN`"),
        (f"{TIME},20,47", "`--time 1 --temperature 2 --humidity 3`"),
        (f"time,temperature,humidity\n{TIME},20,0.47", "have to be in percent"),
        (f"time,Raum,temp,hum\n{TIME},a,20,47\n{TIME},b,5,47", "Add `--sensor COLUMN`"),
        (f"entity_id,state,last_changed\nsensor.a,20,{TIME}", "`--temperature ENTITY"),
    ],
)
def test_what_the_file_cannot_tell_is_asked_for(text: str, complaint: str) -> None:
    with pytest.raises(Error, match=complaint):
        read(f"{text}\n")


def test_a_column_tells_the_sensors_apart() -> None:
    rows = f"{TIME},DHT22,a,20,47\n{TIME},DHT22,b,5,47\n"
    for titles, options, names in [
        ("sensor,room", {}, ["DHT22 a", "DHT22 b"]),
        ("sensor,Raum", {"sensor": "Raum"}, ["a", "b"]),
    ]:
        assert [row[0] for row in read(f"time,{titles},temp,hum\n{rows}", **options)] == names


def test_an_entity_keeps_its_value_until_its_next() -> None:
    states = {
        "cave_temperature,12": 0,
        "cave_humidity,80": 1,
        "cave_humidity,81": 5,
        "battery,9": 6,
    }
    rows = "".join(f"sensor.{state},2025-03-14T10:0{at}:00Z\n" for state, at in states.items())
    assert read(f"entity_id,state,last_changed\n{rows}") == [
        ("cave", "10:00:00", 12, None),
        ("cave", "10:01:00", 12, 80),
        ("cave", "10:05:00", 12, 81),
    ]
    assert Source(str(LOG)).notes == ["log.csv: left out the entities 'sensor.battery'"]


@pytest.mark.parametrize("pause_s", [20, 60, 1800, 3600])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_hour_that_comes_twice_in_autumn_is_two_hours(pause_s: int, direction: int) -> None:
    start = int(datetime.fromisoformat("2025-10-26T00:00+02:00").timestamp())
    times = range(start, start + 6 * 3600, pause_s)[::direction]
    rows = (f"{datetime.fromtimestamp(at):%F %H:%M},{room},1,2\n" for at in times for room in "ab")
    LOG.write_text(f"time,label,temperature,humidity\n{''.join(rows)}")
    assert [list(each.seconds) for each in Source(str(LOG)).series] == [
        [at // 60 * 60 for at in times]
    ] * 2


def test_no_celsius_is_added_to_a_log_in_fahrenheit() -> None:
    LOG.write_bytes(before := (FOLDER / "govee.csv").read_bytes())
    with pytest.raises(Error, match="not a log"):
        Log(str(LOG))
    assert LOG.read_bytes() == before
