# SPDX-License-Identifier: GPL-2.0
"""Runs `dht` as a user would type it."""

import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest
from dht.cli import main
from kit.system import USER

CONFIG = Path("/etc/dht.conf")


class Result(NamedTuple):
    status: int
    out: str
    err: str


class Command:
    def __init__(self, capture: pytest.CaptureFixture[str]) -> None:
        self._capture = capture

    def __call__(self, arguments: str) -> Result:
        try:
            status = main(shlex.split(arguments))
        except SystemExit as exit:
            status = exit.code
        return Result(status, *self._capture.readouterr())

    def ok(self, arguments: str) -> str:
        result = self(arguments)
        assert (result.status, result.err) == (0, ""), result
        return result.out

    def fails(self, arguments: str) -> str:
        result = self(arguments)
        assert (result.status, result.out) == (1, ""), result
        return result.err


@contextmanager
def as_user() -> Iterator[None]:
    os.setresuid(USER, USER, 0)
    try:
        yield
    finally:
        os.setresuid(0, 0, 0)
