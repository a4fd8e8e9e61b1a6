# SPDX-License-Identifier: GPL-2.0
"""/dev/dhtN, as people and programs read it."""

import errno
import os
import select
import signal
import stat
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from kit import driver, system
from kit.checks import OK, fails_with, in_background
from kit.driver import Device
from kit.simulator import BOARD, Line

LUA_IN_FIVES = "local f = io.open(os.getenv('D')); for part in f:lines(5) do io.write(part) end"
READERS = {
    "cat": "cat $D",
    "dd": "dd if=$D bs=1 status=none",
    "bash": 'read -r line <$D; echo "$line"',
    "lua-5": f'lua -e "{LUA_IN_FIVES}"',
    "lua-line": "lua -e \"print(io.open(os.getenv('D')):read('*l'))\"",
}


@pytest.mark.parametrize("reader", READERS)
def test_an_ordinary_user_reads_three_sensors(trio: list[str], reader: str) -> None:
    assert system.shell(f"export D; for D in /dev/dht*; do {READERS[reader]}; done") == "".join(
        trio
    )


def test_lua_reads_five_bytes_and_the_next_read_is_too_soon(device: Device) -> None:
    script = "for _ = 1, 2 do local f = io.open('/dev/dht0'); print(f:read(5)); f:close() end"
    assert system.shell(f'lua -e "{script}"') == "Ok;19\nReadT\n"


def test_insmod_and_echo_need_no_other_module() -> None:
    system.load_simulator()
    expected = Line(4).plug(1.5, 99.9)
    system.shell("insmod /modules/dht.ko && echo 4 > /sys/class/dht/gpiolist", user=0)
    assert system.shell("cat /dev/dht0") == expected
    assert not system.is_loaded("industrialio")


def test_the_device_is_read_only(device: Device) -> None:
    assert os.stat(device.path).st_mode == stat.S_IFCHR | 0o444
    with fails_with(errno.EINVAL):
        driver.write(device.path, 1)


def test_opening_measures_nothing(device: Device, line: Line) -> None:
    with open(device.path, "rb", buffering=0) as file:
        assert file.read(0) == b""
        time.sleep(1)
    assert line["pulses"] == 0


@pytest.mark.parametrize("size", [1, 2, 12, 13, 14])
def test_reads_of_any_size_give_one_line(device: Device, size: int) -> None:
    with open(device.path, "rb", buffering=0) as file:
        assert b"".join(iter(lambda: file.read(size), b"")).decode() == OK
        assert file.read(size) == b""


def test_each_open_file_keeps_its_own_line(device: Device, line: Line) -> None:
    with open(device.path, "rb", buffering=0) as slow:
        start = slow.read(4)
        newer = line.measure(-30.0, 5.5)
        assert device.read_rested() == newer
        assert (start + slow.read(99)).decode() == OK


def test_offset_zero_takes_a_new_line(device: Device, line: Line) -> None:
    with open(device.path, "rb", buffering=0) as file:
        assert os.pread(file.fileno(), 4, 3) == b"19.7"
        assert os.pread(file.fileno(), 99, 1 << 40) == b""
        assert os.pread(file.fileno(), 99, 0) == b"ReadTooSoon\n"
        newer = line.measure(0.0, 100.0)
        driver.rest()
        assert file.read(99).decode() == newer
        file.seek(0)
        assert file.read(99) == b"ReadTooSoon\n"


def test_the_start_pulse_is_open_drain_and_the_interrupt_brief(device: Device, line: Line) -> None:
    assert device.read() == OK
    assert (line["pulses"], line["driven_high"], line["pulled_up"]) == (1, 0, 1)
    time.sleep(0.01)
    assert not line["unmasked"]
    assert not line["is_output"]


def test_the_start_pulse_survives_a_chip_whose_interrupt_makes_an_input(
    device: Device, line: Line
) -> None:
    BOARD["irq_makes_input"] = True
    assert [device.read(), device.read_rested(), line["pulses"]] == [OK, OK, 2]


def test_a_read_in_the_rest_time_is_too_soon(device: Device, line: Line) -> None:
    assert device.read() == OK
    time.sleep(1.8)
    assert device.read() == "ReadTooSoon\n"
    assert line["pulses"] == 1


def test_the_last_of_the_rest_is_waited_out(device: Device, line: Line) -> None:
    assert device.read() == OK
    time.sleep(1.92)
    assert device.read() == OK
    assert line["least_gap_ns"] >= 2e9


def test_a_two_second_timer_is_never_too_soon(device: Device) -> None:
    assert device.read() == OK
    started = time.monotonic()
    for tick in range(1, 30):
        time.sleep(max(0, started + 2 * tick - 0.04 * (tick % 2) - time.monotonic()))
        assert device.read() == OK


def test_readers_that_arrive_together_share_a_measurement(device: Device, line: Line) -> None:
    line.play_first((line.part.levels(b"\1\2\3\4\5"), ()))
    first = in_background(device.read)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(Device.read, [device] * 4)) == [OK] * 4
    assert (first.result(), line["replies"]) == (OK, 2)


def test_sensors_take_turns(trio: list[str]) -> None:
    BOARD["undisturbed"] = False
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda number: Device(number).read(), range(3))) == trio
    assert BOARD["overlaps"] == 0


def test_a_signal_ends_the_wait(device: Device) -> None:
    def interrupt(_signal: int, _frame: object) -> None:
        raise InterruptedError(errno.EINTR, "alarm")

    device["too_soon"], device["interval_ms"] = "wait", 60_000
    assert device.read() == OK
    signal.signal(signal.SIGALRM, interrupt)
    signal.alarm(1)
    with fails_with(errno.EINTR):
        device.read()
    assert device.counts()["frames"] == 1


def test_a_nonblocking_read_starts_the_measurement_and_poll_reports_it(
    device: Device, line: Line
) -> None:
    line.play_first((line.part.levels(b"\1\2\3\4\5"), ()))
    descriptor = os.open(device.path, os.O_RDONLY | os.O_NONBLOCK)
    with fails_with(errno.EAGAIN):
        os.read(descriptor, 99)
    assert select.select([descriptor], [], [], 1)[0] == []
    assert select.select([descriptor], [], [], 5)[0] == [descriptor]
    assert os.read(descriptor, 99).decode() == OK
    os.close(descriptor)


def test_poll_alone_gets_a_line_and_does_not_use_it_up(device: Device, line: Line) -> None:
    with open(device.path, "rb") as file, select.epoll() as poller:
        poller.register(file, select.EPOLLIN)
        assert poller.poll(5) == [(file.fileno(), select.EPOLLIN)]
    assert (device.read(), line["replies"]) == (OK, 1)


def test_a_bad_buffer_gives_efault_and_keeps_the_line(device: Device) -> None:
    with open(device.path, "rb", buffering=0) as file:
        with fails_with(errno.EFAULT):
            system.read_to_address(file.fileno(), 8, 99)
        assert file.read(99).decode() == OK


def test_removal_ends_a_waiting_read_and_an_open_file(device: Device) -> None:
    device["too_soon"], device["interval_ms"] = "wait", 60_000
    assert device.read() == OK
    with open(device.path) as held:
        waiting = in_background(device.read)
        driver.set_list("")
        assert waiting.result() == "IOError\n"
        # The pin is free again, and the old file does not follow it.
        driver.set_list(17)
        assert held.read() == "IOError\n"


def test_an_open_file_keeps_the_module_loaded(device: Device) -> None:
    with open(device.path) as held:
        with fails_with(errno.EWOULDBLOCK):
            system.unload("dht")
        assert held.read() == OK
