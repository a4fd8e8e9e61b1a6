# SPDX-License-Identifier: GPL-2.0
"""What the columns of anyone's log hold, as far as their titles tell."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import timezone, tzinfo
from typing import NamedTuple
from unicodedata import normalize

from ..errors import Error
from ..results import ReadResult
from .layout import column_name
from .options import ReadOptions
from .times import parse_offset

# Each pattern is for one word of a title, in lower case.
_QUANTITIES = {
    "temperature": r"temp(erat\w*|érat\w*|[cf])?|celsius|fahrenheit",
    "humidity": r"hum(i|id\w*|edad)?|rh|relhum|umid\w*|\w*feucht\w*|\w*vochtig\w*",
}
_UNITS = {"C": r"(temp|deg)?c|celsius|centigrade", "F": r"(temp|deg)?f|fahrenheit"}
# A title with one of these is of something else, such as a dew point or a day's maximum.
_OTHER_QUANTITY = r"dew\w*|feels?|heat|apparent|cpu|min\w*|max\w*|set\w*|target|abs\w*|soil|offset"
# A title that has no other words than these names no place, and so is the log's main one.
_FILLER = r"rel\w*|deg\w*|o|percent|pct|air"
_MOMENT = r"timestamp|datetime|created|epoch|unix\w*|ts|zeitstempel|zeitpunkt"
_DATE, _CLOCK = r"date|datum|fecha", r"time|zeit|uhrzeit|heure|hora|tijd"
_NO_TIME = r"zone|elapsed|up|since|duration"
# These titles name the sensor of a row. The values of several are joined.
_SENSOR = r"(sensor|device)(_?(id|name))?|name|room|location|place"
# A log that has one of these beside time, temperature and humidity comes from `dht`.
_OURS = {"entry", "pin", "age"}
# Sensor.Community's archive, whose times are in UTC without saying so.
_COMMUNITY = {"sensor_id", "location", "lat", "lon", "timestamp"}
# Home Assistant's download, with one entity a row.
_STATES = {"entity_id": "entity", "state": "state", "last_changed": "time", "last_updated": "time"}


class Heading(NamedTuple):
    # For each column a field of ReadResult, or date, entity, state, or "" if it is of no use.
    roles: tuple[str, ...]
    # C or F, and the zone of the times, if the heading tells them.
    unit: str = ""
    zone: tzinfo | None = None
    is_ours: bool = False
    # What the user should know of how it was understood.
    notes: tuple[str, ...] = ()


class UnclearHeading(Error):
    """The line looks like a heading, but does not tell a column. The text names the option."""


def words(title: str) -> list[str]:
    """Returns the words of a title in lower case: `tempF` and `Temp (°F)` both have two."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", normalize("NFKC", title))
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def _has(title: str, pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words(title))


def quantity_of(title: str) -> tuple[str, list[str]]:
    """Returns temperature, humidity or "", and the words that name the place, such as `attic`."""
    found = [name for name, pattern in _QUANTITIES.items() if _has(title, pattern)]
    if not found or _has(title, _OTHER_QUANTITY):
        return "", []
    if len(found) > 1:
        # As in `temperature_humidity_sensor_humidity`, where the first two name the device.
        last = words(title)[-1]
        found = [name for name in found if re.fullmatch(_QUANTITIES[name], last)] or [""]
    known = "|".join([*_QUANTITIES.values(), *_UNITS.values(), _FILLER])
    return found[0], [word for word in words(title) if not re.fullmatch(known, word)]


def unit_of(title: str) -> str:
    """Returns C, F or "". A letter counts only after the quantity: `room F temp` is a room."""
    after = " ".join(words(title))
    if start := re.search(rf"\b({_QUANTITIES['temperature']})\b", after):
        after = after[start.start() :]
    return next((unit for unit, pattern in _UNITS.items() if _has(after, pattern)), "")


def interpret(titles: Sequence[str], options: ReadOptions) -> Heading | None:
    """Returns None if the cells are no heading. Raises UnclearHeading."""
    names = [column_name(title) for title in titles]
    if {"entity_id", "state"} <= set(names) and {"last_changed", "last_updated"} & set(names):
        return Heading(tuple(_STATES.get(name, "") for name in names))
    is_ours = {"time", "temperature", "humidity"} <= set(names) and bool(_OURS & set(names))
    roles = [name if name in ReadResult._fields else "" for name in names]
    if is_ours and not (options.time or options.temperature or options.humidity or options.sensor):
        return Heading(tuple(roles), is_ours=True)

    times = _time_columns(titles, options.time)
    found = {each: _candidates(titles, each, getattr(options, each)) for each in _QUANTITIES}
    if len(titles) < 1 + len(found) or not (times or all(found.values())):
        return None
    places = {each: _main_one(titles, its) for each, its in found.items()}
    chosen = {each: place for each, place in places.items() if place is not None}
    if missing := ["time"] * (not times) + [each for each in places if each not in chosen]:
        raise UnclearHeading(_advice(titles, missing))

    roles = ["" if role in ("time", *_QUANTITIES) else role for role in roles]
    is_community = _COMMUNITY.issubset(names)
    if options.sensor:
        roles = ["" if role in ("label", "id") else role for role in roles]
    for place in _sensor_columns(titles, names, options.sensor or "sensor_id" * is_community):
        roles[place] = "label"
    for role, place in (*zip(("time", "date"), reversed(times)), *chosen.items()):
        roles[place] = role
    if len({*times, *chosen.values()}) < len(times) + len(chosen):
        raise UnclearHeading(
            "the time, the temperature and the humidity each need their own column"
        )
    notes = [
        f'took the {each} from the column "{titles[place].strip()}"; --{each} names another'
        for each, place in chosen.items()
        if any(quantity_of(titles[other])[1] for other in found[each] if other != place)
    ]
    zone = _zone_of(titles[times[-1]]) or (options.zone or timezone.utc if is_community else None)
    unit = unit_of(titles[chosen["temperature"]])
    return Heading(tuple(roles), unit, zone, is_ours, tuple(notes))


def _named(titles: Sequence[str], wanted: str) -> list[int]:
    """The column that an option names, if there is one."""
    wanted = wanted.strip().casefold()
    found = [at for at, title in enumerate(titles) if title.strip().casefold() == wanted]
    return found[:1] or [at for at in range(len(titles)) if str(at + 1) == wanted]


def _time_columns(titles: Sequence[str], wanted: str) -> list[int]:
    """One column, or those of the date and of the time of day."""
    if wanted:
        parts = [_named(titles, part) for part in wanted.split(",", 1)]
        return _named(titles, wanted) or ([part[0] for part in parts] if all(parts) else [])
    usable = [(at, title) for at, title in enumerate(titles) if not _has(title, _NO_TIME)]
    moments, dates, clocks = (
        [at for at, title in usable if _has(title, pattern)] for pattern in (_MOMENT, _DATE, _CLOCK)
    )
    if moments := moments or [at for at in dates if at in clocks]:
        return [next((at for at in moments if _zone_of(titles[at])), moments[0])]
    return dates[:1] + clocks[:1]


def _candidates(titles: Sequence[str], quantity: str, wanted: str) -> list[int]:
    if wanted:
        return _named(titles, wanted)
    return [at for at, title in enumerate(titles) if quantity_of(title)[0] == quantity]


def _main_one(titles: Sequence[str], places: list[int]) -> int | None:
    """Of one value in both units, Celsius needs no rounding."""
    plain = [at for at in places if not quantity_of(titles[at])[1]] or places
    is_one_value = len({tuple(quantity_of(titles[at])[1]) for at in plain}) == 1
    best = [at for at in plain if unit_of(titles[at]) != "F"] or plain
    return best[0] if is_one_value and len(best) == 1 else None


def _sensor_columns(titles: Sequence[str], names: list[str], wanted: str) -> list[int]:
    if wanted:
        if not (found := _named(titles, wanted)):
            raise UnclearHeading(_advice(titles, ["sensor"]))
        return found
    if "label" in names:
        return []
    return [at for at, name in enumerate(names) if re.fullmatch(_SENSOR, name)]


def _zone_of(title: str) -> tzinfo | None:
    found = re.search(r"(?i)(?<![a-z])(?:UTC|GMT)(?![a-z]) ?([+-]\d\d?(?::?\d\d)?)?", title)
    return parse_offset(found[1] or "") if found else None


def _advice(titles: Sequence[str], missing: list[str]) -> str:
    shown = (f'"{title.strip()[:40]}"' for title in titles[:20] if title.strip().isprintable())
    unit = ", and `--unit F` if the degrees are Fahrenheit" * ("temperature" in missing)
    return (
        f"cannot tell which column has the {' and which the '.join(missing)}. The columns are"
        f" {', '.join(shown)}. Add `{' '.join(f'--{each} COLUMN' for each in missing)}`{unit}"
    )
