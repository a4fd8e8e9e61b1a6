# SPDX-License-Identifier: GPL-2.0
"""The history as a CSV file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date
from itertools import islice
from urllib.parse import quote

from ..history import conversion
from ..logs.layout import Layout
from ..logs.rows import Row
from .periods import Period

_ROWS_PER_PART = 500


def parts(rows: Iterator[Row]) -> Iterator[str]:
    """Yields the file's text.

    The heading comes with the first rows, so that a history that cannot be read at all raises
    Error before anything has been sent.
    """
    layout = Layout()

    def next_part() -> str:
        return "".join(layout.row(conversion.to_result(it)) for it in islice(rows, _ROWS_PER_PART))

    yield layout.heading() + next_part()
    yield from iter(next_part, "")


def disposition(sensor_name: str | None, period: Period | None) -> str:
    """Returns the header that names the file, such as `dht-greenhouse-2026-12-24.csv`."""
    dates = f"until-{date.today()}"
    if period:
        first, last = date.fromtimestamp(period.since), date.fromtimestamp(period.until - 1)
        dates = str(first) if first == last else f"{first}-to-{last}"
    name = re.sub(r"\W+", "-", f"dht-{sensor_name or 'all-sensors'}-{dates}") + ".csv"
    plain = re.sub(r"[^ -~]", "_", name)
    return f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}"
