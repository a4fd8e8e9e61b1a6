# SPDX-License-Identifier: GPL-2.0
"""What `dht plot` takes for a year of one-minute rows. It also draws docs/plot.png's picture.

The one argument is the folder for the pictures. The readings are made up.
"""

import math
import os
import random
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from dht import Reading
from dht.logs.layout import Layout
from dht.results import ReadResult

START = datetime.fromisoformat("2026-04-11T00:00:00+02:00")
# The pin, the mean temperature, its daily swing, and the mean humidity.
ROOMS = {"attic": (4, 19, 6, 48), "cellar": (17, 12.5, 0.5, 71), "kitchen": (22, 21, 1.5, 55)}
CELLAR_UNPLUGGED_H, PI_OFF_H = range(20, 27), range(50, 54)


def write_log(path: Path, days: int, sensors: int) -> None:
    layout, noise = Layout(), random.Random(0)
    with path.open("w") as log:
        log.write(layout.heading())
        for minute in range(days * 24 * 60):
            if minute // 60 in PI_OFF_H:
                continue
            time = (START + timedelta(minutes=minute)).isoformat()
            warmth = math.sin((minute / 60 - 9) / 24 * math.tau) + math.sin(minute / 660) / 4
            for number, label in enumerate(list(ROOMS)[:sensors]):
                pin, celsius, swing, percent = ROOMS[label]
                facts = time, number, str(pin), pin, label, "dht22"
                temperature = round(noise.gauss(celsius + swing * warmth, 0.04), 1)
                humidity = round(noise.gauss(percent - 2 * swing * warmth, 0.15), 1)
                reading = Reading(temperature, humidity, 0.002)
                record = ReadResult(*facts, *reading, None, reading.dew_point)
                if label == "cellar" and minute // 60 in CELLAR_UNPLUGGED_H:
                    record = ReadResult(*facts, None, None, None, "silent")
                log.write(layout.row(record))


def main() -> None:
    print("| Days | Sensors | Processor time | Memory |\n|---|---|---|---|")
    for days, sensors in ((3, 2), (365, 1), (365, 3)):
        with tempfile.TemporaryDirectory(dir="/var/tmp") as folder:
            log, picture = Path(folder, "log.csv"), f"{sys.argv[1]}/plot-{days}-{sensors}.png"
            write_log(log, days, sensors)
            command = [sys.executable, "-m", "dht", "plot", str(log), "--output", picture]
            _, status, used = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
        if status:
            sys.exit("dht plot failed")
        seconds, megabytes = used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / 1e6
        print(f"| {days} | {sensors} | {seconds:.1f} s | {megabytes:.0f} MB |")


if __name__ == "__main__":
    main()
