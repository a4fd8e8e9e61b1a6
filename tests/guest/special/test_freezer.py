# SPDX-License-Identifier: GPL-2.0
"""Three days of a made-up freezer, with defrosts and open doors. Its compressor dies at hour 62."""

import select
import time
from pathlib import Path

import pytest
from kit import long_runs
from kit.driver import Device
from kit.simulator import Line

ROWS = Path(__file__).parent.parent / "suite/freezer.txt"


def test_a_delay_leaves_the_one_alarm_that_counts(
    device: Device, line: Line, capsys: pytest.CaptureFixture[str]
) -> None:
    rows = [[*map(float, row.split())] for row in ROWS.read_text().splitlines()[1:]]
    long_runs.prepare()
    line.measure(*rows[0][1:])
    device["temp_max"], device["temp_delay"] = "-15C", "70m"
    started, changes, waits, pending = time.monotonic(), [], 0, ""
    with (device.folder / "alarms").open("rb", 0) as alarms:
        alarms.read()
        for seconds, celsius, percent in rows:
            while select.select([], [], [alarms], max(0, started + seconds - time.monotonic()))[2]:
                alarms.seek(0)
                changes.append((alarms.read(), seconds // 3600))
            line.measure(celsius, percent)
            before, pending = pending, device["pending"]
            waits += pending > before
            if seconds % 21_600 == 0:
                # The rig ends a guest that prints nothing.
                with capsys.disabled():
                    print(f"hour {seconds / 3600:.0f}", flush=True)
    assert (changes, waits) == ([(b"temp_max\n", 64)], 5)
