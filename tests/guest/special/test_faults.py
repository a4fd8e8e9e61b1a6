# SPDX-License-Identifier: GPL-2.0
"""Failing allocations, leaks, and suspend. For the debug kernel."""

import itertools
import os
import re
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from kit import driver, system
from kit.checks import OK, in_background
from kit.driver import Device
from kit.kernel_log import KernelLog
from kit.simulator import Line

FAILSLAB = Path("/sys/kernel/debug/failslab")
# The kernel's loader warns when it has no memory for a module's jump labels.
REPORT = re.compile(r"BUG|WARNING(?!.*kernel/jump_label.c)|INFO:")


def failing_each_allocation(action: Callable[[], object], log: KernelLog) -> Iterator[bool]:
    """Runs `action` with its first allocation failing, then its second, until it makes no more.

    Yields whether it succeeded, as it may where the kernel does without.
    """
    driver.write(FAILSLAB / "ignore-gfp-wait", 0)
    driver.write(FAILSLAB / "verbose", 0)
    countdown = os.open("/proc/thread-self/fail-nth", os.O_RDWR)
    for nth in itertools.count(1):
        os.write(countdown, str(nth).encode())
        try:
            action()
            succeeded = True
        except OSError:
            succeeded = False
        left = int(os.pread(countdown, 32, 0))
        os.write(countdown, b"0")
        assert [line for line in log.take() if REPORT.search(line)] == []
        yield succeeded
        if left:
            break
    os.close(countdown)
    assert succeeded
    assert nth > 100


def test_each_allocation_failing_during_load(log: KernelLog) -> None:
    system.load_simulator()
    system.load("industrialio")
    Line(17).plug(19.7, 38.2)
    for succeeded in failing_each_allocation(system.prepare_load("dht", "gpiolist=17"), log):
        if succeeded:
            assert Device(0).read_rested() == OK
            system.unload("dht")
        assert not driver.CLASS.exists()
        assert not Path("/sys/devices/platform/dht_sensor.17").exists()


def test_each_allocation_failing_during_a_list_change(log: KernelLog) -> None:
    system.load_simulator()
    system.load("industrialio")
    system.load("dht", "gpiolist=17")
    Line(17).plug(19.7, 38.2)
    Device(0)["label"] = "old"
    with driver.GPIOLIST.open("wb", buffering=0) as file:
        for succeeded in failing_each_allocation(lambda: os.pwrite(file.fileno(), b"4 17", 0), log):
            if succeeded:
                assert driver.get_list() == "4 17"
                driver.set_list("17")
            assert (driver.get_list(), Device(0)["label"], Device(0).read_rested()) == (
                "17",
                "old",
                OK,
            )
            assert not Device(1).folder.exists()


def test_cycles_of_load_configure_read_and_unload() -> None:
    system.load_simulator()
    system.load("industrialio")
    Line(17).plug(19.7, 38.2)
    Line(17)["rest_ms"] = 0
    load = system.prepare_load("dht", "gpiolist=17")
    for _ in range(100 * system.EFFORT):
        load()
        Device(0)["label"], Device(0)["sample_ms"] = "cycle", 1000
        assert Device(0).read() == OK
        system.unload("dht")


def test_suspend_in_the_middle_of_a_measurement(device: Device, line: Line) -> None:
    # QEMU has nothing to wake the guest, so the kernel turns back once the devices are suspended.
    driver.write("/sys/module/suspend/parameters/pm_test_delay", 1)
    driver.write("/sys/power/pm_test", "devices")
    line.play_first((line.part.levels(b"\1\2\3\4\5"), ()))
    waiting = in_background(device.read)
    driver.write("/sys/power/state", "freeze")
    assert waiting.result() == OK

    device["sample_ms"] = 2000
    driver.write("/sys/power/state", "freeze")
    newer = line.measure(1.0, 20.0)
    time.sleep(5)
    assert (device.read(), driver.read("/sys/power/suspend_stats/success")) == (newer, "2\n")
