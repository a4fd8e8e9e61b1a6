# SPDX-License-Identifier: GPL-2.0
"""Puts the page together. The template escapes all text that `_with_commands` has not."""

from __future__ import annotations

import html
import json
import re
import time
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

from bottle import SimpleTemplate

from ..alarms.alarm import Alarm
from . import cards, figures, graph, periods
from .cards import Card
from .curves import NO_CURVE, Curves, SensorCurves
from .figures import Figure
from .periods import Period
from .status import Status
from .wording import CELSIUS, FAHRENHEIT, Unit, moment, sentence

FILES = Path(__file__).with_name("files")
_TEMPLATE = SimpleTemplate((FILES / "page.html").read_text("utf-8"))
# How many alarms are in sight before the list is unfolded.
_ALARMS_SHOWN = 4
# How many things that are wrong the title names.
_HEADLINES = 3


class View(NamedTuple):
    """What the page's address chooses."""

    period: Period
    unit: Unit

    @property
    def address(self) -> str:
        return self._query(unit="F" if self.unit.is_fahrenheit else "")

    def download(self, sensor_id: str = "") -> str:
        return f"history.csv{self._query(sensor=sensor_id)}"

    def _query(self, **more: str) -> str:
        fields = {"period": self.period.kind, "date": self.period.first_day, **more}
        return f"?{urlencode({name: value for name, value in fields.items() if value})}"


class Section(NamedTuple):
    """One sensor's graphs."""

    id: str
    name: str
    remark: str
    figures: list[Figure]
    download: str


def render(
    statuses: list[Status],
    curves: Curves,
    log: list[Alarm],
    problems: list[str],
    unit: Unit,
    notice: str,
) -> str:
    """Returns the page. `problems` show in its title too, and the `notice` does not."""
    now, period = time.time(), curves.period
    view, all_cards = View(period, unit), cards.of_all(statuses, log, unit, now)
    alarms = [
        alarm
        for alarm in log
        if alarm.start < period.until and (now if alarm.end is None else alarm.end) >= period.since
    ]
    listed = cards.listed(alarms, unit, now)
    has_earlier = min(curves.recorded_since.values(), default=now) < period.since
    earlier, later = period.earlier(now) if has_earlier else None, period.later(now)
    text: str = _TEMPLATE.render(
        title=_title(all_cards, problems),
        clock=time.strftime("%d %b, %H:%M"),
        notices=[sentence(each) for each in (*problems, notice) if each],
        with_commands=_with_commands,
        cards=all_cards,
        view=view,
        other_unit=View(period, CELSIUS if unit.is_fahrenheit else FAHRENHEIT),
        # These always lead back to the present.
        kinds=[View(periods.up_to(kind, now), unit) for kind in periods.DAYS],
        earlier=earlier and View(earlier, unit),
        later=later and View(later, unit),
        first_date=periods.FIRST_DATE,
        today=date.fromtimestamp(now),
        alarms=listed[:_ALARMS_SHOWN],
        earlier_alarms=listed[_ALARMS_SHOWN:],
        axis=json.dumps(curves.axis._asdict() | {"offsets": period.utc_offsets()}),
        has_ranges=curves.axis.has_ranges,
        ticks=[(graph.percent_from_left(at, curves.axis), text) for at, text in period.ticks()],
        sections=list(_sections(statuses, all_cards, curves, alarms, view, now)),
    )
    return text


def _with_commands(text: str) -> str:
    """As HTML, in which what stood between backquotes is code."""
    return re.sub("`([^`]+)`", r"<code>\1</code>", html.escape(text))


def _title(all_cards: list[Card], problems: list[str]) -> str:
    """Of a problem, it has room for the first clause."""
    headlines = [re.split("[.,:] ", sentence(each))[0].rstrip(".") for each in problems]
    headlines += [card.headline for card in all_cards if card.headline]
    if (others := len(headlines) - _HEADLINES) > 0:
        headlines[_HEADLINES:] = [f"and {others} more"]
    return f"{', '.join(headlines)} \N{EN DASH} Sensors" if headlines else "Sensors"


def _sections(
    statuses: list[Status],
    all_cards: list[Card],
    curves: Curves,
    alarms: list[Alarm],
    view: View,
    now: float,
) -> Iterator[Section]:
    """In the order of the cards, and then for the sensors that only the history has."""
    limits = {status.sensor.id: status.limits for status in statuses}
    names = {card.id: card.name for card in all_cards}
    names |= {key: each.name for key, each in curves.sensors.items() if key not in names}
    for sensor_id, name in names.items():
        remarks = [] if sensor_id in limits else ["not connected"]
        if (first := curves.recorded_since.get(sensor_id)) and first > view.period.since:
            remarks.append(f"recorded since {moment(first, now)}")
        drawn = figures.of_sensor(
            curves.sensors.get(sensor_id, SensorCurves(name, NO_CURVE, NO_CURVE)),
            limits.get(sensor_id, {}),
            # An alarm without a sensor is the whole Pi's.
            [alarm for alarm in alarms if alarm.sensor_id in (sensor_id, "")],
            *(curves.axis, view.unit, now),
        )
        download = view.download(sensor_id) if sensor_id in curves.sensors else ""
        yield Section(sensor_id, name, ", ".join(remarks), list(drawn), download)
