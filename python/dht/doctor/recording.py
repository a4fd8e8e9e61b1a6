# SPDX-License-Identifier: GPL-2.0
"""Records a sensor's tries for replay on a PC. The driver first forgets what it has learnt.

docs/development/recordings.md has the format.
"""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from .. import entries, sysfs
from ..errors import Error
from ..sensor import Sensor
from ..setup import driver, measuring
from . import report, wire

FORMAT = 1
# Keeps the file within what the replay takes.
MOST_TRIES = 1000
# The driver keeps eight tries, and these are at least a tenth of a second apart.
_LOOK_EVERY_S = 0.25
# A label, an id and limits tell of someone's home, and have no part in decoding.
_SETTINGS = ("retries", "interval_ms", "sample_ms", "max_age_ms", "power_gpio")
_GOOD = ("clean", "repaired")


class Recording:
    def __init__(self, sensor: Sensor) -> None:
        """Raises Error if the sensor has no signal to record."""
        if entries.i2c_bus(sensor.entry) is not None:
            raise Error("a sensor on I2C has no signal to record; send `sudo dht doctor --report`")
        if sensor["enabled"] == "0":
            raise Error(f"{sensor.name} is switched off")
        self._sensor = sensor
        self.tries: list[str] = []
        # The settings that keep the tries coming.
        self._needed = {"enabled": "1"}
        # Fails now, and not after the file is made, if debugfs cannot be read.
        self._latest()
        word = sysfs.list_words()[sensor.number]
        self._model = driver.changed_settings(sensor).get("model") or entries.model(word) or "auto"
        self._head = [f"dht-recording {FORMAT}"]
        self._head += [row for row in report.system() if not row.startswith("gpiolist")]
        self._head += [f"pin: {sensor.entry}", f"model: {self._model}"]
        self._head += [f"{name}: {sensor[name]}" for name in _SETTINGS]

    @contextmanager
    def running(self) -> Iterator[None]:
        """Has the sensor measure after each rest. The caller must hold `driver.edit_lock`."""
        with measuring.override_settings(self._sensor, keeps_measuring=True) as overrides:
            self._needed |= overrides
            # Any write of the model makes the driver forget, and number its tries from 0.
            driver.set_value(self._sensor, "model", self._model)
            yield

    def take_more(self) -> None:
        """Adds the tries of the next moment. Raises Error if the recording cannot go on."""
        if len(self.tries) == 2:
            wire.request_rise_time(self._sensor)
        self._collect()
        for name, value in self._needed.items():
            if self._sensor[name] != value:
                raise Error(f"another program, such as dht-config, has changed {name}")
        time.sleep(_LOOK_EVERY_S)

    def _latest(self) -> list[str]:
        return sysfs.debug(f"dht{self._sensor.number}/tries")

    def _collect(self) -> None:
        for row in self._latest():
            number = int(row.split()[1])
            if number == len(self.tries):
                self.tries.append(row)
            elif self.tries[number:][:1] != [row]:
                raise Error("the sensor was changed, or tries were missed")

    @property
    def _verdicts(self) -> Counter[str]:
        return Counter(row.rpartition("= ")[2].split()[0] for row in self.tries)

    @property
    def good(self) -> int:
        """How many tries gave a reading."""
        return sum(self._verdicts[verdict] for verdict in _GOOD)

    def text(self) -> str:
        """Returns the recording as its file has it."""
        return "".join(f"{row}\n" for row in [*self._head, *self.tries, f"end {len(self.tries)}"])

    def summary(self) -> Iterator[str]:
        """Yields sentences on how the tries, the wire and the Pi did."""
        counts = ", ".join(f"{count} {name}" for name, count in self._verdicts.most_common())
        yield f"{self.good} of {len(self.tries)} tries gave a reading: {counts or 'none was made'}."
        line = wire.reliable_estimates(self._sensor)
        if line.flaws:
            yield f"The wire has flaws: {' and '.join(line.flaws)}."
        else:
            yield "The wire is sound." if line.is_known else "Too few were read to judge the wire."
        if line.late_percent is not None:
            pace = "is busy" if line.is_served_late else "keeps up"
            yield f"The Pi {pace}: it noticed {line.late_percent} % of the edges late."
