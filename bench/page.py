# SPDX-License-Identifier: GPL-2.0
"""What each view of `dht serve` costs, with a year of eight sensors and with ten years.

Usage: page.py FOLDER
"""

import sqlite3
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import urlopen

from dht.alarms import log
from dht.alarms.alarm import Alarm
from dht.history.store import Store
from dht.web import periods
from rig import made_up

SENSORS, REPEATS, YEAR_S = 8, 5, 366 * made_up.DAY_S


def measure(path: str) -> None:
    """In a process of its own, as the service is. A new round comes before each request."""
    site = made_up.Site(Path(path))
    views = [f"{page}?period={period}" for page in ("", "history.json") for period in periods.DAYS]
    slowest, largest = 0.0, 0
    for view in [*views, "metrics", "sensors.json"]:
        times = []
        for _ in range(REPEATS):
            site.take_round(SENSORS)
            began = time.process_time()
            largest = max(largest, len(urlopen(site.address + view).read()))
            times.append(time.process_time() - began)
        slowest = max(slowest, sorted(times)[REPEATS // 2])
    # getrusage would give the peak of the process that started this one, if that was higher.
    status = Path("/proc/self/status").read_text()
    peak_mb = int(status.partition("VmHWM:")[2].split()[0]) / 1024
    size_mb = Path(path).stat().st_size / 1e6
    print(f"{size_mb:.0f} MB | {slowest:.2f} s | {largest / 1000:.0f} KB | {peak_mb:.0f} MB |")


def add_earlier_copies(path: Path, years: int) -> None:
    """In SQL, which is ten times as quick as making up more readings."""
    database = sqlite3.connect(path)
    (first,) = database.execute("SELECT min(time) FROM readings").fetchone()
    for shift in range(YEAR_S, (years + 1) * YEAR_S, YEAR_S):
        for table in ("readings", "extremes"):
            columns = [row[1] for row in database.execute(f"PRAGMA table_info({table})")]
            shifted = ", ".join(f"time - {shift}" if name == "time" else name for name in columns)
            copy = f"INSERT OR IGNORE INTO {table} SELECT {shifted} FROM {table} WHERE time >= ?"
            database.execute(copy, [first])
        database.execute("UPDATE runs SET first = ?", [first - shift])
        database.commit()
    database.close()


def daily_alarms(now: float) -> list[Alarm]:
    """A full log: an hour's alarm three times a day, from each sensor in turn."""
    starts = [now - number * made_up.DAY_S / 3 for number in range(log.MAX_ALARMS, 0, -1)]
    return [
        Alarm(number, f"gpio{4 + number % SENSORS}", "freezer", "temp_max", at, at + 3600, -15, -9)
        for number, at in enumerate(starts)
    ]


def main(folder: Path) -> None:
    print("| History | File | Slowest view, CPU | Largest view | Memory |\n|---|---|---|---|---|")
    path, now = folder / "history.sqlite", time.time()
    folder.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    with Store(str(path), create=True) as store:
        store.add(made_up.history(now, YEAR_S / made_up.DAY_S, SENSORS, 60))
    log.write(daily_alarms(now), folder)
    for title, further_years in (("1 year", 0), ("10 years", 9)):
        add_earlier_copies(path, further_years)
        print(f"| {title} | ", end="", flush=True)
        subprocess.run([sys.executable, __file__, "--measure", path], check=True)
    path.unlink()


if __name__ == "__main__":
    if sys.argv[1] == "--measure":
        measure(sys.argv[2])
    else:
        main(Path(sys.argv[1]))
