# SPDX-License-Identifier: GPL-2.0
"""What a configuration says. Only dht-config knows the grammar, so this asks it."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .. import config_lock
from ..errors import Error
from . import programs

# pip can put this package beside an older dht-config, or none, so the wheel brings a copy.
_OWN_COPY = Path(__file__).with_name("reader") / "dht-config"
# dist/config/dump.sh describes the form. An older dht-config answers with its usage.
_FIRST_RECORD = "dht-config\t1"


class NoParser(Error):
    """No dht-config here can tell what a file says."""


class Setting(NamedTuple):
    line: int
    name: str
    # As written, without quotes; and as the driver shows it, or empty if it is not valid.
    text: str
    value: str
    comment: str


class Section(NamedTuple):
    line: int
    # Empty if the section is broken.
    entry: str
    model: str
    comment: str
    settings: list[Setting]

    @property
    def label(self) -> str:
        """The label that the section sets, or an empty text."""
        return self.text_of("label")

    def text_of(self, name: str) -> str:
        """Returns a setting's value, as written if it is not valid, or an empty text if unset."""
        return {each.name: each.value or each.text for each in self.settings}.get(name, "")


class Diagnostic(NamedTuple):
    """What dht-config says of a line, or with line 0 of the whole file.

    `kind` is mistake, warning, unapplied (the driver runs otherwise than the file says) or unsaved
    (the driver has something that the file lacks).
    """

    kind: str
    line: int
    text: str


@dataclass
class ParsedConfig:
    # Empty if the file is no text.
    encoding: str = "utf-8"
    setting_names: list[str] = field(default_factory=list)
    # Section N is /dev/dhtN.
    sections: list[Section] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)


def parse(data: bytes) -> ParsedConfig:
    """Returns what a file with these bytes says. Raises NoParser."""
    config = ParsedConfig()
    for record in _dump(data) if data else []:
        kind, *fields = (_unescaped(text) for text in record.split("\t"))
        if kind == "encoding":
            config.encoding = fields[0]
        elif kind == "names":
            config.setting_names = fields
        elif kind == "section":
            config.sections.append(Section(int(fields[0]), fields[1], fields[2], fields[3], []))
        elif kind == "setting":
            config.sections[-1].settings.append(Setting(int(fields[0]), *fields[1:5]))
        elif kind == "finding":
            config.diagnostics.append(Diagnostic(fields[0], int(fields[1]), fields[2]))
    return config


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", lambda escape: "\t" if escape[1] == "t" else escape[1], text)


def _dump(data: bytes) -> list[str]:
    """Returns the records of `dht-config --dump`, preferably of the one that runs at boot."""
    # dht-config would wait as well, but its message is not shown.
    config_lock.wait()
    installed, bash = programs.find("dht-config"), shutil.which("bash")
    commands = [[installed]] if installed else []
    if bash and _OWN_COPY.exists():
        commands.append([bash, str(_OWN_COPY)])
    complaint = "is older than this command" if installed else "is missing"
    # A file in memory has just these bytes, and needs no room on a disk.
    with open(os.memfd_create("dht.conf"), "wb") as file:
        file.write(data)
        file.flush()
        for command in commands:
            done = subprocess.run(
                [*command, "--dump", f"/proc/self/fd/{file.fileno()}"],
                pass_fds=[file.fileno()],
                capture_output=True,
                check=False,
            )
            first, *records = done.stdout.decode(errors="surrogateescape").split("\n")
            if first == _FIRST_RECORD:
                return records
            if done.stderr:
                complaint = f"failed ({done.stderr.decode(errors='replace').strip()})"
    raise NoParser(f"dht-config {complaint}. It comes with the driver, so install the latest one")
