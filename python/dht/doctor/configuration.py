# SPDX-License-Identifier: GPL-2.0
"""Does the driver run the sensors of /etc/dht.conf, and only those?"""

import shlex
from collections.abc import Iterator

from .. import entries, lookup
from ..commands import as_root
from ..errors import Error
from ..setup.config_file import PATH, ConfigFile, Section
from . import pins
from .finding import Finding, Verdict

_APPLY = "Apply the file, which also names any mistake in it: sudo dht-config"


def examine() -> Iterator[Finding]:
    try:
        sections = ConfigFile().sections
    except (Error, OSError) as error:
        yield Finding(Verdict.FAULT, str(error), [f"Save {PATH} as UTF-8 that anyone may read."])
        return
    running = {sensor.number: sensor.entry for sensor in lookup.sensors()}
    for number, section in enumerate(sections):
        entry, where = section.header.entry, f"{PATH}:{section.start + 1}"
        if number in running and not section.may_name(running[number]):
            text = f"{where}: dht{number} is {entries.name(running[number])}, not this section"
            yield Finding(Verdict.FAULT, text, [_APPLY])
        elif number not in running and entry != entries.NONE:
            yield Finding(Verdict.FAULT, f"{where}: this sensor is not running", _steps(section))

    for number, entry in running.items():
        if number >= len(sections):
            text = f"{entries.name(entry)} is not in {PATH}"
            # Without a section, the file leaves the list to the overlay.
            text += "" if sections else "; that is fine if it is in the overlay"
            step = f"To keep it across reboots, run: {as_root(f'add {shlex.quote(entry)}')}"
            yield Finding(Verdict.NOTE, text, [step])
    if not running and all(section.header.entry == entries.NONE for section in sections):
        step = f"For one on BCM pin 4, which is header position 7, run: {as_root('add 4')}"
        yield Finding(Verdict.FAULT, "there are no sensors yet", [step])


def _steps(section: Section) -> list[str]:
    entry = section.header.entry
    if not entry:
        return ["Write the section as one pin in brackets, such as [17].", _APPLY]
    if entries.i2c_bus(entry) is not None:
        return ["Switch I2C on with dtparam=i2c_arm=on in /boot/firmware/config.txt.", _APPLY]
    return [*pins.how_to_free(entry), *pins.if_header_position(entry), _APPLY]
