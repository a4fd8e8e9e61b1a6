# SPDX-License-Identifier: GPL-2.0
"""The lines of /etc/dht.conf. dht-config decides what they mean, and this has to agree with it."""

import re
from typing import NamedTuple

from .. import entries
from ..errors import Error

_FLAGS = re.IGNORECASE | re.ASCII
_PREFIX = r"(?:gpio|bcm|d)\s*"
_SECTION = re.compile(rf"\[\s*((?:{_PREFIX}\d)?[^][\s,;]*)\s*\]\s*(?:[#;].*)?", _FLAGS)
# It takes a number too, so that a slip of the finger does not move the later sensors.
_BROKEN_SECTION = re.compile(
    rf"\[|[^=#;]*\]|[({{<]?(?:{_PREFIX}|i2c-)?\d+(?::[a-z0-9-]*)?[)}}>]?\s*(?:[#;].*)?$", _FLAGS
)
_SETTING = re.compile(r"(\w+)\s*=\s*(.*)", _FLAGS)
_QUOTED_VALUE = re.compile(r"""(?:"([^"]*)"|'([^']*)')\s*(#.*)?""", _FLAGS)
_BARE_VALUE = re.compile(r"(.*?)(?:(?:^|\s+)(#(?:\s.*)?))?", _FLAGS)


class Header(NamedTuple):
    # Empty if the header is broken.
    entry: str
    comment: str


class Setting(NamedTuple):
    name: str
    value: str
    comment: str


def parse(line: str) -> Header | Setting | None:
    text = line.replace("\ufeff", "").replace("\xa0", " ").strip(" \t\r\n\v\f")
    if text.startswith(("#", ";")):
        return None
    if (section := _SECTION.fullmatch(text)) or _BROKEN_SECTION.match(text):
        comment = re.search(r"[#;][^]]*$", text)
        return Header(entries.plain(section[1]) if section else "", comment[0] if comment else "")
    if not (setting := _SETTING.fullmatch(text)):
        return None
    name = setting[1].lower()
    if quoted := _QUOTED_VALUE.fullmatch(setting[2]):
        return Setting(name, quoted[1] or quoted[2] or "", quoted[3] or "")
    bare = _BARE_VALUE.fullmatch(setting[2])
    return bare and Setting(name, bare[1], bare[2] or "")


def setting_line(name: str, value: str, comment: str = "") -> str:
    spellings = [f'"{value}"', f"'{value}'", value]
    if re.fullmatch(r"[^#;\"']+", value):
        spellings.insert(0, value)
    # After a bare value, only "# " starts a comment.
    remark = f"  # {comment[1:].lstrip()}".rstrip() if comment else ""
    for spelling in spellings:
        line = f"{name} = {spelling}{remark}"
        if isinstance(meant := parse(line), Setting) and meant.value == value:
            return line
    raise Error(f"{name}: the file cannot hold {value!r}; use plain spaces and one kind of quote")
