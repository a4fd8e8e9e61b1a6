# SPDX-License-Identifier: GPL-2.0
"""Adding, moving and removing a sensor. The driver has to take a change before the file does.

If anything is refused, the driver and the file stay as they were.
"""

from __future__ import annotations

import math
import re
from contextlib import ExitStack
from dataclasses import dataclass, field
from difflib import get_close_matches

from .. import config_lock, entries, lookup, sysfs
from ..errors import Error, NoSuchSensor
from ..hints import with_sudo
from ..sensor import Sensor
from . import driver
from .config_file import PATH, ConfigFile
from .known_sensors import KnownSensors


@dataclass
class Change:
    """One edit of the driver and the file. It starts by giving each running sensor a section.

    Making one raises Error if the file cannot be read, or contradicts the running list. The caller
    must hold `driver.edit_lock`.
    """

    config: ConfigFile = field(default_factory=ConfigFile)
    # The entries that were running without a section.
    adopted: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # What the user may not expect of a change that went as asked.
    notices: list[str] = field(default_factory=list)
    known_sensors: KnownSensors = field(default_factory=KnownSensors.load)

    def __post_init__(self) -> None:
        for number, word in enumerate(sysfs.list_words()):
            if word != entries.NONE:
                self._adopt(number, word)
        # Saves an id such as gpio4-2, which would turn into gpio4 once the sensor with that goes.
        for sensor in lookup.sensors():
            if sensor.id != entries.default_id(sensor.entry) and not sensor["id"]:
                self.config.set(sensor.number, "id", sensor.id)

    def add(self, name: str, settings: dict[str, str]) -> Sensor:
        """Adds a sensor or changes its settings, and returns it. Raises Error if that is refused.

        `name` is a pin or bus, or else the device or label of a sensor that the file has. A setting
        with an empty value returns to its default.
        """
        known = self._entries()
        if entries.is_pin_or_bus(name) or not self._numbers_matching(name):
            entry, settings = self._entry_in(name), _model_in(name) | settings
        else:
            entry = known[self._number_of(name)]
        if not entry:
            raise Error(f"{name} has no pin. Give it one: {with_sudo(f'move {name} PIN')}")
        number = known.index(entry) if entry in known else len(known)
        self._refuse_duplicate_label(number, entry, settings.get("label", ""))
        if number < len(known):
            self._note_renaming(number, entry, settings.get("label"))
        with ExitStack() as undo:
            with config_lock.hold():
                sensor = self._put_in_list({number: entry}, undo)[0]
                if number == len(known):
                    settings = self._distinct_identity(sensor, settings.get("label", "")) | settings
                    # A chip's global numbers can change with the kernel, unlike its BCM numbers.
                    self.config.append(sensor.entry)
                elif self._is_misspelt(number):
                    self.config.set_entry(number, sensor.entry)
                if settings.get("id") in {each.id for each in lookup.sensors() if each != sensor}:
                    raise Error(f'another sensor has the id "{settings["id"]}"')
                for setting in _in_writing_order(sensor, settings):
                    self._set(sensor, setting, settings[setting], undo)
            self._save()
            undo.pop_all()
        return sensor

    def move(self, name: str, spelling: str, *, may_swap: bool = False) -> list[Sensor]:
        """Gives a sensor another pin. Returns it, and any that has taken its pin in exchange.

        Raises Error if that is refused.
        """
        number, entry, known = self._number_of(name), self._entry_in(spelling), self._entries()
        targets = {number: entry}
        if entry in known and (other := known.index(entry)) != number:
            if not may_swap or not known[number]:
                raise Error(
                    f"{entries.name(entry)} is dht{other} already. If the two have changed places,"
                    f" run: {with_sudo(f'move dht{number} {entry} --swap')}"
                )
            targets[other] = known[number]
        running = {sensor.number: sensor for sensor in lookup.sensors()}
        olds = {each: running[each] for each in targets if each in running}
        carried = {each: driver.changed_settings(old) for each, old in olds.items()}
        ids = {each: self._id_of(each) for each in targets}
        words = {each: target + self._model_suffix(each) for each, target in targets.items()}
        with ExitStack() as undo:
            with config_lock.hold():
                for each, old in olds.items():
                    for setting, value in reversed(carried[each].items()):
                        undo.callback(driver.set_value, old, setting, value)
                if len(targets) > 1:
                    # Both stop first, or the driver would keep the settings with the pins.
                    self._put_in_list(dict.fromkeys(targets, entries.NONE), undo)
                moved = self._put_in_list(words, undo)
                for each, sensor in zip(targets, moved):
                    for setting, value in carried.get(each, {}).items():
                        driver.set_value(sensor, setting, value)
                    self.config.set_entry(each, sensor.entry + self._model_suffix(each))
                    self._keep_id(sensor, ids[each], undo)
                for setting, value in _model_in(spelling).items():
                    self._set(moved[0], setting, value, undo)
            self.known_sensors.forget_answers(*(known[each] for each in targets))
            self._save()
            undo.pop_all()
        return moved

    def remove(self, name: str) -> str:
        """Takes a sensor out of the file, and returns its entry. Raises NoSuchSensor or Error.

        The sensor need not be running. It stops when the file is next applied.
        """
        first, known = self._number_of(name), self._entries()
        if known[first]:
            label = self._labels()[first]
            self.known_sensors.removed[self._id_of(first)] = label
            self.known_sensors.devices[f"dht{first}"] = label or entries.name(known[first])
            self.known_sensors.forget_answers(known[first])
        # A second section for the pin would come to life in place of the first.
        for number in reversed(range(len(known))):
            if number == first or (known[first] and known[number] == known[first]):
                self.config.remove(number)
        self._save()
        if not self.config.sections:
            # dht-config does not touch the list if the file has no section.
            driver.set_list([])
        return known[first] or name

    def _save(self) -> None:
        self.config.save()
        self.warnings += self.known_sensors.save()

    def _model_suffix(self, number: int) -> str:
        model = self.config.sections[number].model
        return "" if model == "auto" else f":{model}"

    def _id_of(self, number: int) -> str:
        running = {sensor.number: sensor for sensor in lookup.sensors()}
        section = self.config.sections[number]
        if number in running:
            return running[number].id
        return section.text_of("id") or entries.default_id(section.entry)

    def _keep_id(self, sensor: Sensor, wanted: str, undo: ExitStack) -> None:
        if not wanted or (wanted == sensor.id == entries.default_id(sensor.entry)):
            return
        if self._supports_ids(sensor):
            self._set(sensor, "id", wanted, undo)
        else:
            self.warnings.append(
                "the driver is older than this command, so its history begins anew"
            )

    def _supports_ids(self, sensor: Sensor) -> bool:
        names = self.config.parsed.setting_names
        return "id" in driver.setting_names(sensor) and (not names or "id" in names)

    def _distinct_identity(self, sensor: Sensor, label: str) -> dict[str, str]:
        """Returns the settings that keep a new sensor from passing for a present or removed one."""
        name = label or entries.name(sensor.entry)
        if (before := self.known_sensors.devices.pop(f"dht{sensor.number}", name)) != name:
            self.notices.append(
                f'{sensor.device} was "{before}" until that was removed. A script that still reads'
                f" it now gets {name}; one that reads /dev/sensors/LABEL cannot be misled so."
            )
        taken = {self._id_of(number) for number in range(len(self.config.sections))}
        # One that comes back to its pin under its label is the same sensor.
        taken |= {each for each, its in self.known_sensors.removed.items() if its != label}
        wanted = entries.free_id(sensor.entry, taken)
        self.known_sensors.removed.pop(wanted, None)
        is_needed = wanted != entries.default_id(sensor.entry) and self._supports_ids(sensor)
        return {"id": wanted} if is_needed else {}

    def _note_renaming(self, number: int, entry: str, label: str | None) -> None:
        if label is not None and (before := self._labels()[number]) not in ("", label):
            self.notices.append(
                f'{entries.name(entry)} had a sensor already, which is renamed from "{before}" to'
                f' "{label}". It keeps its settings and its history, and its link in /dev/sensors'
                " has the new name."
            )

    def _adopt(self, number: int, word: str) -> None:
        """Gives a running sensor a section, since applying the file would drop it otherwise."""
        sensor, written = (
            Sensor(entries.normalize(word)),
            [each.entry for each in self.config.sections],
        )
        if number < len(written) and entries.may_be_same(written[number], sensor.entry):
            return
        if number < len(written) or sensor.entry in written:
            raise Error(
                f"dht{number} is {entries.name(sensor.entry)}, and {PATH} says otherwise."
                " Apply the file with `sudo dht-config`, or correct it; then try again"
            )
        for entry in [entries.NONE] * (number - len(written)) + [word]:
            self.config.append(entry)
        for name, value in driver.changed_settings(sensor).items():
            self.config.set(number, name, value)
        self.adopted.append(sensor.entry)

    def _entries(self) -> list[str]:
        running = {sensor.number: sensor.entry for sensor in lookup.sensors()}
        sections = enumerate(self.config.sections)
        return [running.get(number, section.entry) for number, section in sections]

    def _labels(self) -> list[str]:
        running = {sensor.number: sensor.label for sensor in lookup.sensors()}
        sections = enumerate(self.config.sections)
        return [running.get(number) or section.label for number, section in sections]

    def _is_misspelt(self, number: int) -> bool:
        """Whether the section's heading has a mistake, as `[4:dht99]` has."""
        line = self.config.sections[number].line
        return any(each[:2] == ("mistake", line) for each in self.config.parsed.diagnostics)

    def _numbers_matching(self, name: str) -> list[int]:
        sections = enumerate(zip(self._entries(), self._labels()))
        known = {number: facts for number, facts in sections if facts[0] != entries.NONE}
        return lookup.numbers_named(name, known) if name else []

    def _number_of(self, name: str) -> int:
        numbers, known = self._numbers_matching(name), self._entries()
        if len({known[number] for number in numbers}) != 1:
            # This raises the better message if no running sensor fits, or several do.
            lookup.find(name)
            raise NoSuchSensor(f'"{name}" fits several sections of {PATH}; give a device, as dht0')
        return numbers[0]

    def _entry_in(self, spelling: str) -> str:
        """Returns the one entry that is spelled.

        The driver would take two words for two sensors.
        """
        entry = entries.normalize(spelling)
        if not (entries.is_pin_or_bus(entry) or re.fullmatch(r"[^][\s\u200b,;]+/[0-9]+", entry)):
            there_are = lookup.describe(lookup.sensors())
            raise NoSuchSensor(
                f'"{spelling}": unknown word. It is not one pin or bus, such as 4 or i2c-1'
                + (f". The sensors so far are: {there_are}" if there_are else "")
            )
        return entry

    def _refuse_duplicate_label(self, number: int, entry: str, label: str) -> None:
        labels = self._labels()
        for other, taken in enumerate(labels):
            if label and taken == label and other != number:
                text = f'dht{other} already has the label "{label}"'
                if number == len(labels):
                    move = with_sudo(f"move dht{other} {entry}")
                    text += f". If that is this sensor, with a wrong pin, run: {move}"
                raise Error(text)

    def _put_in_list(self, wanted: dict[int, str], undo: ExitStack) -> list[Sensor]:
        """Puts each word in the list at its number."""
        before = sysfs.list_words()
        undo.callback(driver.set_list, before)
        words = before + [entries.NONE] * (max(wanted) + 1 - len(before))
        for number, word in wanted.items():
            if entries.normalize(words[number]) != word:
                words[number] = word
        if words != before:
            self.warnings += driver.set_list(words)
        return [Sensor(sysfs.list_entries()[number]) for number in wanted]

    def _set(self, sensor: Sensor, name: str, value: str, undo: ExitStack) -> None:
        if name not in (known := driver.setting_names(sensor)):
            nearest = get_close_matches(name, known, 1, cutoff=0.65)
            hint = f"did you mean {nearest[0]}?" if nearest else f"there are: {', '.join(known)}"
            raise Error(f"there is no setting called {name}; {hint}")
        before = driver.changed_settings(sensor).get(name)
        self.warnings += _write_or_reset(sensor, name, value)
        undo.callback(_write_or_reset, sensor, name, before)
        if value:
            self.config.set(sensor.number, name, value)
        else:
            self.config.unset(sensor.number, name)


def _write_or_reset(sensor: Sensor, name: str, value: str | None) -> list[str]:
    """An empty value stands for the default. Returns the driver's warnings."""
    return driver.set_value(sensor, *((name, value) if value else ("reset", name)))


def _in_writing_order(sensor: Sensor, settings: dict[str, str]) -> list[str]:
    """A band that moves up needs its new maximum first, and any other its minimum."""

    def rank(name: str) -> int:
        if not name.endswith("_max"):
            return 0
        try:
            moves_up = _limit_in(settings[name]) > sensor.limits.get(name, -math.inf)
        except ValueError:
            moves_up = True
        return -1 if moves_up else 1

    return sorted(settings, key=rank)


def _limit_in(text: str) -> float:
    """Returns Celsius or percent for a text such as `-15`, `5 °F` or `60%`. Raises ValueError."""
    number = float(re.sub(r"[^-+.0-9]", "", text.replace(",", ".").replace("\u2212", "-")))
    return (number - 32) * 5 / 9 if "f" in text.lower() else number


def _model_in(spelling: str) -> dict[str, str]:
    model = entries.model(spelling)
    return {} if model is None else {"model": model}
