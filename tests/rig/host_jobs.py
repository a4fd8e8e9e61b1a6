# SPDX-License-Identifier: GPL-2.0
"""The jobs of tests/host. A long file is a job of its own."""

from .runner import Job, host_tests

SLOW = {
    "the one command": "setup",
    "the package": "package",
    "upgrades": "upgrades",
    "deploying": "deploy",
    "other sources": "sources",
    "a git clone": "clone",
    "Pi 1": "armv6",
    "alarms on Debian 12 and 13": "alarm_system",
}


def quick() -> list[Job]:
    others = [f"--ignore=tests/host/test_{it}.py" for it in (*SLOW.values(), "arm_system")]
    return [host_tests("building", "tests/host", *others)]


def slow() -> list[Job]:
    systems = [
        host_tests(f"a whole {name} system", "tests/host/test_arm_system.py", "-k", name)
        for name in ("arm64", "armhf")
    ]
    files = [host_tests(name, f"tests/host/test_{subject}.py") for name, subject in SLOW.items()]
    return [*systems, *files]
