# SPDX-License-Identifier: GPL-2.0
"""Records as text. Each format imports what it needs, to keep the command's start quick."""

import re
import sys

from ..records import Record
from ..sensor import Reading

# A formula, a number or a date begins with something other than a letter, or with these.
_LOOKS_LIKE_A_VALUE = (
    r"(?i)[\W\d]|(true|false)$|(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*\W*\d"
)


class Table:
    """Prints rows as they come, under one heading."""

    def __init__(self, labels: list[str], *, fahrenheit: bool = False, timed: bool = False) -> None:
        self._label_width = max(map(len, ["LABEL", *labels]))
        self._fahrenheit, self._timed = fahrenheit, timed
        self._has_heading = False

    def write(self, record: Record) -> None:
        if not self._has_heading:
            self._row("TIME", "DEVICE", "PIN", "LABEL", "MODEL", "TEMPERATURE  HUMIDITY")
            self._has_heading = True
        clock = record.time.partition("T")[2][:8]
        device = f"dht{record.number}"
        self._row(clock, device, record.entry, record.label, record.model, self._values(record))

    def _values(self, record: Record) -> str:
        if record.temperature is None or record.humidity is None:
            return f"no reading: {record.error}"
        reading = Reading(record.temperature, record.humidity, 0)
        degrees, unit = (
            (reading.fahrenheit, "F") if self._fahrenheit else (reading.temperature, "C")
        )
        return f"{degrees:8.1f} °{unit}  {reading.humidity:6.1f} %"

    def _row(self, clock: str, device: str, pin: str, label: str, model: str, values: str) -> None:
        row = f"{device:6}  {pin:5}  {label:{self._label_width}}  {model:6}  {values}"
        print(f"{clock:8}  {row}" if self._timed else row, flush=True)


class JsonLines:
    def write(self, record: Record) -> None:
        import json

        print(json.dumps(record._asdict()), flush=True)


class Csv:
    def __init__(self) -> None:
        import csv

        self._writer = csv.writer(sys.stdout, lineterminator="\n")
        self._writer.writerow(Record._fields)

    def write(self, record: Record) -> None:
        self._writer.writerow(record._replace(label=_as_spreadsheet_text(record.label)))
        sys.stdout.flush()


def print_json_array(records: list[Record]) -> None:
    import json

    print(json.dumps([record._asdict() for record in records], indent=2))


def _as_spreadsheet_text(label: str) -> str:
    return f"'{label}" if re.match(_LOOKS_LIKE_A_VALUE, label) else label
