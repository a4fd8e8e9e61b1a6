# SPDX-License-Identifier: GPL-2.0
"""Records as text. Each format imports what it needs, to keep the command's start quick."""

from __future__ import annotations

from argparse import Namespace

from ..reading import to_fahrenheit
from ..results import ReadResult
from ..sensor import Sensor, offsets


class Table:
    """Prints rows as they come, under one heading."""

    def __init__(
        self,
        sensors: list[Sensor],
        *,
        fahrenheit: bool = False,
        timed: bool = False,
        with_limits: bool = False,
    ) -> None:
        self._label_width = max(map(len, ["LABEL", *(sensor.label for sensor in sensors)]))
        self._notes = {} if timed else {sensor.entry: offsets(sensor) for sensor in sensors}
        if with_limits:
            from .limits import summary

            for sensor in sensors:
                notes = self._notes[sensor.entry], summary(sensor, fahrenheit)
                self._notes[sensor.entry] = "; ".join(filter(None, notes))
        self._fahrenheit, self._timed = fahrenheit, timed
        self._has_heading = False

    def write(self, result: ReadResult) -> None:
        if not self._has_heading:
            self._row("TIME", "DEVICE", "PIN", "LABEL", "MODEL", "TEMPERATURE  HUMIDITY")
            self._has_heading = True
        clock = result.time.partition("T")[2][:8]
        device, values = f"dht{result.number}", self._values(result)
        if result.alarms:
            values += f"  ALARM: {', '.join(result.alarms)}"
        if note := self._notes.get(result.entry):
            values += f"  ({note})"
        self._row(clock, device, result.entry, result.label, result.model, values)

    def _values(self, result: ReadResult) -> str:
        if result.temperature is None or result.humidity is None:
            return f"no reading: {result.error}"
        degrees, unit = result.temperature, "C"
        if self._fahrenheit:
            degrees, unit = to_fahrenheit(degrees), "F"
        return f"{degrees:8.1f} °{unit}  {result.humidity:6.1f} %"

    def _row(self, clock: str, device: str, pin: str, label: str, model: str, values: str) -> None:
        row = f"{device:6}  {pin:5}  {label:{self._label_width}}  {model:6}  {values}"
        print(f"{clock:8}  {row}" if self._timed else row, flush=True)


class JsonLines:
    def write(self, result: ReadResult) -> None:
        import json

        print(json.dumps(result.json_fields()), flush=True)


class Csv:
    def __init__(self) -> None:
        from ..logs.layout import Layout

        self._layout = Layout()
        print(self._layout.heading(), end="")

    def write(self, result: ReadResult) -> None:
        print(self._layout.row(result), end="", flush=True)


def print_columns(rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def print_json_array(results: list[ReadResult]) -> None:
    import json

    print(json.dumps([result.json_fields() for result in results], indent=2))


def output_for(
    options: Namespace, sensors: list[Sensor], *, timed: bool = False, with_limits: bool = False
) -> Table | JsonLines | Csv:
    """Returns the writer for the format that the options ask for."""
    if options.json:
        return JsonLines()
    if options.csv:
        return Csv()
    return Table(sensors, fahrenheit=options.fahrenheit, timed=timed, with_limits=with_limits)
