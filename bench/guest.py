# SPDX-License-Identifier: GPL-2.0
"""The benchmark's guest half: the driver beside the kernel's dht11, on one simulated chip.

Prints `rate` and `cost` rows for bench/report.py.
"""

import contextlib
import os
import random
import re
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from kit import driver, system
from kit.driver import Device
from kit.parts import DHT22, LOADS, Load, line_for
from kit.simulator import Line

PIN, PEER_PIN = 4, 21
MANY = [pin for pin in range(31) if pin != PEER_PIN]
chance = random.Random(1)


def report(kind: str, *fields: object) -> None:
    print(kind, *fields, sep="\t")


def next_values(line: Line, load: Load) -> tuple[float, float]:
    """Has the sensor measure something new, under fresh hold-offs in each of three tries."""
    celsius, percent = chance.randint(-400, 800) / 10, chance.randint(1, 1000) / 10
    levels = DHT22.levels(DHT22.frame(celsius, percent))
    line.play(levels, load.holds(chance))
    line.play_first((levels, load.holds(chance)), (levels, load.holds(chance)))
    driver.rest()
    return celsius, percent


def peer_folder() -> Path:
    return next(Path("/sys/devices/platform/peer").glob("iio:device*"))


def read_peer() -> str:
    try:
        values = [
            int(driver.read(peer_folder() / f"in_{name}_input"))
            for name in ("temp", "humidityrelative")
        ]
    except OSError:
        return "failed"
    return line_for(values[0] / 1000, values[1] / 1000)


def rates(method: str, line: Line, read: Callable[[], str], reads: int) -> None:
    for load in LOADS:
        right = wrong = 0
        for _ in range(reads):
            expected = line_for(*next_values(line, load))
            answer = read()
            right += answer == expected
            wrong += answer != expected and answer.startswith("Ok")
        report("rate", "DHT22", load.name, method, reads, right, wrong)


def worker() -> Path:
    names = Path("/proc").glob("[0-9]*/comm")
    return next(name.parent for name in names if name.read_text() == "dht\n")


def worker_ns(task: Path) -> int:
    return int(driver.read(task / "schedstat").split()[0])


def busy_ns() -> int:
    """All the time that the CPU has not been idle."""
    timers = Path("/proc/timer_list").read_text()
    now, idle = (
        re.search(rf"{name} (\d+) nsecs", timers) for name in ("now at", r"idle_sleeptime\s*:")
    )
    if not now or not idle:
        raise ValueError("this kernel does not list its idle time")
    return int(now[1]) - int(idle[1])


def clean_read(name: str, line: Line, path: Path | str) -> None:
    """CPU time twice: the whole machine's, and only that in reader, worker and handler."""
    reads, task, descriptor = 500, worker(), os.open(path, os.O_RDONLY)

    def totals() -> list[int]:
        own = time.thread_time_ns() + worker_ns(task) + line["handler_ns"]
        return [own, line["interrupts"], busy_ns()]

    def repeat(action: Callable[[], object]) -> list[float]:
        before, took = totals(), 0
        for _ in range(reads):
            driver.rest()
            started = time.monotonic_ns()
            action()
            took += time.monotonic_ns() - started
        return [
            took / reads,
            *((end - start) / reads for start, end in zip(before, totals(), strict=True)),
        ]

    line.measure(23.8, 72.1)
    read, loop = repeat(lambda: os.pread(descriptor, 64, 0)), repeat(lambda: None)
    os.close(descriptor)
    columns = (("time_ms", 1e6), ("own_cpu_us", 1e3), ("interrupts", 1), ("cpu_us", 1e3))
    for (what, unit), value, overhead in zip(columns, read, loop, strict=True):
        report("cost", f"{name}_{what}", round((value - overhead) / unit, 2))


def worst_repair(line: Line, device: Device) -> None:
    """Storms, and edges at random, which never fit the timing and so go through every search."""
    task, worst = worker(), 0
    device["retries"] = 0
    for index in range(900):
        next_values(line, LOADS[3] if index % 3 else Load("worse", 5000, 150))
        if index % 9 == 1:
            line.play([chance.uniform(20, 80) for _ in range(chance.randrange(84, 160, 2))])
        before = worker_ns(task)
        device.read()
        worst = max(worst, worker_ns(task) - before)
    report("cost", "worst_repair_cpu_us", worst // 1000)


def idle_wakeups() -> None:
    def switches() -> int:
        return int(driver.read(worker() / "schedstat").split()[2])

    before = switches()
    time.sleep(600)
    report("cost", "idle_wakeups", switches() - before)


def slab_bytes() -> int:
    time.sleep(5)
    for shrink in Path("/sys/kernel/slab").glob("*/shrink"):
        with contextlib.suppress(OSError):
            shrink.write_text("1")
    rows = [row.split() for row in Path("/proc/slabinfo").read_text().splitlines()[2:]]
    # Looking at files fills caches that are not the driver's.
    return sum(
        int(row[1]) * int(row[3])
        for row in rows
        if not any(word in row[0] for word in ("dentry", "inode"))
    )


def scaling() -> None:
    def cat_ms(command: list[str]) -> float:
        started = time.monotonic()
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        return (time.monotonic() - started) * 1000

    for pin in MANY:
        Line(pin).plug(20, 50)
    driver.set_list("")
    slab_bytes()
    empty = slab_bytes()
    for count in (3, 8, 30):
        driver.set_list(" ".join(map(str, MANY[:count])))
        report("cost", f"memory_{count}_kb", round((slab_bytes() - empty) / 1024, 1))
        report(
            "cost",
            f"cat_{count}_ms",
            round(cat_ms(["cat", *(f"/dev/dht{n}" for n in range(count))]), 1),
        )


def main(reads: int) -> None:
    system.load_simulator(devicetree=True, undisturbed=False)
    # Without the IIO core first, as on a Pi where nothing else uses it.
    system.load("dht")
    scaling()
    system.unload("dht")
    for module in ("industrialio", "dht11", "dht"):
        system.load(module)
    driver.set_list(PIN)
    ours, peer, device = Line(PIN), Line(PEER_PIN), Device(0)
    for line in (ours, peer):
        line.plug(20, 50)
    # The kernel's driver aims at 18 to 20 ms, and an idle machine wakes it just after that.
    peer["max_pulse_us"] = 20_100

    clean_read("dht", ours, device.path)
    clean_read("dht11", peer, peer_folder() / "in_temp_input")
    idle_wakeups()
    rates("defaults", ours, device.read, reads)
    device["retries"] = 0
    rates("one_frame", ours, device.read, reads)
    rates("dht11", peer, read_peer, reads)
    worst_repair(ours, device)


if __name__ == "__main__":
    main(int(sys.argv[1]))
