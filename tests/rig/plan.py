# SPDX-License-Identifier: GPL-2.0
"""Which tests run where. In each list the long jobs come first."""

from collections.abc import Callable
from pathlib import Path

from . import debug_kernel, kernels, linters, modules
from .guest import Board, Guest
from .kernels import Kernel
from .runner import Job, Show
from .workspace import run

PI_4, PI_5 = "pinctrl-bcm2711", "pinctrl-rp1"
# The host tests that have jobs of their own.
INSTALL_TESTS, ARMV6_TESTS = "tests/host/test_install.py", "tests/host/test_armv6.py"


def in_guest(
    name: str, fetch: Callable[[], Kernel], board: Board, tests: str, **variables: str
) -> Job:
    def work(show: Show) -> bool:
        kernel = fetch()
        built = [modules.driver(kernel), modules.simulator(kernel)]
        if "kunit" in tests:
            built.append(modules.kunit(kernel))
        limit = 1500 * int(variables.get("EFFORT", 1))
        guest = Guest(kernel, built, board, variables, time_limit_s=limit)
        return guest.run(f"cd /project/tests/guest && python3 -m pytest {tests}", show)

    return Job(name, work)


def on_host(name: str, *command: str | Path) -> Job:
    def work(show: Show) -> bool:
        show(run(*command))
        return True

    return Job(name, work)


def _host_tests(name: str, *arguments: str) -> Job:
    return on_host(name, "pytest", "-q", "--tb=short", "-p", "no:cacheprovider", *arguments)


def endurance(effort: int) -> list[Job]:
    debug, more = debug_kernel.fetch, {"EFFORT": str(effort)}
    return [
        in_guest(
            "faults",
            debug,
            Board.TIMED_FAST,
            "special/test_kunit.py special/test_faults.py",
            **more,
        ),
        in_guest("races", debug, Board.RACING, "special/test_races.py", **more),
        in_guest(
            "long sampling", kernels.STABLE.fetch, Board.TIMED, "special/test_sampling.py", **more
        ),
    ]


def usual() -> list[Job]:
    faults, races, sampling = endurance(1)
    return [
        faults,
        _host_tests("installing", INSTALL_TESTS),
        in_guest("suite on the debug kernel", debug_kernel.fetch, Board.TIMED_FAST, "suite"),
        races,
        in_guest("suite on 6.12", kernels.STABLE.fetch, Board.TIMED, "suite"),
        in_guest("suite on 7.x", kernels.BACKPORT.fetch, Board.TIMED, "suite"),
        sampling,
        in_guest("Pi 3", kernels.STABLE.fetch, Board.PI3, "special/test_pi3.py"),
        _host_tests(
            "building", "tests/host", f"--ignore={INSTALL_TESTS}", f"--ignore={ARMV6_TESTS}"
        ),
        on_host("protocol", "cargo", "test", linters.CARGO_TARGET),
        *(on_host(name, *command) for name, command in linters.commands().items()),
    ]


def more_kernels() -> list[Job]:
    return [
        in_guest(
            "suite on PREEMPT_RT as a Pi 4",
            kernels.REALTIME.fetch,
            Board.TIMED,
            "suite",
            CHIP_LABEL=PI_4,
        ),
        in_guest(
            "suite on 16K pages as a Pi 5",
            kernels.PAGES_16K.fetch,
            Board.TIMED,
            "suite",
            CHIP_LABEL=PI_5,
        ),
        in_guest("suite on armhf 7.x", kernels.BACKPORT_32.fetch, Board.TIMED, "suite"),
        in_guest("suite on armhf 6.12", kernels.STABLE_32.fetch, Board.TIMED, "suite"),
        _host_tests("Pi 1", ARMV6_TESTS),
        in_guest(
            "races on PREEMPT_RT", kernels.REALTIME.fetch, Board.RACING, "special/test_races.py"
        ),
    ]
