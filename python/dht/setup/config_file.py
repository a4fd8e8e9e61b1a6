# SPDX-License-Identifier: GPL-2.0
"""Editing /etc/dht.conf. An edit changes the lines that it is about, and no other byte."""

from __future__ import annotations

import re
from pathlib import Path

from .. import entries
from ..errors import Error
from . import parsed_config
from .files import replace_file
from .parsed_config import Section, Setting

PATH = Path("/etc/dht.conf")
_LINE_END = r"\r\n?|\n"


class ConfigFile:
    """The file's lines, and the edits to them that are not saved yet. Sections go by number."""

    def __init__(self, path: Path = PATH) -> None:
        """Raises Error if the file is no text or cannot be parsed, and OSError if unreadable."""
        self._path = path
        self._saved = path.read_bytes() if path.exists() else b""
        # As the file was when it was opened.
        self.parsed = parsed_config.parse(self._saved)
        encoding, data = self.parsed.encoding, self._saved
        if not encoding:
            raise Error(f"{path} is neither UTF-8 nor UTF-16 text")
        # With these error handlers, even a comment in an old code page is written back as it was.
        self._codec = encoding, "surrogateescape" if encoding == "utf-8" else "surrogatepass"
        if encoding != "utf-8" and len(data) % 2:
            # dht-config completes half a character in the same way.
            data += b"\0"
        # Zeros at the end are what a power cut has left, and go with the next edit.
        text = data.decode(*self._codec).rstrip("\0")
        self._mark = "\ufeff" if text.startswith("\ufeff") else ""
        self._lines = re.findall(rf"[^\r\n]*(?:{_LINE_END})|[^\r\n]+", text[len(self._mark) :])
        first_end = re.search(_LINE_END, text)
        self._line_end = first_end[0] if first_end else "\n"
        # What each of `_lines` means. Running dht-config again after each edit would be slow.
        self._meanings: list[Section | Setting | None] = [None] * len(self._lines)
        for section in self.parsed.sections:
            self._meanings[section.line - 1] = section
            for setting in section.settings:
                self._meanings[setting.line - 1] = setting

    @property
    def text(self) -> str:
        """The whole file, with the edits so far."""
        return "".join(self._lines)

    @property
    def sections(self) -> list[Section]:
        """The sections, with the edits so far. Section N is /dev/dhtN."""
        sections: list[Section] = []
        for line, meaning in enumerate(self._meanings, 1):
            if isinstance(meaning, Section):
                sections.append(meaning._replace(line=line, settings=[]))
            elif meaning:
                sections[-1].settings.append(meaning._replace(line=line))
        return sections

    def append(self, word: str) -> None:
        """Adds the section `[word]` at the end."""
        if self._lines and self._lines[-1].strip():
            self._insert(len(self._lines), "")
        self._insert(len(self._lines), f"[{word}]", _section(word))

    def set_entry(self, number: int, word: str) -> None:
        """Makes `[word]` the heading of a section."""
        section = self.sections[number]
        text = f"[{word}] {section.comment}".rstrip()
        self._replace(section.line, text, _section(word, section.comment))

    def set(self, number: int, name: str, value: str) -> None:
        """Rewrites the setting's line in a section, or adds one."""
        section = self.sections[number]
        earlier = [setting for setting in section.settings if setting.name == name]
        comment = earlier[-1].comment if earlier else ""
        # After a bare value, only "# " starts a comment.
        remark = f"  # {comment[1:].lstrip()}".rstrip() if comment else ""
        text, meaning = (
            f"{name} = {_quoted(value)}{remark}",
            Setting(0, name, value, value, comment),
        )
        if earlier:
            self._replace(earlier[-1].line, text, meaning)
        else:
            last_line = section.settings[-1].line if section.settings else section.line
            self._insert(last_line, text, meaning)

    def unset(self, number: int, name: str) -> None:
        """Takes the setting's lines out of a section, and for `model` the entry's model too."""
        section = self.sections[number]
        for setting in reversed(section.settings):
            if setting.name == name:
                self._leave_comment(setting)
        if name == "model" and section.model != "auto":
            self.set_entry(number, section.entry)

    def remove(self, number: int) -> None:
        """Takes a section out, or leaves `[none]` where a later one needs to keep its number."""
        self._strip_settings(number)
        self.set_entry(number, entries.NONE)
        if all(later.entry == entries.NONE for later in self.sections[number:]):
            while self.sections and self.sections[-1].entry == entries.NONE:
                self._strip_settings(-1)
                self._leave_comment(self.sections[-1])
            while self._lines and not self._lines[-1].strip():
                self._delete(len(self._lines))

    def save(self) -> None:
        """Replaces the file atomically. Raises Error if it cannot be written or hold the edits."""
        data = (self._mark + self.text).encode(*self._codec)
        if data != self._saved:
            self._verify(data)
            try:
                replace_file(self._path.resolve(), data)
            except OSError as error:
                raise Error(f"cannot write {self._path}: {error.strerror}") from None
            self._saved = data

    def _verify(self, data: bytes) -> None:
        """Has dht-config read the edited file before anything depends on it."""
        meant, read_back = self.sections, parsed_config.parse(data).sections
        if len(read_back) != len(meant):
            raise Error(f"the edit would renumber the sensors; change {self._path} in an editor")
        for number, section in enumerate(meant):
            held = [(setting.name, setting.text) for setting in read_back[number].settings]
            for setting in section.settings:
                if (setting.name, setting.text) not in held:
                    advice = "use plain spaces and one kind of quote"
                    raise Error(f"{setting.name}: the file cannot hold {setting.text!r}; {advice}")

    def _strip_settings(self, number: int) -> None:
        for setting in reversed(self.sections[number].settings):
            self._leave_comment(setting)

    def _leave_comment(self, meaning: Section | Setting) -> None:
        if meaning.comment:
            self._replace(meaning.line, meaning.comment)
        else:
            self._delete(meaning.line)

    def _replace(self, line: int, text: str, meaning: Section | Setting | None = None) -> None:
        self._delete(line)
        self._insert(line - 1, text, meaning)

    def _delete(self, line: int) -> None:
        del self._lines[line - 1], self._meanings[line - 1]

    def _insert(self, after: int, text: str, meaning: Section | Setting | None = None) -> None:
        if after and not self._lines[after - 1].endswith(("\r", "\n")):
            self._lines[after - 1] += self._line_end
        self._lines.insert(after, text + self._line_end)
        self._meanings.insert(after, meaning)


def _section(word: str, comment: str = "") -> Section:
    return Section(0, entries.normalize(word), entries.model(word) or "auto", comment, [])


def _quoted(value: str) -> str:
    """With both kinds of quote in it, a value can only stand bare."""
    free_quotes = [quote for quote in "\"'" if quote not in value]
    if re.fullmatch(r"[^#;\"']+", value) or not free_quotes:
        return value
    return f"{free_quotes[0]}{value}{free_quotes[0]}"
