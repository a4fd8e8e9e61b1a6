# SPDX-License-Identifier: GPL-2.0
"""The limits that /etc/dht.conf asks for, those with a slip in their line included."""

from __future__ import annotations

import math
import re
import time
from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path

from .. import entries
from ..errors import Error
from ..sensor import LIMITS
from ..setup.config_file import PATH, ConfigFile
from ..setup.parsed_config import Section
from .observation import SensorView, Watch

# Stands for a sensor whose limit has no section, or is in a file that cannot be read.
_UNPLACED = Watch("dht.conf", "", "A sensor", {"temp_max": None})
# As dht-config's own suggestions: about two thirds of the letters in common.
_SIMILAR = 0.65
# dht-config may have failed only for the moment, as during an upgrade.
_RETRY_S = 30


class Watches:
    """Asks dht-config only when the file has changed, since that takes a Pi Zero seconds."""

    def __init__(self, path: Path = PATH) -> None:
        self._path = path
        self._data = b""
        self._retry_at = math.inf
        # Each section with its limits, and whether there are limits outside them.
        self._sections: list[tuple[Section, dict[str, float | None]]] = []
        self._has_unplaced = False

    def read(self, running: Collection[SensorView]) -> dict[str, Watch]:
        """Returns them by id, which is that of the running sensor if there is one."""
        self._refresh()
        watches = {_UNPLACED.id: _UNPLACED} if self._has_unplaced else {}
        taken = {section.text_of("id") for section, _ in self._sections}
        for number, (section, limits) in enumerate(self._sections):
            if not limits:
                continue
            same_pin = [it.id for it in running if it.entry == section.entry]
            same_place = [
                it.id
                for it in running
                if it.number == number and entries.may_be_same(section.entry, it.entry)
            ]
            own = section.text_of("id") or entries.free_id(section.entry, taken - {""})
            sensor_id = _printable([*same_pin, *same_place, own][0])
            if not sensor_id or sensor_id in watches:
                # The section is broken, or is a pin's second.
                sensor_id = f"dht{number}"
            watches[sensor_id] = Watch(sensor_id, section.entry, _printable(section.label), limits)
        return watches

    def _refresh(self) -> None:
        data = b""
        try:
            data = self._path.read_bytes() if self._path.exists() else b""
            if data != self._data or time.monotonic() >= self._retry_at:
                self._data, self._retry_at = data, math.inf
                self._parse(ConfigFile(self._path))
        except (Error, OSError):
            # What the file said before still holds.
            self._retry_at = time.monotonic() + _RETRY_S
            self._has_unplaced = bool(re.search(rb"(?im)^[^#;\n]*_(min|max)\b", data))

    def _parse(self, config: ConfigFile) -> None:
        parsed = config.parsed
        self._sections = [(section, {}) for section in parsed.sections]
        self._has_unplaced = False
        for section, limits in self._sections:
            for setting in section.settings:
                if setting.name in LIMITS:
                    limits.pop(setting.name, None)
                    if setting.text:
                        limits[setting.name] = float(setting.value) if setting.value else None
        lines = re.split(r"\r\n?|\n", config.text)
        for number in {each.line for each in parsed.diagnostics if each.kind == "mistake"}:
            line = "".join(lines[number - 1 : number])
            above = [limits for section, limits in self._sections if section.line < number]
            if kind := _limit_meant(line, parsed.setting_names):
                if above:
                    above[-1].setdefault(kind, None)
                else:
                    self._has_unplaced = True
        for section, limits in self._sections:
            if section.entry == entries.NONE or section.text_of("enabled") == "0":
                limits.clear()


def _limit_meant(line: str, names: list[str]) -> str:
    """Returns the limit that a faulty line such as `max temp: -15` was meant to set, or ""."""
    name = "_".join(re.findall(r"[a-z]+", re.split(r"[=:0-9]", line.lower())[0]))
    if (side := re.search("min|max", name)) and re.search("te?mp|hum", name):
        return f"{'humidity' if 'hum' in name else 'temp'}_{side[0]}"
    nearest = get_close_matches(name, names, 1, _SIMILAR)
    return nearest[0] if nearest and nearest[0] in LIMITS else ""


def _printable(text: str) -> str:
    """The driver has checked no text of a section that does not run."""
    return "".join(each if each.isprintable() else "?" for each in text[:32])
