# SPDX-License-Identifier: GPL-2.0
"""Runs jobs side by side, keeps their logs, and adds up their results."""

import re
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from .workspace import CORES, LOGS, PROJECT, RigError, run, say

Show = Callable[[str], None]

# The last line of pytest or cargo test.
SUMMARY = re.compile(r"\d+ (passed|failed|errors?|skipped|xfailed)\b.* in \d+\.\d+s")
COUNT = re.compile(r"(\d+) (passed|failed|error|skipped|ignored|xfailed)")
SYNONYMS = {"error": "failed", "ignored": "skipped"}
# Rust has no expected failures, and counts a `should_panic` test as passed. Its name marks it.
RUST_EXPECTED_FAILURE = re.compile(r"^test \S*\bexpected_failure_\w+ - should panic \.\.\. ok")
# Where they say why a test was skipped, or is expected to fail.
NOT_RUN = re.compile(rf"SKIPPED|^XFAIL |^test .* \.\.\. ignored|{RUST_EXPECTED_FAILURE.pattern}")


@dataclass(frozen=True)
class Job:
    name: str
    # Returns whether all went well.
    work: Callable[[Show], bool]


def on_host(name: str, *command: str | Path) -> Job:
    def work(show: Show) -> bool:
        show(run(*command))
        return True

    return Job(name, work)


def host_tests(name: str, *arguments: str) -> Job:
    options = "-q", "-rfEsx", "--tb=short", "-p", "no:cacheprovider", "-o", "xfail_strict=true"
    return on_host(name, "pytest", *options, *arguments)


def tally(lines: list[str], succeeded: bool) -> Counter[str]:
    counts: Counter[str] = Counter()
    for line in filter(SUMMARY.search, lines):
        for number, kind in COUNT.findall(line):
            counts[SYNONYMS.get(kind, kind)] += int(number)
    if expected := sum(map(bool, map(RUST_EXPECTED_FAILURE.search, lines))):
        counts.update(passed=-expected, xfailed=expected)
    # A job without tests of its own is one check, and so is one that broke down outside them.
    if succeeded and not counts.total():
        counts["passed"] = 1
    if not succeeded and not counts["failed"]:
        counts["failed"] = 1
    return counts


def _describe(counts: Counter[str]) -> str:
    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    expected = f", {counts['xfailed']} expected to fail" if counts["xfailed"] else ""
    return f"{counts['passed']} passed, {counts['failed']} failed{skipped}{expected}"


def _run(job: Job) -> Counter[str]:
    started, path = time.monotonic(), LOGS / f"{job.name.replace(' ', '-')}.log"
    with path.open("w", buffering=1) as log:
        try:
            succeeded = job.work(lambda line: print(line, file=log))
        except (RigError, OSError) as error:
            print(error, file=log)
            succeeded = False
    lines = path.read_text().splitlines()
    counts = tally(lines, succeeded)
    notable = lines[-150:] if counts["failed"] else list(filter(NOT_RUN.search, lines))
    heading = f"{job.name}: {_describe(counts)} in {time.monotonic() - started:.0f} s"
    say("\n    ".join([heading, *notable]))
    return counts


def run_all(jobs: list[Job]) -> bool:
    LOGS.mkdir(parents=True, exist_ok=True)
    say(f"Running {len(jobs)} jobs; their logs go to {LOGS.relative_to(PROJECT)}")
    with ThreadPoolExecutor(min(CORES, 4)) as pool:
        total = sum(pool.map(_run, jobs), Counter[str]())
    if total["skipped"]:
        say(f"{total['skipped']} tests were skipped, for the reasons above")
    if total["xfailed"]:
        say(f"{total['xfailed']} tests failed as expected, and are in neither count below")
    print(f"{total['passed']} passed, {total['failed']} failed")
    return not total["failed"]
