# SPDX-License-Identifier: GPL-2.0
"""A history and sensors that no hardware has measured, for the demo, tests and the benchmark.

Run as a program, it serves them on the loopback address: made_up.py HISTORY PORT
"""

import math
import random
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from dht.alarms import log
from dht.alarms.alarm import Alarm
from dht.freshness import Snapshot
from dht.history import conversion
from dht.history.buffered import BufferedHistory
from dht.history.store import Store
from dht.logs.rows import Row, SensorInfo
from dht.web import application, server
from dht.web.status import LastReading, Live, Status

DAY_S = 86400
NOTICE = "This is a demonstration. All of its readings are made up."
# Each place's usual Celsius and percent, and its swings in a day and in a year.
PLACES: dict[str, tuple[float, float, float, float]] = {
    "greenhouse": (17, 70, 6, 9),
    "freezer": (-19, 35, 0.6, 0),
    "cellar": (12, 66, 0.3, 2),
    "shed": (10, 75, 4, 10),
}
LIMITS = {
    "greenhouse": {"temp_max": 35.0},
    "freezer": {"temp_max": -15.0},
    "cellar": {"humidity_max": 80.0},
}
# The freezer's door has been open for this long, and the shed's sensor dead.
THAW_S, DEAD_S = 2 * 3600, 5 * 3600


def row(number: int, at: float, now: float, chance: random.Random) -> Row:
    place = list(PLACES)[number % len(PLACES)]
    celsius, percent, daily, yearly = PLACES[place]
    swing = daily * math.sin((at / DAY_S - 0.35) * math.tau) * (1 + 0.3 * math.sin(at / 200_000))
    celsius += swing - yearly * math.cos(at / (365.25 * DAY_S) * math.tau) + chance.gauss(0, 0.1)
    percent += 4 * math.sin(at / 90_000) - 2 * swing + chance.gauss(0, 0.4)
    error, alarms = "", ""
    if place == "freezer" and now - at < THAW_S:
        celsius += 9 * (1 - (now - at) / THAW_S)
        alarms = "temp_max" * (celsius > LIMITS[place]["temp_max"])
    if place == "shed" and now - at < DEAD_S:
        celsius, percent, error, alarms = math.nan, math.nan, "silent", "fault"
    label = place if number < len(PLACES) else f"{place} {number // len(PLACES) + 1}"
    info = SensorInfo(f"gpio{number + 4}", number, str(number + 4), label)
    details = "dht22", "" if error else "0.002", error, alarms
    return Row(at, round(celsius, 1), round(percent, 1), info, details)


def history(now: float, days: float, sensors: int, step_s: int) -> Iterator[Row]:
    chance = random.Random(1)
    for at in range(int(now - days * DAY_S), int(now), step_s):
        yield from (row(number, at, now, chance) for number in range(sensors))


def fill(path: str, sensors: int = len(PLACES)) -> None:
    """A year, of which the last two days have a reading each minute."""
    now = time.time()
    with Store(path, create=True) as store:
        earlier = (
            each for each in history(now, 366, sensors, 600) if each.seconds < now - 2 * DAY_S
        )
        store.add(earlier)
        store.add(history(now, 2, sensors, 60))


def alarms(now: float) -> list[Alarm]:
    """Those of the thaw, which passes its limit after 4 of 9 degrees, and of the dead sensor."""
    return [
        Alarm(1, "gpio7", "shed", "fault", now - DEAD_S),
        Alarm(2, "gpio5", "freezer", "temp_max", now - THAW_S * 5 / 9, None, -15.0, -10.0),
    ]


def status(read: Row) -> Status:
    result, now = conversion.to_result(read), time.monotonic()
    last = LastReading(result.reading, now) if result.reading else None
    snapshot = (
        Snapshot(0, 0, None, now, 2) if last else Snapshot(0, 3, result.error, now - DEAD_S, 2)
    )
    return Status(read.sensor, snapshot, LIMITS.get(result.label, {}), result.alarms, last)


class Site:
    """Serves a history on the loopback address. The log of alarms is in the history's folder."""

    def __init__(self, path: Path, port: int = 0, notice: str = "") -> None:
        self.live, self.history, self.folder = Live(), BufferedHistory(str(path)), path.parent
        routes = application.make(self.live, self.history, self.folder, notice)
        self.address = server.start(routes, "127.0.0.1", port)

    def take_round(self, sensors: int = len(PLACES)) -> None:
        now, chance = time.time(), random.Random()
        reads = [row(number, now, now, chance) for number in range(sensors)]
        for read in reads:
            self.history.add(conversion.to_result(read))
        self.live.publish([status(read) for read in reads], [])


def main(path: Path, port: int) -> None:
    fill(str(path))
    log.write(alarms(time.time()), path.parent)
    site = Site(path, port, NOTICE)
    site.take_round()
    print(site.address, flush=True)
    while True:
        time.sleep(60)
        site.take_round()


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
