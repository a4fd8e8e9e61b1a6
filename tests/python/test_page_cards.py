# SPDX-License-Identifier: GPL-2.0
"""The live values: the cards, the title, the JSON and the metrics."""

import time
from pathlib import Path

import pytest
from dht import Reading, errors
from dht.alarms import log
from dht.alarms.alarm import Alarm
from dht.freshness import Snapshot
from dht.web.status import LastReading, Status
from page_kit import GREENHOUSE, Site, reading
from rig import made_up

LABEL = """=<script>"'\\{{x}}&"""


@pytest.fixture
def site(tmp_path: Path) -> Site:
    site = Site(tmp_path, made_up.history(time.time() - 5, 0.1, 4, 60))
    site.take_round()
    return site


def test_the_page_json_and_metrics_agree(site: Site) -> None:
    sensors = site.sensors()
    assert [each["state"] for each in sensors.values()] == ["ok", "ok", "ok", "dead"]
    assert site.metrics("dht_up") == {"greenhouse": 1, "freezer": 1, "cellar": 1, "shed": 0}
    for metric, field, factor in (
        ("dht_humidity_percent", "humidity", 1),
        ("dht_absolute_humidity_grams_per_cubic_meter", "absolute_humidity", 1),
        ("dht_vapour_pressure_deficit_pascals", "vapour_pressure_deficit", 1000),
    ):
        assert site.metrics(metric) == pytest.approx(
            {name: each[field] * factor for name, each in sensors.items() if name != "shed"}
        )
    raised = [name for name, value in site.metrics("dht_alarm").items() if value]
    assert raised == ["freezer temp_max", "shed fault"]
    assert f"cellar {sensors['cellar']['temperature']} °C" in site.cards()[-1]
    assert "Too warm: the limit is 5.0 °F" in site.cards("?unit=F&period=week")[0]


def test_what_is_wrong_comes_first(site: Site) -> None:
    fine = [
        made_up.status(reading(0)._replace(sensor=GREENHOUSE._replace(id=f"bed{number}")))
        for number in range(22)
    ]
    freezer, shed = site.live.statuses[1::2]
    site.live.publish([*fine, freezer, shed], [])
    assert [card.split()[0] for card in site.cards()[:3]] == ["freezer", "shed", "greenhouse"]
    assert site.title().startswith("freezer is too warm, shed gives no readings ")
    site.live.publish([shed] * 5, ["the dht driver is not loaded. Run `sudo modprobe dht`"])
    assert site.title().startswith("The dht driver is not loaded, shed")
    assert "and 3 more" in site.title()
    site.live.publish(fine, [])
    assert site.title() == "Sensors"


@pytest.mark.parametrize(
    ("failures", "cause", "age", "period", "state", "card"),
    [
        (0, None, None, 2, "waiting", "Waiting for its first reading."),
        (
            2,
            "stuck_low",
            None,
            2,
            "waiting",
            "There is no reading yet. Its data wire has no voltage.",
        ),
        (0, "off", None, 2, "off", "This sensor is switched off."),
        (3, "later", None, 2, "dead", "This sensor gives no readings. Its reads fail."),
        (0, None, 600, 2, "old", "20.0 °C 0.0 % These values are 10 minutes old."),
        (1, "checksum", 180, 2, "old", "3 minutes old. Its answers arrive damaged."),
        (0, None, 2400, 3600, "ok", "20.0 °C 0.0 % Measured 40 minutes ago"),
    ],
)
def test_a_card(
    site: Site, failures: int, cause: str, age: int | None, period: int, state: str, card: str
) -> None:
    at = None if age is None else time.monotonic() - age
    last = None if at is None else LastReading(Reading(20, 0, 0), at)
    site.live.publish(
        [Status(GREENHOUSE, Snapshot(1, failures, cause, at, period), {}, (), last)], []
    )
    assert site.cards()[0].endswith(card)
    assert site.sensors()["greenhouse"]["state"] == state
    assert bool(site.metrics("dht_temperature_celsius")) == (state == "ok")


def test_each_of_the_drivers_causes_has_its_sentence(site: Site) -> None:
    causes = list(errors._CAUSES)
    assert "stuck_low" in causes
    site.live.publish([Status(GREENHOUSE, Snapshot(1, 3, it, None, 2), {}) for it in causes], [])
    assert [card for card in site.cards() if "Its reads fail" in card or "_" in card] == []


def test_a_reading_of_the_history_is_never_current(site: Site) -> None:
    """The driver has a reading that another program asked for, and the clock is not set yet."""
    last = LastReading(Reading(20, 50, 0), time.time() + 3600, is_from_history=True)
    snapshot = Snapshot(1, 0, None, time.monotonic(), 2)
    site.live.publish([Status(GREENHOUSE, snapshot, {}, (), last)], [])
    assert "20.0" not in site.cards()[0]
    assert (site.metrics("dht_up"), site.metrics("dht_age_seconds")) == ({"greenhouse": 0}, {})


def test_a_card_has_the_alarms_that_only_the_log_knows(site: Site) -> None:
    now = time.time()
    frozen = Alarm(1, "gpio6", "cellar", "frozen", now - 9)
    log.write([frozen, Alarm(2, "gpio4", "greenhouse", "lapsed", now - 9, now - 1)], site.folder)
    site.take_round()
    assert "stopped changing" in site.cards()[1]
    assert "cellar is not changing" in site.title()
    assert "greenhouse" not in site.title()


def test_a_label_stays_text(site: Site) -> None:
    sensor = GREENHOUSE._replace(label=LABEL)
    log.write([Alarm(1, sensor.id, LABEL, "fault", time.time() - 9)], site.folder)
    site.live.publish([Status(sensor, None, {})], [])
    # In the title, the card, the list of alarms and above the graphs.
    assert site.get().count("=&lt;script&gt;&quot;&#039;\\{{x}}&amp;") == 4
    assert list(site.metrics("dht_up")) == [LABEL]
    site.live.publish([], ["cannot read <b>. Run `ls <i>`"])
    assert "Cannot read &lt;b&gt;. Run <code>ls &lt;i&gt;</code>." in site.get()
