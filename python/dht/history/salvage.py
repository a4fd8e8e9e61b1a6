# SPDX-License-Identifier: GPL-2.0
"""Gets the readings out of a damaged history."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from math import nan
from typing import Any

from ..errors import Error
from ..logs.rows import Row, SensorInfo
from . import pages

_VALUE = (int, type(None))
# A page does not say which table it is of, but no two tables have the same types of columns.
_READING = (int, int, int, int, _VALUE, _VALUE, str, str, str)
_GUISE = (type(None), int, _VALUE, str, str, str)
_SENSOR, _SENSOR_IN_INDEX = (type(None), str), (str, int)
# What a log may hold: the years to 2200, and in tenths any sensor's range with any offset.
_IS_CREDIBLE = """time BETWEEN -86400 AND 7258118400
    AND coalesce(temperature, 0) BETWEEN -1500 AND 2500 AND coalesce(humidity, 0) BETWEEN 0 AND 1000
"""


def rows(path: str) -> Iterator[Row]:
    """Yields the rows of every page that can be read, in the order of time. Raises Error.

    A sensor whose name is lost with its page is called `unknown-1`, and so on.
    """
    try:
        # A temporary file, since a history can be larger than a Pi's memory.
        with closing(sqlite3.connect("")) as found:
            ids, guises = _gather(path, found)
            query = f"SELECT * FROM readings WHERE {_IS_CREDIBLE} ORDER BY time, sensor"
            for at, sensor, _, guise, celsius, percent, *details in found.execute(query):
                number, entry, label, model = guises.get((guise, sensor), (None, "", "", ""))
                info = SensorInfo(ids.get(sensor, f"unknown-{sensor}"), number, entry, label)
                values = (nan if each is None else each / 10 for each in (celsius, percent))
                yield Row(at, next(values), next(values), info, (model, *details))
    except (OSError, sqlite3.Error) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise Error(f'cannot get the readings out of "{path}": {reason}') from None


def _gather(path: str, found: sqlite3.Connection) -> tuple[dict[Any, str], dict[Any, Any]]:
    """Puts the readings in `found`. Returns the sensors' ids, and the rest of their names."""
    found.execute(
        "CREATE TABLE readings (time, sensor, run, guise, temperature, humidity, age, error,"
        " alarms, PRIMARY KEY (time, sensor)) WITHOUT ROWID"
    )
    ids, guises = {}, {}
    for records in pages.read(path):
        for rowid, values in records or ():
            if _fits(values, _READING):
                found.execute("INSERT OR IGNORE INTO readings VALUES (?,?,?,?,?,?,?,?,?)", values)
            elif _fits(values, _GUISE):
                guises[rowid, values[1]] = values[2:]
            elif _fits(values, _SENSOR):
                ids[rowid] = values[1]
            elif _fits(values, _SENSOR_IN_INDEX):
                ids[values[1]] = values[0]
    return ids, guises


def _fits(values: list[Any], types: tuple[Any, ...]) -> bool:
    return len(values) == len(types) and all(map(isinstance, values, types))
