# SPDX-License-Identifier: GPL-2.0
"""Reads an SQLite file's records page by page, so that a lost page costs only its own.

SQLite itself reaches a record through the header and a tree of pages, and gives up if one of those
is lost. The layout is that of https://www.sqlite.org/fileformat2.html, sections 1.6 and 2.1.
"""

from __future__ import annotations

import os
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

# SQLite's default, which every history has. The file's own header may be lost.
PAGE_BYTES = 4096
# A table WITHOUT ROWID is an index, whose interior pages hold records too.
_INDEX_INTERIOR, _TABLE_INTERIOR, _INDEX_LEAF, _TABLE_LEAF = 2, 5, 10, 13
# By a value's serial type. From 12 on, the even ones are blobs and the odd ones text.
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_CONSTANTS = {0: None, 8: 0, 9: 1}
_REAL, _FIRST_BLOB = 7, 12


class Record(NamedTuple):
    # None in an index.
    rowid: int | None
    values: list[Any]


def read(path: str) -> Iterator[list[Record] | None]:
    """Yields the records of each page after the first, or None for a page that is lost or unused.

    Raises OSError if the file cannot be opened.
    """
    with open(path, "rb") as file:
        for start in range(PAGE_BYTES, os.fstat(file.fileno()).st_size, PAGE_BYTES):
            try:
                yield _records(os.pread(file.fileno(), PAGE_BYTES, start))
            except (OSError, ValueError, LookupError, struct.error):
                yield None


def _records(page: bytes) -> list[Record]:
    kind, _, count = struct.unpack_from(">BHH", page)
    if kind == _TABLE_INTERIOR:
        return []
    if kind not in (_INDEX_INTERIOR, _INDEX_LEAF, _TABLE_LEAF):
        raise ValueError("no page of a tree")
    # An interior page's header, and each of its cells, also has the number of a child page.
    child_bytes = 4 * (kind == _INDEX_INTERIOR)
    records = []
    for cell in struct.unpack_from(f">{count}H", page, 8 + child_bytes):
        # A card loses sectors of 512 bytes, so the rest of the page may be sound.
        try:
            size, at = _varint(page, cell + child_bytes)
            rowid, at = _varint(page, at) if kind == _TABLE_LEAF else (None, at)
            if not _has_lost_sector(page, cell, at + size):
                records.append(Record(rowid, _values(page[at : at + size])))
        except (ValueError, LookupError, struct.error):
            continue
    return records


def _has_lost_sector(page: bytes, start: int, end: int) -> bool:
    """Zeros in the place of a record's end would pass for its values."""
    sectors = (page[at : at + 512] for at in range(start // 512 * 512, end, 512))
    return any(not sector.strip(b"\0\xff") for sector in sectors)


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """Returns the number and where it ends. None in a history needs the ninth byte."""
    number = 0
    for end in range(at, at + 8):
        number = number << 7 | data[end] & 0x7F
        if data[end] < 0x80:
            return number, end + 1
    raise ValueError("a number without an end")


def _values(record: bytes) -> list[Any]:
    header_end, in_header = _varint(record, 0)
    at, values = header_end, list[Any]()
    while in_header < header_end:
        kind, in_header = _varint(record, in_header)
        if kind in _CONSTANTS:
            size = 0
            values.append(_CONSTANTS[kind])
        elif kind == _REAL:
            size = 8
            values.append(struct.unpack_from(">d", record, at)[0])
        elif kind > _FIRST_BLOB and kind % 2:
            size = (kind - _FIRST_BLOB) // 2
            values.append(record[at : at + size].decode())
        else:
            size = _INTEGER_BYTES[kind]
            values.append(int.from_bytes(record[at : at + size], "big", signed=True))
        at += size
    if at != len(record):
        raise ValueError("a record of another length than it says")
    return values
