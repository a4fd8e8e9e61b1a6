# SPDX-License-Identifier: GPL-2.0
"""When the rig ends a guest, and how it counts results. A small program stands in for QEMU."""

import ast
import re
import sys

import pytest
from rig import console, runner
from rig.workspace import PROJECT

PRELUDE = """
import os, time
def say(text): os.write(1, text.encode())
def spin(seconds):
    end = time.monotonic() + seconds
    while time.monotonic() < end: pass
"""
FINISH = r"say('guest finished with status 0\n')"
# It shares one CPU with another process, and gives way to that.
STARVED = """
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
if os.fork() == 0:
    spin(2.5)
    os._exit(0)
os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
spin(2.5)
"""


def follow(program: str) -> tuple[bool, list[str]]:
    lines: list[str] = []
    return console.follow([sys.executable, "-c", PRELUDE + program], lines.append, 1), lines


@pytest.mark.parametrize(
    ("program", "ending"),
    [
        ("spin(600)", "ran for 1 s and slept for 0 s"),
        ("time.sleep(600)", "ran for 0 s and slept for 1 s"),
        (r"while 1: say('[  9.1] soft lockup\r\n'); time.sleep(0.1)", "stopped making progress"),
        (r"say('[  9.1] Kernel panic - not syncing\n')", "kernel panicked"),
        ("os.kill(os.getpid(), 9)", "ended by signal 9"),
        ("exit(3)", "ended with status 3"),
    ],
)
def test_it_says_how_a_guest_ended(program: str, ending: str) -> None:
    succeeded, lines = follow(f"say('..F')\n{program}")
    assert not succeeded
    assert lines[0].startswith("..F")
    assert ending in lines[-1]


@pytest.mark.parametrize("program", [STARVED, "for _ in range(8): say('.'); time.sleep(0.3)"])
def test_a_guest_that_is_starved_or_slow_goes_on(program: str) -> None:
    assert follow(f"{program}\n{FINISH}") == (True, [])


def test_what_did_not_run_is_counted_and_shown_with_its_reason() -> None:
    ignored, skipped = "test wear::log ... ignored, no recording", "SKIPPED [1] a.py:3: no history"
    lines = [
        "test wear::ignored_values ... ok",
        ignored,
        "test result: ok. 5 passed; 0 failed; 1 ignored; 0 measured; finished in 0.31s",
        skipped,
        "2 passed, 1 skipped, 1 xfailed in 1.02s",
    ]
    assert runner.tally(lines, True) == {"passed": 7, "failed": 0, "skipped": 2, "xfailed": 1}
    assert list(filter(runner.NOT_RUN.search, lines)) == [ignored, skipped]


@pytest.mark.parametrize(
    ("lines", "counts"),
    [
        (["3 skipped in 0.02s"], {"skipped": 3}),
        (["1 xfailed in 0.02s"], {"xfailed": 1}),
        (["All checks passed!"], {"passed": 1}),
        (
            [
                "test promise::expected_failure_in_a_storm - should panic ... ok",
                "test ring::an_overflow_panics - should panic ... ok",
                "test result: ok. 2 passed; 0 failed; 0 ignored; 0 measured; finished in 0.31s",
            ],
            {"passed": 1, "xfailed": 1},
        ),
    ],
)
def test_only_what_passed_counts_as_passed(lines: list[str], counts: dict[str, int]) -> None:
    assert +runner.tally(lines, True) == counts


def test_each_expected_failure_names_what_it_expects() -> None:
    """With AssertionError, a wrong value would pass for the known fault."""
    marks = [
        (path.name, ast.unparse(node))
        for path in (PROJECT / "tests").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("xfail")
    ]
    assert marks
    for name, mark in marks:
        assert re.match(r"pytest\.mark\.xfail\(.*raises=", mark), name
        assert not re.search(r"strict=False|\b(AssertionError|Exception)\b", mark), name
    for path in (PROJECT / "tests").rglob("*.rs"):
        for mark in re.findall(r"(?s)#\[should_panic.*?fn \w+", path.read_text()):
            assert re.fullmatch(r"(?s).*expected = .*fn expected_failure_\w+", mark), path.name
