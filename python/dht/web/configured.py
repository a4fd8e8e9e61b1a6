# SPDX-License-Identifier: GPL-2.0
"""Finds the sensors that /etc/dht.conf names and the driver does not have."""

from __future__ import annotations

from .. import entries
from ..logs.rows import SensorInfo
from ..setup import parsed_config
from ..setup.config_file import PATH
from ..setup.parsed_config import Section
from .status import Status


class ConfiguredSensors:
    """Parses the file only when it has changed, since that takes seconds on a Pi Zero."""

    def __init__(self) -> None:
        self._text = b""
        self._sections: list[Section] = []

    def missing_from(self, statuses: list[Status]) -> list[Status]:
        """Returns a status for each other sensor. Raises Error or OSError if it cannot tell."""
        if (text := PATH.read_bytes() if PATH.exists() else b"") != self._text:
            self._sections, self._text = parsed_config.parse(text).sections, text
        sensors = [status.sensor for status in statuses]
        ids, missing = {sensor.id for sensor in sensors}, []
        claimed = {section.text_of("id") for section in self._sections}
        for number, section in enumerate(self._sections):
            if section.entry == entries.NONE or any(_is(each, section, number) for each in sensors):
                continue
            sensor_id = _printable(section.text_of("id"))
            if not sensor_id or sensor_id in ids:
                # A section with a mistake in its heading has no entry.
                sensor_id = entries.free_id(section.entry or f"dht{number}", ids | claimed)
            ids.add(sensor_id)
            info = SensorInfo(
                sensor_id, number, _printable(section.entry), _printable(section.label)
            )
            missing.append(Status(info, snapshot=None, limits={}))
        return missing


def _is(sensor: SensorInfo, section: Section, number: int) -> bool:
    is_in_its_place = sensor.number == number and entries.may_be_same(section.entry, sensor.entry)
    return sensor.entry == section.entry or is_in_its_place


def _printable(text: str) -> str:
    """The driver has checked no text of a section that does not run, so it may not be UTF-8."""
    return text.encode(errors="replace").decode()
