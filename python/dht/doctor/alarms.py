# SPDX-License-Identifier: GPL-2.0
"""Would an alarm arrive, and has a sensor frozen?"""

from __future__ import annotations

import importlib.util
import shlex
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress

from .. import entries
from ..alarms import process, receivers, sender, sensors, state, storage, wording
from ..alarms.alarm import FROZEN
from ..alarms.observation import RAISED
from ..errors import Error
from ..hints import with_sudo
from ..sensor import Sensor
from .finding import Finding, Verdict

_JOURNAL = "The details are in: sudo journalctl -t dht-alarm"


def examine(chosen: Sequence[Sensor]) -> Iterator[Finding]:
    """Anyone can run this. It reports on the chosen sensors, and on every receiver."""
    try:
        kept = state.read()
    except (Error, OSError) as error:
        yield Finding(Verdict.FAULT, str(error), ["Run: sudo systemctl restart dht-alarms"])
        kept = state.State()
    if chosen:
        yield from _frozen({sensor.entry for sensor in chosen}, kept)
    yield from _receivers(kept)


def _frozen(chosen: set[str], kept: state.State) -> Iterator[Finding]:
    # The driver counts anew after a boot, and the service remembers.
    remembered = {alarm.sensor_id for alarm in kept.raised if alarm.kind == FROZEN}
    for sensor in sensors.read_all().values():
        status = sensor.statuses.get(FROZEN)
        is_frozen = status and (status.state == RAISED or sensor.id in remembered)
        if status and is_frozen and sensor.entry in chosen:
            name = sensor.label or entries.name(sensor.entry)
            length = f" in {wording.duration(status.seconds)}" * (status.state == RAISED)
            switch_off = with_sudo(f"add {shlex.quote(sensor.entry)} --set frozen_after=0")
            steps = [
                "Breathe on it. If the humidity does not rise, unplug its power for a moment.",
                f"If the air really is that steady, run: {switch_off}",
            ]
            text = f"{name} may have frozen: its two values have not changed{length}"
            yield Finding(Verdict.NOTE, text, steps)


def _receivers(kept: state.State) -> Iterator[Finding]:
    has_services = any(not name.startswith("/") for name in kept.receivers)
    try:
        with suppress(PermissionError):
            has_services = bool(receivers.read())
    except (Error, OSError) as error:
        step = f"Restore it, or delete it and run: {with_sudo('notify add')}"
        yield Finding(Verdict.FAULT, str(error), [step])
    if not process.is_running():
        if has_services or receivers.programs():
            # Without the service, udev still runs each program once.
            verdict = Verdict.FAULT if has_services else Verdict.NOTE
            yield Finding(verdict, process.NOT_RUNNING, [f"Run: {process.HOW_TO_START}", _JOURNAL])
        return
    # A virtual environment does not show what the service's Python has.
    if has_services and sys.prefix == sys.base_prefix and not importlib.util.find_spec("apprise"):
        yield Finding(Verdict.FAULT, "no message can be sent", [f"{sender.NO_APPRISE}."])
    if complaint := process.complaint():
        step = (
            f"Alarms still arrive, but a reboot loses them. Is the disk of {storage.FOLDER} full?"
        )
        yield Finding(Verdict.FAULT, f"the service dht-alarms {complaint}", [step])
    for name, record in kept.receivers.items():
        if record.error:
            tries = "1 try has" if record.failures == 1 else f"{record.failures} tries have"
            text = f"alarms do not reach {name}: {record.error} ({tries} failed)"
            yield Finding(Verdict.FAULT, text, _steps(name))
    if kept.receivers and not any(record.error for record in kept.receivers.values()):
        yield Finding(Verdict.OK, f"alarms go to {', '.join(kept.receivers)}")
    if kept.has_limits and not kept.receivers:
        step = f"For a message on your phone, run: {with_sudo('notify add')}"
        yield Finding(Verdict.NOTE, "there are limits, and alarms have no receiver", [step])


def _steps(name: str) -> list[str]:
    again = "It is tried again at least every ten minutes."
    if name.startswith("/"):
        return [
            "A program has to end with status 0, also when it has nothing to do.",
            _JOURNAL,
            again,
        ]
    return [f"Check the network, and then run: {with_sudo(f'notify test {name}')}", again]
