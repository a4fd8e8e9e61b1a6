# SPDX-License-Identifier: GPL-2.0
"""Made-up observations for the tests of alarms, and a clock that a test moves."""

import time
from dataclasses import replace

from dht.alarms import wording
from dht.alarms.dispatcher import Dispatcher
from dht.alarms.observation import OK, UNSET, Moment, Observation, SensorView, Status, Watch
from dht.alarms.outbox import Notice, Receiver
from dht.alarms.service import LOOK_EVERY_S
from dht.alarms.state import State
from dht.sensor import LIMITS

# 03:12 by the local clock.
NIGHT = time.mktime((2026, 3, 5, 3, 12, 0, 0, 0, -1))
PHONE, PROGRAM = Receiver("phone", "json://127.0.0.1"), Receiver("/etc/dht/alarm.d/fan")
WARM, COLD = Status("raised", 0, -15.0, -8.0), Status(OK, limit=-15.0)


def view(statuses: dict[str, Status], **facts: object) -> SensorView:
    """By default the sensor `freezer` on pin 4, at -8.0 °C."""
    usual = dict.fromkeys(LIMITS, Status(UNSET)) | {"fault": Status(OK), "frozen": Status(OK)}
    return SensorView("gpio4", "4", "freezer", 0, usual | statuses, (-8.0, 40.0))._replace(**facts)


def watch(**limits: float | None) -> Watch:
    return Watch("gpio4", "4", "freezer", limits)


def seen(*things: SensorView | Watch, is_loaded: bool = True) -> Observation:
    sensors = {each.id: each for each in things if isinstance(each, SensorView)}
    return Observation(sensors, {it.id: it for it in things if isinstance(it, Watch)}, is_loaded)


class Pi:
    """A dispatcher whose deliveries take no time."""

    def __init__(self, *receivers: Receiver) -> None:
        self.receivers = [replace(each) for each in receivers]
        self.now = Moment("boot0", 30, NIGHT)
        self.dispatcher = Dispatcher(State(), [])
        self.quiet: frozenset[int] = frozenset()
        # The uptime of each try.
        self.tries: list[float] = []

    def takes(self, _notice: Notice) -> bool:
        return True

    def reboot(self, clock: float) -> None:
        self.now = Moment(f"{self.now.boot}+", 30, clock + 30)
        self.dispatcher = Dispatcher(self.dispatcher.state, self.dispatcher.past)

    def set_clock(self, clock: float) -> None:
        self.now = self.now._replace(time=clock)

    def notices(self, observation: Observation, seconds: float = LOOK_EVERY_S) -> list[Notice]:
        """Lets that time pass. Returns what has been delivered."""
        delivered, dispatcher = [], self.dispatcher
        for _ in range(round(seconds / LOOK_EVERY_S)):
            dispatcher.set_time(self.now)
            dispatcher.set_receivers(self.receivers)
            dispatcher.observe(observation)
            while due := dispatcher.due(self.quiet):
                for receiver, notice in due:
                    self.tries.append(self.now.uptime)
                    delivered += [notice] * (is_taken := self.takes(notice))
                    dispatcher.finish(receiver.name, "" if is_taken else "no network")
            boot, uptime, clock, _ = self.now
            self.now = Moment(boot, uptime + LOOK_EVERY_S, clock + LOOK_EVERY_S)
        return delivered

    def messages(self, observation: Observation, seconds: float = LOOK_EVERY_S) -> list[str]:
        return [
            wording.message(notice.alarm, self.now.time, is_reminder=notice.is_reminder)
            for notice in self.notices(observation, seconds)
        ]

    def calls(self, observation: Observation, seconds: float = LOOK_EVERY_S) -> list[str]:
        return [
            f"{it.name} {it.alarm.kind} {'raised' if it.alarm.is_raised else 'cleared'}"
            for it in self.notices(observation, seconds)
        ]
