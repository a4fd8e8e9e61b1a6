# SPDX-License-Identifier: GPL-2.0
"""The form of a log: ours, or whatever a spreadsheet has made of it."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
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
    """The defaults are those of a log that `dht` begins."""

    columns: tuple[str, ...] = ReadResult._fields
    encoding: str = "utf-8"
    delimiter: str = ","
    decimal_mark: str = "."
    newline: str = "\n"

    def heading(self) -> str:
        """Returns the first line, with its line end."""
        return self.delimiter.join(self.columns) + self.newline

    def row(self, result: ReadResult) -> str:
        """Returns a line, with its line end. A column that someone has added stays empty."""
        values = result._asdict() | {"alarms": " ".join(result.alarms)}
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
        """Returns a line's cells. Each line stands alone, so an open quote spoils no other."""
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
        """Returns whether a row that has no line end may have lost more than that."""
        if len(row) != len(self.columns):
            return any(name in ReadResult._fields for name in self.columns[len(row) :])
        name, cell = self.columns[-1], row[-1]
        if name in ("temperature", "humidity", "dew_point"):
            has_failed = name != "temperature" and not row[self.columns.index("temperature")]
            return not (has_failed or re.search(r"[.,]\d|[%CF]", cell))
        if name == "time":
            return not re.search(r"(Z|[+-]\d\d:\d\d)$", cell)
        if name == "alarms":
            return not set(cell.split()) <= {*LIMITS, "fault"}
        return name in ReadResult._fields and name != "error"

    def headed_by(self, line: str) -> "Layout | None":
        """Returns this layout with the line's columns, or None if the line is no heading."""
        columns = tuple(map(column_name, self.split(line.lstrip("\N{BYTE ORDER MARK}"))))
        return self._replace(columns=columns) if set(_NEEDED) <= set(columns) else None


def column_name(title: str) -> str:
    """Returns the field that a title stands for: `Temperature (°C)` is `temperature`."""
    return "_".join(re.sub(r"\((\W?c|%)\)", "", title.lower()).split())


def guesses(file: BinaryIO, name: str) -> Iterator[tuple[Layout, list[str]]]:
    """Yields each encoding and delimiter that a log may have, with its first lines.

    Raises Error for a spreadsheet's own file.
    """
    file.seek(0)
    head = file.read(_HEAD_BYTES)
    if head.startswith(_WORKBOOK_MARKS):
        raise Error(f"{name} is a spreadsheet's own file; have the spreadsheet save it as CSV")
    for encoding, delimiter in itertools.product(_ENCODINGS, _DELIMITERS):
        lines = io.StringIO(head.decode(encoding, "replace"), newline="")
        yield Layout(encoding=encoding, delimiter=delimiter), list(lines)


def detect(file: BinaryIO, name: str) -> Layout:
    """Returns the layout of a log that has our columns, and so can be added to. Raises Error."""
    for guess, lines in guesses(file, name):
        for number, line in enumerate(lines, 1):
            if "humidity" in line.lower() and (layout := guess.headed_by(line)):
                place = layout.columns.index("temperature")
                values = ("".join(layout.split(row)[place:][:1]) for row in lines[number:])
                mark = "," if any("," in value for value in values) else "."
                newline = line[len(line.rstrip("\r\n")) :] or "\n"
                return layout._replace(decimal_mark=mark, newline=newline)
    raise Error(f"{name} is not a log: it has no heading with the columns {', '.join(_NEEDED)}")
