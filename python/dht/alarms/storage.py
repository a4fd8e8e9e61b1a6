# SPDX-License-Identifier: GPL-2.0
"""The alarms' files: JSON with the version of its format, replaced whole."""

from __future__ import annotations

import json
import sys
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from ..errors import Error
from ..setup.files import replace_file

FOLDER = Path("/var/lib/dht/alarms")
FORMAT = 1
# No count gets so far, and a time beyond it has no date. It is in the year 5138.
_MAX_NUMBER = 1e11

T = TypeVar("T")
_SCALARS: dict[str, tuple[type, ...]] = {
    "str": (str,),
    "bool": (bool,),
    "int": (int,),
    "float": (int, float),
    "None": (type(None),),
}


class Unreadable(Error):
    """A file is damaged, or has a later format."""


def save(path: Path, contents: object, mode: int = 0o644) -> None:
    """Writes a dataclass. A power cut leaves the old file or the new one. Raises OSError."""
    for folder in reversed([each for each in path.parents if not each.exists()]):
        folder.mkdir(exist_ok=True)
        # Whatever the umask of whoever ran sudo.
        folder.chmod(0o755)
    text = json.dumps({"format": FORMAT, **vars(contents)}, default=vars)
    replace_file(path, f"{text}\n".encode(), mode)


def load(path: Path, kind: type[T]) -> T:
    """Returns the dataclass, with its defaults if there is no file. Raises Unreadable, OSError."""
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] > FORMAT:
            raise Unreadable(f"{path} was written by a later version of dht")
        return _built(kind, stored)
    except FileNotFoundError:
        return kind()
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        # The cause may quote the file, which can hold secrets.
        raise Unreadable(f"{path} is damaged") from None


def _built(kind: type[T], stored: dict[str, Any]) -> T:
    """Checks each field, since a wrong type would fail later, and again after each restart."""
    values = {}
    for field in fields(kind):  # type: ignore[arg-type]
        if field.name in stored:
            values[field.name] = _checked(str(field.type), stored[field.name], kind.__module__)
    return kind(**values)


def _checked(annotation: str, value: Any, module: str) -> Any:  # noqa: ANN401
    """Goes by the annotation's text, as Python 3.9 cannot evaluate `float | None`."""
    if annotation.startswith("list[") and isinstance(value, list):
        return [_checked(annotation[len("list[") : -1], each, module) for each in value]
    if annotation.startswith("dict[str, "):
        inner = annotation[len("dict[str, ") : -1]
        return {key: _checked(inner, each, module) for key, each in value.items()}
    if isinstance(value, dict):
        return _built(getattr(sys.modules[module], annotation), value)
    is_allowed = any(type(value) in _SCALARS[name] for name in annotation.split(" | "))
    if not is_allowed or (isinstance(value, (int, float)) and not abs(value) < _MAX_NUMBER):
        raise TypeError(annotation)
    return value
