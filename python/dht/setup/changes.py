# SPDX-License-Identifier: GPL-2.0
"""Adding and removing a sensor. The driver has to take a change before the file does."""

import re
from contextlib import ExitStack
from dataclasses import dataclass, field

from .. import entries, lookup, sysfs
from ..errors import Error, NoSuchSensor
from ..sensor import Sensor
from . import driver, syntax
from .config_file import PATH, ConfigFile


@dataclass
class Change:
    """The file, with a section for each running sensor."""

    config: ConfigFile = field(default_factory=ConfigFile)
    # The entries that were running without a section.
    adopted: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for number, word in enumerate(sysfs.list_words()):
            if word != entries.NONE:
                self._account_for(number, word)

    def add(self, spelling: str, settings: dict[str, str]) -> Sensor:
        """If anything is refused, the driver and the file stay as they were."""
        header = syntax.parse(f"[{spelling}]")
        if not isinstance(header, syntax.Header) or header.entry in ("", entries.NONE):
            raise Error(f'"{spelling}" is not one pin or bus, such as 4 or i2c-1')
        if model := re.search(r":([^/:]*)$", spelling):
            settings = {"model": model[1]} | settings

        known = self._entries()
        number = known.index(header.entry) if header.entry in known else len(known)
        self._refuse_a_namesake(number, settings.get("label", ""))
        with ExitStack() as undo:
            sensor = self._start(number, header.entry, undo)
            if number == len(known):
                # A chip's global numbers can change with the kernel, and its BCM numbers cannot.
                self.config.append(sensor.entry)
            for name, value in settings.items():
                self._set(sensor, name, value, undo)
                self.config.set(number, name, value)
            self.config.save()
            undo.pop_all()
        return sensor

    def remove(self, name: str) -> str:
        """Returns the entry. It may be one that is only in the file, for want of its pin or bus."""
        known, labels = self._entries(), self._labels()
        found = {
            entry
            for number, entry in enumerate(known)
            if entry not in ("", entries.NONE)
            and lookup.is_called(name, number, entry, labels[number])
        }
        if len(found) != 1:
            lookup.find(name)
            raise NoSuchSensor(f'"{name}" fits several sections of {PATH}; give a device, as dht0')
        (entry,) = found
        # A second section for the pin would come to life in place of the first.
        for number in reversed(range(len(known))):
            if known[number] == entry:
                self.config.remove(number)
        self.config.save()
        if not self.config.sections:
            # dht-config leaves the list alone then.
            driver.set_list([])
        return entry

    def _account_for(self, number: int, word: str) -> None:
        """Applying the file would drop a sensor that came from `echo`, a script or the overlay."""
        sensor, sections = Sensor(entries.plain(word)), self.config.sections
        if number < len(sections) and sections[number].may_name(sensor.entry):
            return
        if number < len(sections) or any(each.header.entry == sensor.entry for each in sections):
            raise Error(
                f"dht{number} is {entries.name(sensor.entry)}, and {PATH} says otherwise."
                " Apply the file with `sudo dht-config`, or correct it; then try again"
            )
        for entry in [entries.NONE] * (number - len(sections)) + [word]:
            self.config.append(entry)
        for name, value in driver.changed_settings(sensor).items():
            self.config.set(number, name, value)
        self.adopted.append(sensor.entry)

    def _entries(self) -> list[str]:
        running = {sensor.number: sensor.entry for sensor in lookup.sensors()}
        sections = enumerate(self.config.sections)
        return [running.get(number, section.header.entry) for number, section in sections]

    def _labels(self) -> list[str]:
        running = {sensor.number: sensor.label for sensor in lookup.sensors()}
        sections = enumerate(self.config.sections)
        return [running.get(number) or section.label for number, section in sections]

    def _refuse_a_namesake(self, number: int, label: str) -> None:
        for other, taken in enumerate(self._labels()):
            if label and taken == label and other != number:
                raise Error(f'dht{other} already has the label "{label}"')

    def _start(self, number: int, entry: str, undo: ExitStack) -> Sensor:
        before = sysfs.list_words()
        undo.callback(driver.set_list, before)
        if entry not in sysfs.list_entries():
            words = before + [entries.NONE] * (number + 1 - len(before))
            words[number] = entry
            self.warnings += driver.set_list(words)
        return Sensor(sysfs.list_entries()[number])

    def _set(self, sensor: Sensor, name: str, value: str, undo: ExitStack) -> None:
        if name not in (known := driver.setting_names(sensor)):
            raise Error(f"there is no setting called {name}; there are: {', '.join(known)}")
        before = driver.changed_settings(sensor).get(name)
        self.warnings += driver.set_value(sensor, name, value)
        undo.callback(driver.set_value, sensor, *((name, before) if before else ("reset", name)))
