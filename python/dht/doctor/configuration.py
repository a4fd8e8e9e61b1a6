# SPDX-License-Identifier: GPL-2.0
"""Is /etc/dht.conf free of mistakes, and does the driver run as it says?"""

from __future__ import annotations

import shlex
from collections.abc import Iterator

from .. import entries, lookup, sysfs
from ..errors import Error
from ..hints import with_sudo
from ..setup import programs
from ..setup.config_file import PATH, ConfigFile
from ..setup.parsed_config import Diagnostic, NoParser, ParsedConfig
from . import pins
from .finding import Finding, Verdict

_APPLY = "Apply the file, which also names any mistake in it: sudo dht-config"
_CORRECT = f"Correct that line (sudo nano {PATH}), and then run: sudo dht-config"


def examine() -> Iterator[Finding]:
    """Yields a finding for each mistake in the file, and each difference from the driver."""
    try:
        config = ConfigFile().parsed
    except NoParser as error:
        yield Finding(Verdict.FAULT, f"{PATH} cannot be checked", [f"{error}."])
        return
    except (Error, OSError) as error:
        yield Finding(Verdict.FAULT, str(error), [f"Save {PATH} as UTF-8 that anyone may read."])
        return
    if config.sections and not programs.find("dht-config"):
        text = f"dht-config is missing, so nothing applies {PATH} at boot"
        yield Finding(Verdict.FAULT, text, ["It comes with the driver, so install that."])
    for diagnostic in config.diagnostics:
        # A sensor without a section gets its note below, also when the file has none at all.
        if diagnostic.line or diagnostic.kind != "unsaved":
            yield _finding(diagnostic, config)
    if sysfs.is_loaded():
        yield from _sensors_without_section(config)


def _finding(diagnostic: Diagnostic, config: ParsedConfig) -> Finding:
    text = (
        f"{PATH}:{diagnostic.line}: {diagnostic.text}"
        if diagnostic.line
        else f"{PATH}: {diagnostic.text}"
    )
    if diagnostic.kind == "warning":
        return Finding(Verdict.NOTE, text, [f"If that is not what you meant: {_CORRECT}"])
    if diagnostic.kind == "unsaved":
        step = "A reboot or `sudo dht-config` drops it. To keep it, add that line to the section."
        return Finding(Verdict.NOTE, text, [step])
    remedy = _CORRECT if diagnostic.kind == "mistake" else _APPLY
    return Finding(Verdict.FAULT, text, _steps(diagnostic.line, remedy, config))


def _steps(line: int, remedy: str, config: ParsedConfig) -> list[str]:
    """Returns `remedy`, with advice on the pin, bus or name of that line."""
    running = sysfs.list_entries() if sysfs.is_loaded() else []
    for number, section in enumerate(config.sections):
        if section.line == line and section.entry not in running:
            if entries.i2c_bus(section.entry) is not None:
                return [
                    "Switch I2C on with dtparam=i2c_arm=on in /boot/firmware/config.txt.",
                    _APPLY,
                ]
            position = pins.if_header_position(section.entry, number)
            return [*pins.how_to_free(section.entry), remedy, *position]
        for setting in (setting for setting in section.settings if setting.line == line):
            if setting.name not in config.setting_names:
                return [remedy, f"The settings are: {', '.join(config.setting_names)}."]
            if setting.name == "power_gpio":
                return [*pins.how_to_free(setting.value), remedy]
    return [remedy]


def _sensors_without_section(config: ParsedConfig) -> Iterator[Finding]:
    running, sections = lookup.sensors(), config.sections
    for sensor in running:
        if sensor.number >= len(sections):
            text = f"{entries.name(sensor.entry)} is not in {PATH}"
            # Without a section, the file leaves the list to the overlay.
            text += "" if sections else "; that is fine if it is in the overlay"
            step = (
                f"To keep it across reboots, run: {with_sudo(f'add {shlex.quote(sensor.entry)}')}"
            )
            yield Finding(Verdict.NOTE, text, [step])
    if not running and all(section.entry == entries.NONE for section in sections):
        step = f"For one on BCM pin 4, which is header position 7, run: {with_sudo('add 4')}"
        yield Finding(Verdict.FAULT, "there are no sensors yet", [step])
