# SPDX-License-Identifier: GPL-2.0
"""Joins the states of Home Assistant's entities, which come one quantity at a time, into rows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import nan
from typing import NamedTuple

from .headings import quantity_of
from .options import ReadOptions
from .rows import Row, SensorInfo

# A device reports its two quantities within a few seconds of each other.
_TOGETHER_S = 10


class State(NamedTuple):
    """A value of an entity, which holds until its next one. It is NaN while unavailable."""

    seconds: float
    label: str
    quantity: str
    value: float


def classify(entity: str, options: ReadOptions) -> tuple[str, str]:
    """Returns the quantity, or "" for an entity of another kind, and the label of its sensor."""
    named = {options.temperature: "temperature", options.humidity: "humidity"}
    if options.temperature or options.humidity:
        return named.get(entity, ""), ""
    domain, _, name = entity.rpartition(".")
    quantity, place = quantity_of(name)
    return quantity if domain in ("sensor", "") else "", " ".join(place)


def to_rows(states: Iterable[State]) -> Iterator[Row]:
    """Yields a row for each moment at which a sensor's values changed."""
    by_label: dict[str, list[State]] = {}
    for state in states:
        by_label.setdefault(state.label, []).append(state)
    for label, changes in by_label.items():
        sensor, values = SensorInfo("", None, "", label), {"temperature": nan, "humidity": nan}
        for moment in _moments(sorted(changes, key=lambda each: each.seconds)):
            values |= {each.quantity: each.value for each in moment}
            yield Row(
                moment[0].seconds, values["temperature"], values["humidity"], sensor, ("",) * 4
            )


def _moments(changes: list[State]) -> Iterator[list[State]]:
    moment = changes[:1]
    for change in changes[1:]:
        is_late = change.seconds - moment[0].seconds > _TOGETHER_S
        if is_late or any(each.quantity == change.quantity for each in moment):
            yield moment
            moment = []
        moment.append(change)
    yield moment
