# SPDX-License-Identifier: GPL-2.0
"""The linters' commands. Clippy's view of the kernel code is part of building each module."""

from pathlib import Path

from . import pypi
from .workspace import CACHE, PROJECT

RUFF, PAHO = "ruff==0.14.0", "paho-mqtt==2.1.0"
CARGO_TARGET = f"--target-dir={CACHE}/target"
SOURCE_FOLDERS = ".ci bench debian dist examples fuzz lib scripts src tests tools"


def _files() -> list[Path]:
    paths = [path for folder in SOURCE_FOLDERS.split() for path in (PROJECT / folder).rglob("*")]
    return sorted(path for path in paths if path.is_file())


def _is_shell(path: Path) -> bool:
    # The parts of dht-config share their variables, so they are checked through it.
    if path.parent == PROJECT / "dist/config":
        return False
    return path.suffix == ".sh" or path.read_bytes().startswith((b"#!/bin/sh", b"#!/bin/bash"))


def commands() -> dict[str, list[str | Path]]:
    ruff = pypi.install(RUFF) / "bin/ruff"
    return {
        "rustfmt": ["rustfmt", "--check", *(path for path in _files() if path.suffix == ".rs")],
        "clippy": ["cargo", "clippy", CARGO_TARGET, "--all-targets", "--", "-Dwarnings"],
        "shellcheck": ["shellcheck", "-x", "--check-sourced", *filter(_is_shell, _files())],
        "ruff check": [ruff, "check", "--no-cache"],
        "ruff format": [ruff, "format", "--no-cache", "--check"],
        "mypy": ["mypy", f"--cache-dir={CACHE}/mypy"],
        "mypy on the package": [
            *("env", f"PYTHONPATH={pypi.install(PAHO)}", "mypy", f"--cache-dir={CACHE}/mypy"),
            *("--python-version=3.9", "python/dht"),
        ],
    }
