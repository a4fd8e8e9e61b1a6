# SPDX-License-Identifier: GPL-2.0
"""Readers on every interface against every kind of change, on four CPUs in real time.

The simulator's timing is ragged here, so reads may fail. They may not be wrong, hang, or leave
anything in the kernel log.
"""

import contextlib
import errno
import multiprocessing
import os
import random
import re
import select
import signal
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from kit import driver, simulator, system
from kit.checks import OK
from kit.driver import Device
from kit.kernel_log import KernelLog
from kit.simulator import Line

PINS = (4, 5, 17, 22)
LINES = {OK, "ChecksumError\n", "ReadTooSoon\n", "IOError\n", "NotRead\n"}
SETTINGS = {
    "model": ["auto", "dht22", "si7021"],
    "retries": [0, 2],
    "interval_ms": [100, 300],
    "sample_ms": [0, 100],
    "too_soon": ["error", "cached", "wait"],
    "hold_ms": [0, 1000],
    "max_age_ms": [0, 50],
    "label": ["a", ""],
    "enabled": [0, 1, 1],
    "power_gpio": ["", 26],
    "id": ["one", ""],
    "temp_min": ["", 10, "50F"],
    "temp_max": ["", 10, 25, "15C"],
    "humidity_max": ["", 30],
    "temp_delay": [0, 0, 1],
    "reset": [1, "label", "temp_max"],
}
# No minimum here is above a maximum of SETTINGS, so that no write is refused for crossing one.
HWMON_VALUES = {
    "temp1_min": [-273_100, 5000],
    "temp1_max": [10_000, 15_000, 999_900],
    "humidity1_max": [30_000, 100_000],
    "humidity1_min": [0, 20_000],
    "temp1_max_hyst": [9000],
    "update_interval": [0, 300],
}
ALARMS = {"temp_min", "temp_max", "humidity_min", "humidity_max", "fault"}
# What a file may answer while its sensor, its chip or the module comes and goes.
IN_FLUX = {
    errno.ENOENT,
    errno.ENODEV,
    errno.EIO,
    errno.ETIMEDOUT,
    errno.ENODATA,
    errno.EAGAIN,
    errno.EBUSY,
    errno.ENXIO,
}

# What a change that loses its race logs. The last is gpiolib's word for a chip that has just gone.
REFUSALS = re.compile(
    "(pin in use|no such pin|has been removed|the entry is none|needs temp_max to be set first"
    "|driver dht failed with error -16|cannot find GPIO chip .*deferring)$"
)

Step = Callable[[random.Random], None]


def some_device(chance: random.Random) -> Device:
    return Device(chance.randrange(3))


def read_device(chance: random.Random) -> None:
    with open(some_device(chance).path, "rb", buffering=0) as file:
        assert b"".join(iter(lambda: file.read(chance.choice([1, 99])), b"")).decode() in LINES


def poll_device(chance: random.Random) -> None:
    with open(some_device(chance).path, "rb", buffering=0) as file, select.epoll() as poller:
        os.set_blocking(file.fileno(), False)
        poller.register(file)
        poller.poll(0.05)
        assert os.read(file.fileno(), 99).decode() in LINES


def read_files(chance: random.Random) -> None:
    parent = Path(f"/sys/devices/platform/dht_sensor.{chance.choice(PINS)}")
    device = some_device(chance)
    for file in (driver.GPIOLIST, device.folder / "stats/frames", device.debug / "last_failure"):
        assert driver.read(file).endswith("\n")
    for file in [*parent.glob("hwmon/*/temp1_input"), *parent.glob("iio*/in_temp_input")]:
        assert driver.read(file) == "19700\n"


def kill_a_reader(chance: random.Random) -> None:
    path = some_device(chance).path
    if (reader := os.fork()) == 0:
        with contextlib.suppress(OSError):
            while True:
                driver.read(path)
        os._exit(0)
    time.sleep(chance.uniform(0, 0.1))
    os.kill(reader, signal.SIGKILL)
    os.waitpid(reader, 0)


def change_setting(chance: random.Random) -> None:
    name = chance.choice(list(SETTINGS))
    try:
        some_device(chance)[name] = chance.choice(SETTINGS[name])
    except OSError as error:
        # The power pin does not exist while its chip is away.
        if name != "power_gpio" or error.errno != errno.EINVAL:
            raise


def write_hwmon(chance: random.Random) -> None:
    name = chance.choice(list(HWMON_VALUES))
    for file in Path("/sys/devices/platform").glob(f"dht_sensor.*/hwmon/*/{name}"):
        try:
            driver.write(file, chance.choice(HWMON_VALUES[name]))
        except OSError as error:
            # Another process may have taken the limit away.
            if not name.endswith("_hyst") or error.errno != errno.EINVAL:
                raise


def poll_alarms(chance: random.Random) -> None:
    folder = some_device(chance).folder
    flags = Path("/sys/devices/platform").glob("dht_sensor.*/hwmon/*/temp1_max_alarm")
    with contextlib.ExitStack() as stack:
        paths = [folder / "alarms", folder / "pending", folder / "alarm_states", *flags]
        files = [stack.enter_context(path.open("rb", buffering=0)) for path in paths]
        for _ in range(3):
            alarms, pending, states, *_ = (os.pread(it.fileno(), 999, 0).decode() for it in files)
            assert {*alarms.split(), *pending.split()} <= ALARMS
            assert {row.split()[0] for row in states.splitlines()} == ALARMS
            select.select([], [], files, 0.1)


def relabel(chance: random.Random) -> None:
    """Each write sends a uevent from /dev/dht2, until a shorter list removes that."""
    folder = Device(2).folder

    def existing(path: str, flags: int) -> int:
        # sysfs answers an attempt to create a file with EACCES.
        return os.open(path, flags & ~os.O_CREAT)

    with (
        open(folder / "label", "wb", 0, opener=existing) as label,
        open(folder / "reset", "wb", 0, opener=existing) as reset,
    ):
        for number in range(200):
            label.write(b"%d" % number)
            if chance.random() < 0.2:
                reset.write(b"label")


def grow_and_shrink(chance: random.Random) -> None:
    driver.set_list("4 5 17")
    Device(2)["interval_ms"], Device(2)["temp_max"] = 100, 10
    time.sleep(chance.uniform(0.05, 0.3))
    # The sensor either goes with its number, or moves to another.
    driver.set_list(chance.choice(["4 5", "17 4"]))


def change_list(chance: random.Random) -> None:
    pins = chance.sample([*map(str, PINS), "none"], chance.randint(1, 4))
    driver.set_list(" ".join(pins))
    for number, pin in enumerate(pins):
        if pin != "none":
            Device(number)["interval_ms"] = 100


def rebind_overlay(chance: random.Random) -> None:
    driver.write(f"/sys/bus/platform/drivers/dht/{chance.choice(['bind', 'unbind'])}", "dht@11")


def rebind_chip(chance: random.Random) -> None:
    driver.write(simulator.DRIVER / "unbind", "simulator")
    time.sleep(chance.uniform(0, 0.2))
    driver.write(simulator.DRIVER / "bind", "simulator")
    plug_all()


def reload(_chance: random.Random) -> None:
    # Open devices keep the module, so it takes a while to find a gap.
    system.unload("dht")
    system.load("dht", "gpiolist=4,5")


def plug_all() -> None:
    for pin in PINS:
        Line(pin).plug(19.7, 38.2)
        Line(pin)["rest_ms"] = 0


def attempt(step: Step, chance: random.Random) -> bool:
    try:
        step(chance)
    except OSError as error:
        if error.errno not in IN_FLUX:
            raise
        return False
    finally:
        time.sleep(chance.uniform(0, 0.05))
    return True


@contextlib.contextmanager
def meanwhile(*steps: Step, user: int = 0) -> Iterator[None]:
    """Repeats each step in a process of its own."""
    context = multiprocessing.get_context("fork")
    stop = context.RawValue("b", 0)

    def repeat(seed: int, step: Step) -> None:
        os.setuid(user)
        chance = random.Random(seed)
        while not stop.value:
            attempt(step, chance)

    processes = [
        context.Process(target=repeat, args=pair, daemon=True) for pair in enumerate(steps)
    ]
    for process in processes:
        process.start()
    try:
        yield
    finally:
        stop.value = 1
        for process in processes:
            process.join(120)
    assert [process.exitcode for process in processes] == [0] * len(steps)


@pytest.fixture
def board(log: KernelLog) -> Iterator[None]:
    system.load_simulator(devicetree=True, undisturbed=False)
    plug_all()
    system.load("industrialio")
    system.load("dht", "gpiolist=4,5")
    yield
    unexpected = [line for line in log.take() if not REFUSALS.search(line)]
    assert not unexpected, "\n".join(unexpected)


@pytest.mark.parametrize(
    ("change", "others"),
    [
        (change_list, (read_device, poll_device, kill_a_reader, change_setting)),
        (change_list, (change_setting, change_setting, write_hwmon, poll_alarms)),
        (grow_and_shrink, (relabel, relabel, relabel, poll_alarms)),
        (rebind_overlay, (read_device, poll_device, change_list)),
        (rebind_chip, (read_device, change_list, change_setting)),
        (reload, (change_list, change_setting, rebind_overlay, poll_device, write_hwmon)),
    ],
    ids=["list", "limits", "label", "overlay", "chip", "unload"],
)
def test_readers_against(board: None, change: Step, others: tuple[Step, ...]) -> None:
    chance, wanted, done = random.Random(99), 12 * system.EFFORT, 0
    with meanwhile(read_files, *others):
        for _ in range(200 * wanted):
            done += attempt(change, chance)
            if done == wanted:
                break
    assert done == wanted

    driver.set_list("")
    driver.set_list(5)
    pulses = Line(5)["pulses"]
    assert Device(0).read() in LINES
    assert Line(5)["pulses"] > pulses


def test_an_ordinary_user_cannot_hurry_a_sensor_or_fill_the_log(device: Device, line: Line) -> None:
    def try_to_write(_chance: random.Random) -> None:
        with pytest.raises(PermissionError):
            driver.set_list("nonsense")

    def read_hwmon(_chance: random.Random) -> None:
        driver.read(driver.hwmon(17) / "humidity1_input")

    device["model"], device["too_soon"], device["interval_ms"] = "dht22", "wait", 500
    line["rest_ms"] = 0
    started = time.monotonic()
    with meanwhile(
        read_device,
        read_device,
        poll_device,
        kill_a_reader,
        read_hwmon,
        try_to_write,
        user=system.USER,
    ):
        time.sleep(4 * system.EFFORT)
    tries = (time.monotonic() - started) / 0.5 + 1
    assert 1 < int(device["stats/frames"]) <= tries
    # Where the host stalls the guest for a whole reply, the try goes on to its second pulse.
    assert line["replies"] <= 2 * tries
