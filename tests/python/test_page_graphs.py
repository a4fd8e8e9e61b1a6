# SPDX-License-Identifier: GPL-2.0
"""The graphs, the periods and the list of alarms."""

import json
import re
import time
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest
from dht.alarms import log
from dht.alarms.alarm import Alarm
from dht.logs.rows import Row
from dht.web import periods
from page_kit import Site, reading
from rig import made_up

DAY = "?period=day&date=2024-03-05"
CAPTIONS, LIMITS = "<figcaption>(.*?)</figcaption>", r'<div class="limit.*?>(.*?)</div>'


@pytest.fixture(autouse=True)
def central_europe() -> Iterator[None]:
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        yield
    time.tzset()


def at(text: str) -> int:
    return int(datetime.fromisoformat(text).timestamp())


def night() -> list[Row]:
    """It has a colder morning before it, and ends in saturated air."""
    special = {"03-04 23:59": (0.4, 90), "03-05 03:13": (3.5, 100), "03-05 14:00": (12.5, 61)}
    values = {at(f"2024-{when}"): pair for when, pair in special.items()}
    minutes = range(at("2024-03-04"), at("2024-03-07"), 60)
    return [reading(each, *values.get(each, (8, 80))) for each in minutes]


def with_limits(site: Site, **limits: float) -> Site:
    site.live.publish([made_up.status(reading(0))._replace(limits=limits)], [])
    return site


def scale(site: Site, quantity: str, path: str) -> list[float]:
    (figure,) = re.findall(f'<figure class="{quantity}".*?</figure>', site.get(path), re.DOTALL)
    return [float(each) for each in re.findall(r'"level".*?<span>(.*?)<', figure)]


def test_the_low_and_the_high_stand_with_their_times(tmp_path: Path) -> None:
    site = Site(tmp_path, night())
    assert site.texts(CAPTIONS, DAY) == [
        "Low 3.5 °C 5 Mar 2024 at 03:13 High 12.5 °C 5 Mar 2024 at 14:00",
        "Low 61.0 % 5 Mar 2024 at 14:00 High 100.0 % 5 Mar 2024 at 03:13",
    ]
    for kind in ("week", "month", "year"):
        query = f"?period={kind}&date=2024-03-05"
        assert site.texts(CAPTIONS, f"{query}&unit=F")[0].startswith(
            "Low 32.7 °F 4 Mar 2024 at 23:59"
        )
        curves = json.loads(site.get(f"history.json{query}"))["gpio4"]
        assert curves["temperature_high"] == [at("2024-03-05 14:00"), 12.5]
        (values,) = [[value for _, value in line] for line in curves["temperature"]]
        assert (min(values), max(values)) == (0.4, 12.5)


def test_the_scale_follows_the_readings(tmp_path: Path) -> None:
    site = with_limits(Site(tmp_path, night()), temp_min=2, temp_max=35, humidity_max=100)
    assert scale(site, "temperature", DAY) == [0, 5, 10, 15]
    assert scale(site, "humidity", DAY)[-1] == 100
    assert site.texts(LIMITS, DAY) == ["min 2.0 °C", "↑ max 35.0 °C", "max 100.0 %"]
    with_limits(site, temp_min=-25, temp_max=-15)
    assert site.texts(LIMITS, f"{DAY}&unit=F") == ["↓ min -13.0 °F, max 5.0 °F"]
    assert scale(site, "temperature", "?date=2024-03-06") == [7, 7.5, 8, 8.5, 9]


@pytest.mark.parametrize("kind", periods.DAYS)
def test_stepping_back_misses_no_time_and_leads_forward_again(kind: str) -> None:
    now = at("2024-04-01 00:30")
    steps = [periods.up_to(kind, now)]
    while len(steps) < 30:
        steps.append(steps[-1].earlier(now))
    assert steps[0].since <= steps[1].until <= now
    assert [each.until for each in steps[2:]] == [each.since for each in steps[1:-1]]
    assert [each.later(now) for each in steps] == [None, *steps[:-1]]


def test_the_day_on_which_summer_time_ends() -> None:
    day = periods.around("day", date(2024, 10, 27))
    assert day.until - day.since == 25 * 3600
    assert day.utc_offsets() == [(day.since, 7200), (day.since + 3 * 3600, 3600)]
    assert [(at - day.since) / 3600 for at, _ in day.ticks()] == [0, 7, 13, 19]


def test_each_period_has_an_address(tmp_path: Path) -> None:
    site, links = Site(tmp_path, night()), r'<a id="(?:earlier|later)" href="(.*?)#'
    assert site.texts(links, f"{DAY}&unit=F") == [
        "?period=day&date=2024-03-04&unit=F",
        "?period=day&date=2024-03-06&unit=F",
    ]
    assert site.texts(links, "?period=week&date=2024-03-06") == ["?period=week&date=2024-03-11"]
    assert site.texts(links) == [f"?period=day&date={date.today() - timedelta(1)}"]
    for kind in periods.DAYS:
        for day in (periods.FIRST_DATE, periods.LAST_DATE):
            assert site.get(f"history.json?period={kind}&date={day}") == "{}"
            assert site.texts("<title>(.*?)<", f"?period={kind}&date={day}") == ["Sensors"]


def test_a_new_users_graph_says_since_when_it_records(tmp_path: Path) -> None:
    site, heading = with_limits(Site(tmp_path, night())), "<h2>(greenhouse <small.*?)</h2>"
    assert site.texts(heading, DAY) == ["greenhouse"]
    assert site.texts(heading, "?period=year&date=2024-01-01") == [
        "greenhouse recorded since 4 Mar 2024 at 00:00"
    ]


@pytest.mark.parametrize(("kind", "days"), [("day", 0.5), ("week", 4), ("year", 200)])
def test_no_line_crosses_a_time_without_readings(tmp_path: Path, kind: str, days: float) -> None:
    now = time.time()
    site = Site(tmp_path, [reading(now - days * 86400), reading(now - 1)])
    assert len(json.loads(site.get(f"history.json?period={kind}"))["gpio4"]["temperature"]) == 2


@pytest.mark.parametrize(("kind", "days"), periods.DAYS.items())
def test_each_view_keeps_one_odd_reading_and_shows_an_outage(
    tmp_path: Path, kind: str, days: int
) -> None:
    times = enumerate(range(int(time.time()) - days * 86400, int(time.time()), days * 60))
    odd = {99: 55.5, 1001: -33.3}
    site = Site(tmp_path, [reading(it, odd.get(n, 10)) for n, it in times if not 700 < n < 720])
    before, after = json.loads(site.get(f"history.json?period={kind}"))["gpio4"]["temperature"]
    assert (max(it for _, it in before), min(it for _, it in after)) == (55.5, -33.3)


def test_alarms_are_listed_and_marked(tmp_path: Path) -> None:
    site, start = Site(tmp_path, night()), at("2024-03-05")
    frost = Alarm(2, "gpio4", "greenhouse", "temp_min", start + 10800, start + 12600, 4.0, 3.5)
    off = Alarm(1, "", "", "off", start - 7200, start + 600)
    log.write([off, frost, Alarm(3, "gpio4", "greenhouse", "fault", start + 86400)], tmp_path)
    assert site.texts('<section class="alarms">(.*?)</section>', DAY) == [
        "Alarms shaded in the graphs"
        " greenhouse was too cold for 30 minutes, from 5 Mar 2024 at 03:00."
        " It reached 3.5 °C, with a limit of 4.0 °C."
        " The Pi was off for 2 hours, from 4 Mar 2024 at 22:00."
    ]
    marks = site.texts('"alarmed" d="(.*?)"', DAY)
    # From which minute to which, on each of the two graphs.
    assert [re.findall(r"M(\S+) \S+?H(\S+?)V", each) for each in marks] == [
        [("-0.5", "10.5"), ("179.5", "210.5")],
        [("-0.5", "10.5")],
    ]
    assert "greenhouse is not answering, since 6 Mar 2024 at 00:00." in site.get()


def test_a_damaged_log_of_alarms_costs_only_their_list(tmp_path: Path) -> None:
    site = Site(tmp_path, night())
    log.path_in(tmp_path).write_text("{")
    assert site.title().startswith("The list of alarms is missing")
    assert len(site.texts(CAPTIONS, DAY)) == 2
