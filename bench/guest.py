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
from kit.parts import DHT22, LOADS, Load, Values, flicker, line_for, with_latency
from kit.simulator import Line

PIN, PEER_PIN = 4, 21
MANY = [pin for pin in range(31) if pin != PEER_PIN]
chance = random.Random(1)


def report(kind: str, *fields: object) -> None:
    print(kind, *fields, sep="\t")


def any_room() -> Values:
    return chance.randint(-150, 450) / 10, chance.randint(100, 980) / 10


def prepare_tries(line: Line, load: Load, first: Values) -> list[Values]:
    """Has the sensor flicker from `first` on, under fresh hold-offs in each of three tries."""
    second = flicker(first, chance)
    tries = [first, second, flicker(second, chance)]
    replies = [(DHT22.levels(DHT22.frame(*values)), load.holds(chance)) for values in tries]
    line.play(*replies[-1])
    line.play_first(*replies[:-1])
    driver.rest()
    return tries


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
    """In the room model: a step before every request, and a jump in one read of fifty."""
    sent = [any_room()]
    for load in LOADS:
        right = wrong = far = tries = waited_ns = 0
        for _ in range(reads):
            first = any_room() if chance.randrange(50) == 0 else flicker(sent[-1], chance)
            prepared, replies = prepare_tries(line, load, first), line["replies"]
            started = time.monotonic_ns()
            answer = read()
            waited_ns += time.monotonic_ns() - started
            sent = prepared[: max(line["replies"] - replies, 1)]
            tries += len(sent)
            if answer in [line_for(*values) for values in sent]:
                right += 1
            elif answer.startswith("Ok"):
                wrong += 1
                far += all(is_far(answer, values) for values in sent)
        counts = reads, right, wrong, far, tries
        report("rate", "DHT22", load.name, "room", method, *counts, waited_ns / reads / 1e6)


def is_far(answer: str, values: Values) -> bool:
    celsius, percent = map(float, answer.split(";")[1:])
    return round(abs(celsius - values[0]), 1) > 0.5 or round(abs(percent - values[1]), 1) > 2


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
    """Storms, wide jitter, and edges at random, which fit nothing and go through every search."""
    task, worst = worker(), 0
    for index in range(900):
        if index % 5 == 0:
            device["reset"] = 1
            device["retries"] = 0
        values = any_room() if index % 7 == 0 else (21.5, 44.0)
        prepare_tries(line, LOADS[3] if index % 3 else Load("worse", 5000, 150), values)
        if index % 9 == 1:
            line.play([chance.uniform(20, 80) for _ in range(chance.randrange(84, 160, 2))])
        elif index % 4 == 2:
            levels = DHT22.levels(DHT22.frame(*values))
            line.play(with_latency(levels, lambda: chance.uniform(0, 40)))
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
