# SPDX-License-Identifier: GPL-2.0
"""The commands of tests/run."""

import argparse
import sys
from collections.abc import Callable

from . import (
    benchmark,
    build_cost,
    fuzzing,
    kernels,
    manuals,
    modules,
    page,
    plan,
    runner,
    shell,
)
from .guest import Guest
from .runner import Job
from .workspace import RigError, say


def demo() -> bool:
    kernel = kernels.STABLE.fetch()
    guest = Guest(kernel, [modules.driver(kernel), modules.simulator(kernel)])
    say(f"Booting Linux {kernel.release} with three simulated sensors")
    return guest.run("bash /project/tests/guest/demo.sh", print)


def main() -> bool:
    plans: dict[str, Callable[[], list[Job]]] = {
        "test": plan.usual,
        "test-all": plan.everything,
        "soak": lambda: plan.endurance(10),
        "fuzz": fuzzing.jobs,
    }
    others: dict[str, Callable[..., bool]] = {
        "demo": demo,
        "demo-page": page.demo,
        "shell": shell.main,
        "bench": benchmark.main,
        "bench-build": build_cost.main,
        "man": manuals.main,
    }
    parser = argparse.ArgumentParser("tests/run", description="See docs/development/testing.md.")
    parser.add_argument("command", choices=[*plans, *others])
    parser.add_argument("jobs", nargs="*", help="only the jobs with one of these in their name")
    arguments = parser.parse_args()
    if arguments.command in others:
        return others[arguments.command](*arguments.jobs)

    jobs = plans[arguments.command]()
    chosen = [job for job in jobs if any(part in job.name for part in arguments.jobs or [""])]
    if not chosen:
        parser.error(f"no such job; there are: {', '.join(job.name for job in jobs)}")
    return runner.run_all(chosen)


if __name__ == "__main__":
    try:
        sys.exit(0 if main() else 1)
    except RigError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
