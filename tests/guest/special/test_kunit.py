# SPDX-License-Identifier: GPL-2.0
"""Runs the KUnit suites. For the debug kernel."""

import re
from pathlib import Path

import pytest
from kit import system


@pytest.mark.parametrize("suite", ["dht_protocol", "dht_ring", "dht_sys"])
def test_suite(suite: str) -> None:
    system.load_simulator("pinctrl-bcm2835")
    system.load("dht_kunit")
    results = Path(f"/sys/kernel/debug/kunit/{suite}/results").read_text()
    system.unload("dht_kunit")
    assert re.search(rf"(?m)^# {suite}: pass:[1-9]\d* fail:0 skip:0", results), results
