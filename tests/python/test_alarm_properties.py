# SPDX-License-Identifier: GPL-2.0
"""The service over random changes, outages, moves, reloads, power cuts and jumps of the clock.

Its files are real. The driver, the clock and the receivers are a model, which knows the truth.
"""

import os
import random
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pytest
from alarm_kit import NIGHT, view
from dht.alarms import log, receivers, state
from dht.alarms.observation import Moment, Observation, Status, Watch
from dht.alarms.outbox import TRIES_IN_TURN, Notice, Receiver
from dht.alarms.service import LOOK_EVERY_S, Paths, Service

KINDS = ("temp_max", "humidity_min", "fault")
STEADY, FLAKY, PROGRAM = "steady", "flaky", "program"
STEPS, SEEDS = 300, 15 * int(os.environ.get("EFFORT", "1"))
# Ten minutes for the longest pause, and some for what then waits.
CALM_STEPS = 160


@dataclass
class ModelSensor:
    id: str
    entry: str
    label: str
    causes: set[str] = field(default_factory=set)
    # The step from which the driver judges its alarms again.
    judged_from: int = 0
    is_removed: bool = False


class Truth(NamedTuple):
    is_raised: bool
    step: int


class Word(NamedTuple):
    sensor_id: str
    kind: str
    name: str
    truth: Truth
    # Whether the driver had raised it anew, or the receiver had failed often at that sensor.
    may_be_out_of_turn: bool


@dataclass
class ModelDelivery:
    world: "World"
    receiver: str
    word: Word
    ends_at: int

    @property
    def is_over(self) -> bool:
        return self.world.step >= self.ends_at

    def wait(self) -> str:
        return self.world.arrive(self)

    def cancel(self) -> None:
        raise AssertionError("no receiver is removed, and the power is cut without warning")


class ServiceInModel(Service):
    world: "World"

    def _start(self, receiver: Receiver, notice: Notice, now: Moment) -> None:
        if notice.alarm.kind in KINDS:
            self._deliveries[receiver.name] = self.world.send(Path(receiver.name).name, notice)
        else:
            assert notice.alarm.kind == "off", "no watch has lapsed for as long as a minute"
            self._finish(receiver.name, "")


class World:
    def __init__(self, seed: int, folder: Path) -> None:
        self.random = random.Random(seed)
        self.paths = Paths(folder / "alarms", folder / "receivers.json", folder)
        receivers.write(
            [Receiver(name, "json://x") for name in (STEADY, FLAKY)], self.paths.services
        )
        (folder / PROGRAM).touch(0o755)
        self.sensors = [ModelSensor(f"gpio{pin}", str(pin), f"room{pin}") for pin in (4, 5, 6)]
        self.truth: dict[tuple[str, str], Truth] = defaultdict(lambda: Truth(False, -1))
        self.heard: dict[str, list[Word]] = defaultdict(list)
        self.failures: dict[tuple[str, str], int] = defaultdict(int)
        self.down: set[str] = set()
        self.step = self.loaded_from = self.booted_at = self.raisings = 0
        self.clock_error, self.is_calm = 0.0, False
        self._boot()

    def _boot(self) -> None:
        self.booted_at, self.on_the_way = self.step, {}
        self.service = ServiceInModel(self.paths)
        self.service.world = self

    def disturb(self) -> None:
        rng, sensor = self.random, self.random.choice(self.sensors)
        weights = {"nothing": 150, "change": 50, "outage": 12, "move": 4, "label": 4}
        weights |= {"reload": 2, "cut": 4, "clock": 2, "remove": 0.4}
        (event,) = rng.choices(list(weights), list(weights.values()))
        if event == "change":
            sensor.causes ^= {rng.choice(KINDS)}
        elif event == "outage":
            self.down ^= {rng.choice((FLAKY, PROGRAM))}
        elif event == "move":
            sensor.entry, sensor.judged_from = str(100 + self.step), self.step + rng.randint(1, 4)
        elif event == "label":
            sensor.label = rng.choice(["", f"{sensor.id}a", f"{sensor.id}b"])
        elif event == "clock":
            self.clock_error = rng.choice([0, 0, -NIGHT, -3600, 86400])
        elif event == "remove":
            sensor.is_removed = True
        elif event in ("reload", "cut") and self.step > self.loaded_from:
            self.loaded_from = self.step + rng.randint(0, 5)
            for each in self.sensors:
                each.judged_from = self.loaded_from + rng.randint(1, 4)
            if event == "cut":
                # What was on its way may have arrived, and the service does not know.
                for delivery in list(self.on_the_way.values()):
                    if rng.random() < 0.5:
                        self.arrive(delivery)
                self._boot()

    def advance(self) -> None:
        self.step += 1
        is_loaded = self.step >= self.loaded_from
        observation = Observation({}, {}, is_loaded)
        for sensor in self.sensors:
            statuses = {kind: self._judge(sensor, kind) for kind in KINDS}
            if not sensor.is_removed:
                names = {"id": sensor.id, "entry": sensor.entry, "label": sensor.label}
                limits = {"temp_max": 5.0, "humidity_min": 5.0}
                observation.watches[sensor.id] = Watch(**names, limits=limits)
                if is_loaded:
                    observation.sensors[sensor.id] = view(statuses, **names)
        uptime = (self.step - self.booted_at) * LOOK_EVERY_S
        clock = NIGHT + self.step * LOOK_EVERY_S + self.clock_error
        self.service.step(Moment(f"boot{self.booted_at}", uptime, clock), observation)

    def _judge(self, sensor: ModelSensor, kind: str) -> Status:
        limit = None if kind == "fault" else 5.0
        if self.step < sensor.judged_from and not sensor.is_removed:
            return Status("unknown", limit=limit)
        is_raised = kind in sensor.causes and not sensor.is_removed
        if is_raised != self.truth[sensor.id, kind].is_raised:
            self.truth[sensor.id, kind] = Truth(is_raised, self.step)
            self.raisings += is_raised
        return Status("raised" if is_raised else "ok", limit=limit)

    def send(self, receiver: str, notice: Notice) -> ModelDelivery:
        alarm = notice.alarm
        truth = self.truth[alarm.sensor_id, alarm.kind]
        is_removed = any(it.id == alarm.sensor_id and it.is_removed for it in self.sensors)
        # A sensor that has been removed is waited for a little.
        assert alarm.is_raised == truth.is_raised or (is_removed and alarm.is_raised)
        assert receiver not in self.on_the_way
        is_odd = receiver == PROGRAM and (
            bool(alarm.renewal or alarm.former_labels)
            or self.failures[receiver, alarm.sensor_id] >= TRIES_IN_TURN
        )
        told = truth._replace(is_raised=alarm.is_raised)
        word = Word(alarm.sensor_id, alarm.kind, notice.label, told, is_odd or is_removed)
        # Some hang until they are ended.
        steps = 1 if receiver == STEADY or self.is_calm else self.random.choice([1] * 20 + [3, 24])
        self.on_the_way[receiver] = ModelDelivery(self, receiver, word, self.step + steps)
        return self.on_the_way[receiver]

    def arrive(self, delivery: ModelDelivery) -> str:
        del self.on_the_way[delivery.receiver]
        if delivery.receiver in self.down:
            self.failures[delivery.receiver, delivery.word.sensor_id] += 1
            return "no network"
        self.heard[delivery.receiver].append(delivery.word)
        return ""


@pytest.mark.parametrize("seed", range(SEEDS))
def test_each_receiver_hears_the_truth_in_order(seed: int, tmp_path: Path) -> None:
    world = World(seed, tmp_path)
    for _ in range(STEPS):
        world.disturb()
        world.advance()
    world.is_calm = True
    # The others stay down or hang, and that must not keep the steady one waiting.
    for _ in range(40):
        world.advance()
    assert_last_words_are_true(world, STEADY)
    world.down.clear()
    for _ in range(CALM_STEPS):
        world.advance()

    for receiver in (STEADY, FLAKY, PROGRAM):
        assert_last_words_are_true(world, receiver)
        for sensor in world.sensors:
            words = [word for word in world.heard[receiver] if word.sensor_id == sensor.id]
            steps = [word.truth.step for word in words if not word.may_be_out_of_turn]
            assert steps == sorted(steps), receiver
    # A fan that knows its sensor by a name stops, whatever the sensor is called by now.
    by_name = {word[:3]: word.truth.is_raised for word in world.heard[PROGRAM]}
    assert [key for key, is_on in by_name.items() if is_on > world.truth[key[:2]].is_raised] == []
    assert all(alarm.is_raised for alarm in state.read(world.paths.folder).alarms)
    logged = [alarm for alarm in log.read(world.paths.folder) if alarm.kind in KINDS]
    assert len(logged) == world.raisings > 0


def assert_last_words_are_true(world: World, receiver: str) -> None:
    last = {word[:2]: word.truth.is_raised for word in world.heard[receiver]}
    told = {key for key, is_raised in last.items() if is_raised}
    assert told == {key for key, truth in world.truth.items() if truth.is_raised}, receiver
