# SPDX-License-Identifier: GPL-2.0
"""Which tests run where. The usual jobs come first, and in each list the long ones."""

import os
from collections.abc import Callable
from pathlib import Path

from . import console, host_jobs, kernels, linters, modules, python_jobs
from .devicetree import SIMULATED_SENSORS
from .guest import Board, Guest
from .kernels import Kernel
from .pis import PI_3, PI_4, PI_5, Pi
from .runner import Job, Show, on_host
from .rust_kernels import DEBUG, KUNIT
from .workspace import SHARED

PYTEST = "cd /project/tests/guest && python3 -m pytest"
CARGO_TEST = ("cargo", "test", linters.CARGO_TARGET, "--")
# Header positions that were typed for BCM numbers, for special/test_pin_drivers.py.
MISTAKEN_SENSORS = ("gpiopin=37", "gpiopin=5,power_gpio=36")


def in_guest(
    name: str, fetch: Callable[[], Kernel], board: Board, tests: str, **variables: str
) -> Job:
    def work(show: Show) -> bool:
        kernel = fetch()
        built = [modules.driver(kernel), modules.simulator(kernel)]
        if "kunit" in tests:
            built.append(modules.kunit(kernel))
        patience = console.PATIENCE_S * int(variables.get("EFFORT", 1))
        guest = Guest(kernel, built, board, variables, patience_s=patience)
        return guest.run(f"{PYTEST} {tests}", show)

    return Job(name, work)


def _suite(name: str, fetch: Callable[[], Kernel], **variables: str) -> Job:
    return in_guest(f"suite on {name}", fetch, Board.TIMED, "suite", **variables)


def _through_pin_driver(pi: Pi) -> Job:
    def work(show: Show) -> bool:
        kernel = pi.kernel.fetch()
        built = [modules.driver(kernel), modules.simulator(kernel, pi)]
        overlays = (*SIMULATED_SENSORS, *MISTAKEN_SENSORS)
        guest = Guest(kernel, built, pi=pi, overlays=overlays)
        tests = "special/test_pin_drivers.py special/test_cable.py suite"
        return guest.run(f"{PYTEST} -m 'not own_chip' {tests}", show)

    return Job(f"pin driver of the {pi.name}", work)


def _given_tree() -> list[Job]:
    tree = os.environ.get("KERNEL_TREE")
    return [_suite("the given tree", lambda: kernels.given_tree(Path(tree)))] if tree else []


def endurance(effort: int) -> list[Job]:
    more = {"EFFORT": str(effort)}
    faults = "special/test_kunit.py special/test_faults.py"
    return [
        in_guest("faults", DEBUG.fetch, Board.TIMED_FAST, faults, **more),
        in_guest("races", DEBUG.fetch, Board.RACING, "special/test_races.py", **more),
        in_guest(
            "long sampling", kernels.STABLE.fetch, Board.TIMED, "special/test_sampling.py", **more
        ),
    ]


def usual() -> list[Job]:
    with_data = ["--include-ignored"] if (SHARED / "data").exists() else []
    return [
        in_guest("KUnit", KUNIT.fetch, Board.TIMED, "special/test_kunit.py"),
        _through_pin_driver(PI_4),
        *_given_tree(),
        *python_jobs.quick(),
        *host_jobs.quick(),
        on_host("protocol", *CARGO_TEST, "--skip=::lengthy_", *with_data),
        in_guest("own chip on 7.x", kernels.BACKPORT.fetch, Board.TIMED, "-m own_chip suite"),
        in_guest("Pi 3", kernels.STABLE.fetch, Board.PI3, "special/test_pi3.py"),
        *(on_host(name, *command) for name, command in linters.commands().items()),
    ]


def everything() -> list[Job]:
    return [
        *usual(),
        *endurance(1),
        in_guest("suite on the debug kernel", DEBUG.fetch, Board.TIMED_FAST, "suite"),
        in_guest("a freezer", kernels.STABLE.fetch, Board.TIMED, "special/test_freezer.py"),
        on_host("lengthy protocol", *CARGO_TEST, "::lengthy_"),
        *host_jobs.slow(),
        *python_jobs.slow(),
        _through_pin_driver(PI_3),
        _through_pin_driver(PI_5),
        _suite("7.x", kernels.BACKPORT.fetch),
        _suite("6.12", kernels.STABLE.fetch),
        _suite("PREEMPT_RT as a Pi 4", kernels.REALTIME.fetch, CHIP_LABEL=PI_4.chip_label),
        _suite("16K pages as a Pi 5", kernels.PAGES_16K.fetch, CHIP_LABEL=PI_5.chip_label),
        _suite("armhf 7.x", kernels.BACKPORT_32.fetch),
        _suite("armhf 6.12", kernels.STABLE_32.fetch),
        in_guest(
            "races on PREEMPT_RT", kernels.REALTIME.fetch, Board.RACING, "special/test_races.py"
        ),
    ]
