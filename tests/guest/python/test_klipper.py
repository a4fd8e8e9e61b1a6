# SPDX-License-Identifier: GPL-2.0
"""The example for Klipper, read as its `temperature_host` reads: one open file, once a second."""

import configparser
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from command import Command
from kit import system
from kit.checks import eventually
from kit.simulator import Line

EXAMPLES = Path("/project/examples")


def test_no_read_fails_while_the_sensor_does(loaded: None, run: Command) -> None:
    example = (EXAMPLES / "klipper.cfg").read_text()
    printer = configparser.ConfigParser()
    printer.read_string(example)
    path = Path(printer["temperature_sensor enclosure"]["sensor_path"])
    line = Line(4)
    line.plug(19.7, 38.2)

    shutil.copy(EXAMPLES / "61-dht-klipper.rules", "/usr/lib/udev/rules.d")
    with subprocess.Popen(["/usr/lib/systemd/systemd-udevd"], stderr=subprocess.DEVNULL) as udev:
        try:
            assert eventually(
                lambda: not system.try_shell("udevadm control --ping", user=0).returncode
            )
            run.ok(re.search(r"sudo dht (.*)", example)[1])
            assert eventually(path.exists)
        finally:
            udev.terminate()

    with path.open() as file:

        def readings_for(seconds: int) -> list[float]:
            readings = []
            for _ in range(seconds):
                time.sleep(1)
                file.seek(0)
                readings.append(float(file.read()) / 1000)
            return readings

        line.unplug()
        assert set(readings_for(60)) == {19.7}
        line.plug(21.0, 38.2)
        assert readings_for(10)[-1] == 21.0
        run.ok("add 4 --set hold_ms=0")
        line.unplug()
        with pytest.raises(TimeoutError):
            readings_for(10)
