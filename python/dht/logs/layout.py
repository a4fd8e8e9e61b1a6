# SPDX-License-Identifier: GPL-2.0
"""The form of a log: ours, or whatever a spreadsheet has made of it."""

import csv
import io
import itertools
import re
from typing import BinaryIO, NamedTuple

from ..errors import Error
from ..results import ReadResult
from ..sensor import LIMITS
from . import cells

_NEEDED = ("time", "temperature", "humidity")
_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be")
_DELIMITERS = ",;\t|"
# Room for a title and notes above the heading, and for some rows below it.
_HEAD_BYTES = 16384
# Excel's and LibreOffice's own formats.
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Layout(NamedTuple):
    columns: tuple[str, ...] = ReadResult._fields
    encoding: str = "utf-8"
    delimiter: str = ","
    decimal_mark: str = "."
    newline: str = "\n"

    def heading(self) -> str:
        return self.delimiter.join(self.columns) + self.newline

    def row(self, record: ReadResult) -> str:
        """A column that someone has added stays empty."""
        values = record._asdict() | {"alarms": " ".join(record.alarms)}
        values |= {name: cells.from_label(values[name]) for name in ("label", "id")}
        row = [self.cell(values.get(column)) for column in self.columns]
        text = io.StringIO()
        csv.writer(text, delimiter=self.delimiter, lineterminator=self.newline).writerow(row)
        return text.getvalue()

    def cell(self, value: object) -> str:
        if isinstance(value, float):
            return str(value).replace(".", self.decimal_mark)
        return "" if value is None else str(value)

    def split(self, line: str) -> list[str]:
        """One line alone, so that a quote that was never closed spoils no other."""
        line = line.rstrip("\r\n")
        if '"' not in line:
            return line.split(self.delimiter)
        try:
            (row,) = csv.reader([line], delimiter=self.delimiter, skipinitialspace=True)
        except csv.Error:
            return [line]
        # A spreadsheet that expects another delimiter keeps each line in one cell.
        return self.split(row[0]) if len(row) == 1 and row[0] != line else row

    def may_be_cut(self, row: list[str]) -> bool:
        """Whether a row that has no line end may have lost more than that."""
        if len(row) != len(self.columns):
            return any(name in ReadResult._fields for name in self.columns[len(row) :])
        name, cell = self.columns[-1], row[-1]
        if name in ("temperature", "humidity", "dew_point"):
            has_failed = name != "temperature" and not row[self.columns.index("temperature")]
            return not (has_failed or re.search(r"[.,]\d", cell))
        if name == "alarms":
            return not set(cell.split()) <= {*LIMITS, "fault"}
        return name in ReadResult._fields and name != "error"

    def headed_by(self, line: str) -> "Layout | None":
        """This layout with the line's columns, if the line is a heading."""
        columns = tuple(map(_column, self.split(line.lstrip("\N{BYTE ORDER MARK}"))))
        return self._replace(columns=columns) if set(_NEEDED) <= set(columns) else None


def _column(title: str) -> str:
    """`Temperature (°C)` is `temperature`."""
    return "_".join(re.sub(r"\((\W?c|%)\)", "", title.lower()).split())


def detect(file: BinaryIO, name: str) -> Layout:
    file.seek(0)
    head = file.read(_HEAD_BYTES)
    if head.startswith(_WORKBOOK_MARKS):
        raise Error(f"{name} is a spreadsheet's own file; have the spreadsheet save it as CSV")
    for encoding, delimiter in itertools.product(_ENCODINGS, _DELIMITERS):
        lines = io.StringIO(head.decode(encoding, "replace"), newline="")
        guess = Layout(encoding=encoding, delimiter=delimiter)
        for line in lines:
            if "humidity" in line.lower() and (layout := guess.headed_by(line)):
                place = layout.columns.index("temperature")
                has_comma = any("," in "".join(layout.split(row)[place:][:1]) for row in lines)
                newline = line[len(line.rstrip("\r\n")) :] or "\n"
                return layout._replace(decimal_mark="," if has_comma else ".", newline=newline)
    raise Error(f"{name} is not a log: it has no heading with the columns {', '.join(_NEEDED)}")
