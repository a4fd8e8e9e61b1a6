# SPDX-License-Identifier: GPL-2.0
"""These tests need no driver, and take the package from the checkout."""

import sys
from pathlib import Path

import pytest
from rig import page

sys.path[:0] = page.search_path().split(":")


@pytest.fixture
def dht(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture[str]
) -> object:
    """A `history_kit.Dht`, in an empty folder."""
    from history_kit import Dht

    monkeypatch.chdir(tmp_path)
    return Dht(capsys)
