# SPDX-License-Identifier: GPL-2.0
"""Runs in a guest: how long `dht read` takes, beside a Python that does nothing.

The guest's clock counts instructions, so a busy host does not change the figures.
"""

import statistics
import subprocess
import time

from kit import driver, system
from kit.simulator import Line

RUNS = 5
BARE = "python3 -c pass"


def milliseconds(command: str) -> float:
    def once() -> float:
        driver.rest()
        started = time.perf_counter()
        subprocess.run(command.split(), stdout=subprocess.DEVNULL, check=True)
        return 1000 * (time.perf_counter() - started)

    return statistics.median(once() for _ in range(RUNS))


def main() -> None:
    system.load_simulator()
    system.load("dht", "gpiolist=4")
    Line(4).plug(19.7, 38.2)
    times = {command: milliseconds(command) for command in (BARE, "dht read", "dht read --json")}
    print("| Command | Time | Ratio |\n|---|---|---|")
    for command, taken in times.items():
        print(f"| `{command}` | {taken:.0f} ms | {taken / times[BARE]:.1f} |")


if __name__ == "__main__":
    main()
