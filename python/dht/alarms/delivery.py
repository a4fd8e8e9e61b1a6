# SPDX-License-Identifier: GPL-2.0
"""One try at telling a receiver, in a process of its own."""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress

from . import wording
from .observation import SensorView
from .outbox import Notice

# After this, a program or a service is taken to hang. dist/alarm has the same limit.
TIME_LIMIT_S = 120
_TIMED_OUT, _CANNOT_RUN = (124, -signal.SIGKILL), (126, 127)
_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"


class Delivery:
    """Raises OSError if the process cannot be started."""

    def __init__(self, command: list[str], variables: dict[str, str], request: str = "") -> None:
        # A URL on the command line or in the environment could be seen with ps.
        with open(os.memfd_create("request"), "w+") as stdin:
            stdin.write(request)
            stdin.seek(0)
            self._process = subprocess.Popen(
                ["timeout", "--kill-after=5", str(TIME_LIMIT_S), *command],
                stdin=stdin,
                stdout=subprocess.PIPE if request else None,
                stderr=subprocess.DEVNULL if request else None,
                env=variables,
                cwd="/",
                # The service blocks the signals that it waits for, and has no threads.
                preexec_fn=lambda: signal.pthread_sigmask(signal.SIG_SETMASK, ()),  # noqa: PLW1509
            )

    @property
    def is_over(self) -> bool:
        return self._process.poll() is not None

    def wait(self) -> str:
        """Returns why it has failed, or ""."""
        output, status = self._process.communicate()[0], self._process.returncode
        if status in _TIMED_OUT:
            return f"it was ended after {TIME_LIMIT_S} s, or killed"
        if status in _CANNOT_RUN:
            return f"it could not be run, or lacks a command (status {status})"
        last_line = (output or b"").decode(errors="replace").strip().rpartition("\n")[2]
        return (last_line or f"it ended with status {status}") if status else ""

    def cancel(self) -> None:
        with suppress(OSError):
            self._process.terminate()


def send_message(url: str, text: str, *, is_bad_news: bool = False) -> Delivery:
    """Starts sender.py. Raises OSError."""
    command = [sys.executable, "-m", f"{__package__}.sender"]
    # So that it finds the packages that this process does.
    variables = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    return Delivery(command, variables, json.dumps([url, text, is_bad_news]))


def run_program(path: str, notice: Notice, sensor: SensorView | None) -> Delivery:
    """Starts a program with the variables of docs/alarms.md. Raises OSError."""

    def number(value: float | None) -> str:
        return "" if value is None else f"{value:.1f}"

    alarm = notice.alarm
    has_limit = alarm.is_raised or not alarm.reason
    variables = {
        "DHT_ALARM": alarm.kind,
        "DHT_STATE": "raised" if alarm.is_raised else "cleared",
        "DHT_TIME": wording.iso_time(alarm.start if alarm.end is None else alarm.end),
        "DHT_ID": alarm.sensor_id,
        "DHT_NAME": notice.name,
        "DHT_LABEL": notice.label,
        "DHT_GPIO": alarm.entry,
        # The number of a sensor that has gone may be another's by now.
        "DHT_DEVICE": f"/dev/dht{sensor.number}" if sensor else "",
        "DHT_LIMIT": number(alarm.limit if has_limit else None),
        "DHT_TEMPERATURE": number(alarm.temperature),
        "DHT_HUMIDITY": number(alarm.humidity),
    }
    # A label is UTF-8, also where the system's locale has another encoding.
    variables = {name: os.fsdecode(text.encode()) for name, text in variables.items()}
    return Delivery([path], {**os.environ, "PATH": _PATH, **variables})
