# SPDX-License-Identifier: GPL-2.0
"""/etc/dht.conf as text. An edit changes the lines that it is about, and no other byte."""

import os
import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from .. import entries
from ..errors import Error
from .syntax import Header, Setting, parse, setting_line

PATH = Path("/etc/dht.conf")


@dataclass
class Section:
    header: Header
    # Indexes of lines.
    start: int
    settings: dict[int, Setting] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return {name: value for name, value, _ in self.settings.values()}.get("label", "")

    def may_name(self, entry: str) -> bool:
        """Only the driver knows which pin a global number or a chip's line is."""
        written = self.header.entry
        is_global = written.isdecimal() and entries.bcm_pin(written) is None
        return written == entry or is_global or "/" in written


class ConfigFile:
    def __init__(self, path: Path = PATH) -> None:
        self._path = path
        self._saved = path.read_bytes() if path.exists() else b""
        self._codec = _codec(self._saved)
        try:
            text = self._saved.decode(*self._codec)
        except UnicodeDecodeError:
            text = "\0"
        if "\0" in text:
            raise Error(f"{path} is neither UTF-8 nor UTF-16 text")
        self._mark = "\ufeff" if text.startswith("\ufeff") else ""
        self._lines = re.findall(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text.removeprefix(self._mark))
        first_end = re.search(r"\r\n?|\n", text)
        self._line_end = first_end[0] if first_end else "\n"

    @property
    def text(self) -> str:
        return "".join(self._lines)

    @property
    def sections(self) -> list[Section]:
        """Section N is /dev/dhtN."""
        sections: list[Section] = []
        for index, line in enumerate(map(parse, self._lines)):
            if isinstance(line, Header):
                sections.append(Section(line, index))
            elif line and sections:
                sections[-1].settings[index] = line
        return sections

    def append(self, entry: str) -> None:
        gap = [""] if self._lines and self._lines[-1].strip() else []
        self._splice(len(self._lines), 0, *gap, f"[{entry}]")

    def set(self, number: int, name: str, value: str) -> None:
        section = self.sections[number]
        earlier = [index for index, line in section.settings.items() if line.name == name]
        if earlier:
            comment = section.settings[earlier[-1]].comment
            self._splice(earlier[-1], 1, setting_line(name, value, comment))
        else:
            self._splice(max([section.start, *section.settings]) + 1, 0, setting_line(name, value))

    def remove(self, number: int) -> None:
        """Leaves `[none]` where a later sensor needs it to keep its number."""
        section = self._strip_settings(number)
        self._splice(section.start, 1, f"[{entries.NONE}] {section.header.comment}".rstrip())
        if all(later.header.entry == entries.NONE for later in self.sections[number:]):
            while self.sections and self.sections[-1].header.entry == entries.NONE:
                last = self._strip_settings(-1)
                self._leave_comment(last.start, last.header.comment)
            while self._lines and not self._lines[-1].strip():
                self._lines.pop()

    def save(self) -> None:
        """A power cut leaves the old file or the new one."""
        data = (self._mark + self.text).encode(*self._codec)
        if data != self._saved:
            try:
                _replace(self._path.resolve(), data)
            except OSError as error:
                raise Error(f"cannot write {self._path}: {error.strerror}") from None
            self._saved = data

    def _strip_settings(self, number: int) -> Section:
        section = self.sections[number]
        for index, setting in reversed(section.settings.items()):
            self._leave_comment(index, setting.comment)
        return section

    def _leave_comment(self, index: int, comment: str) -> None:
        self._splice(index, 1, *filter(None, [comment]))

    def _splice(self, index: int, count: int, *lines: str) -> None:
        if lines and index and not self._lines[index - 1].endswith(("\r", "\n")):
            self._lines[index - 1] += self._line_end
        self._lines[index : index + count] = [line + self._line_end for line in lines]


def _codec(data: bytes) -> tuple[str, str]:
    """With these error handlers, even a comment in an old code page is written back as it was."""
    if data.startswith(b"\xff\xfe") or data[1:2] == b"\0":
        return "utf-16-le", "surrogatepass"
    if data.startswith((b"\xfe\xff", b"\0")):
        return "utf-16-be", "surrogatepass"
    return "utf-8", "surrogateescape"


def _replace(path: Path, data: bytes) -> None:
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with open(descriptor, "wb") as file:
            old = path.stat() if path.exists() else None
            if old:
                os.fchown(descriptor, old.st_uid, old.st_gid)
            os.fchmod(descriptor, old.st_mode if old else 0o644)
            file.write(data)
            file.flush()
            os.fsync(descriptor)
        os.replace(draft, path)
    except BaseException:
        os.unlink(draft)
        raise
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
