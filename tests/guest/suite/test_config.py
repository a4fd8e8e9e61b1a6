# SPDX-License-Identifier: GPL-2.0
"""The files in dist/: dht-config and the udev rules."""

import ctypes
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pytest
from kit import driver, system
from kit.checks import OK
from kit.driver import Device
from kit.kernel_log import KernelLog
from kit.simulator import AM2320, BOARD, Line, plug_am2320

DIST = Path("/project/dist")
FILE = Path("/tmp/dht.conf")


def configure(text: str | bytes, log: KernelLog) -> list[str]:
    """Returns the mistakes and warnings that were reported."""
    FILE.write_bytes(text if isinstance(text, bytes) else text.encode())
    done = system.try_shell(f"{DIST}/dht-config {FILE}", user=0)
    rows = [row.removeprefix(f"{FILE}:") for row in done.stderr.splitlines()]
    assert done.returncode == any(": warning: " not in row for row in rows), rows
    if done.returncode:
        log.take()
    return rows


def changes(number: int) -> dict[str, str]:
    return {name: Device(number)[name] for name in Device(number)["changed"].split()}


@contextmanager
def nothing_written_in(*folders: Path) -> Iterator[None]:
    libc, modified = ctypes.CDLL(None, use_errno=True), 2
    with open(system.check(libc.inotify_init1(os.O_NONBLOCK)), "rb", buffering=0) as events:
        for folder in folders:
            system.check(libc.inotify_add_watch(events.fileno(), bytes(folder), modified))
        yield
        assert events.read(4096) is None


def test_the_shipped_file_changes_nothing_and_its_example_works(
    device: Device, log: KernelLog
) -> None:
    shipped = (DIST / "dht.conf").read_text()
    device["retries"] = 5
    assert (configure(shipped, log), driver.get_list(), device["retries"]) == ([], "17", "5")

    assert configure(re.sub(r"(?m)^#(?=[\[a-z])", "", shipped), log) == []
    assert driver.get_list() == "17 22 i2c-1"
    assert (device.read(), device["label"], device["retries"]) == ("Ok;19.3;38.2\n", "attic", "2")
    assert (Device(1)["model"], Device(1)["power_gpio"]) == ("dht11", "27")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_a_file_saved_on_windows(loaded: None, log: KernelLog, encoding: str) -> None:
    label = "K\u00fcche #2 \U0001f321"
    text = f'\ufeff[ GPIO4:dht11 ] # roof\r\n\tLabel="{label}" \r\n; x\r\ntemp_offset\u00a0= -0,5'
    assert configure(text.encode(encoding), log) == []
    assert (driver.get_list(), changes(0)) == ("4:dht11", {"label": label, "temp_offset": "-0.5"})


def test_a_file_that_is_no_text_changes_nothing(device: Device, log: KernelLog) -> None:
    assert configure("[4]".encode("utf-32"), log) == [
        "1: the file is neither UTF-8 nor UTF-16 text"
    ]
    assert driver.get_list() == "17"


def test_pins_and_models_as_people_write_them(loaded: None, log: KernelLog) -> None:
    text = "[BCM22]\nmodel = DHT-22\n[GPIO 4]\npower_gpio = BCM 27\n[None]\n[D17:AM2305] ; shed"
    assert configure(text, log) == []
    assert driver.get_list() == "22 4 none 17:dht22"
    assert [changes(0), changes(1)] == [{"model": "dht22"}, {"power_gpio": "27"}]


def test_a_model_line_wins_over_its_section(loaded: None, log: KernelLog) -> None:
    assert configure("[4:dht11]\nmodel = dht22\n[5]", log) == []
    assert (driver.get_list(), Device(0)["model"]) == ("4 5", "dht22")


def test_comments_after_values(loaded: None, log: KernelLog) -> None:
    labels = {"attic  # north": "attic", "room #2": "room #2", "'a ; b' # c": "a ; b", "-n": "-n"}
    rows = [f"[{pin}]\nlabel = {text}\nretries = 3 # more" for pin, text in enumerate(labels)]
    assert configure("\n".join(rows), log) == []
    assert [changes(number) for number in range(4)] == [
        {"label": label, "retries": "3"} for label in labels.values()
    ]


def test_a_file_for_the_first_release_means_the_same_and_again_writes_nothing(
    loaded: None, log: KernelLog
) -> None:
    text = Path(__file__).with_name("dht-0.1.0.conf").read_text()
    text = text.replace("pinctrl-bcm2835", system.CHIP_LABEL)
    advice = 'put it in quotes to say so, or start a comment with " # "'
    warnings = [
        f'5: warning: the label is all of "attic ; north"; {advice}',
        "13: warning: retries is set on line 12 and again on line 13, and the last one counts",
        f'23: warning: the label is all of "cellar #north"; {advice}',
    ]
    assert configure(text, log) == warnings
    assert driver.get_list() == "4 17:dht11 22 i2c-1 5"
    offsets = {"temp_offset": "-0.4", "humidity_offset": "2.0"}
    assert [changes(number) for number in range(5)] == [
        {"label": "attic ; north", "unit": "fahrenheit", **offsets},
        {"label": "room #2", "retries": "5", "too_soon": "wait"},
        {"model": "dht22", "label": "a # b", "power_gpio": "27", "hold_ms": "60000"},
        {"label": "cellar #north", "interval_ms": "10000", "enabled": "0"},
        {},
    ]

    with nothing_written_in(driver.CLASS, *(Device(number).folder for number in range(5))):
        assert configure(text, log) == warnings


def test_a_changed_file_disturbs_only_what_it_changes(line: Line, log: KernelLog) -> None:
    lines = "model = auto\nlabel = attic\nretries = 5\nhold_ms = 9\nmax_age_ms = 60000"
    assert configure(f"[D17]\n{lines}\n[4]\nmodel = dht22", log) == []
    assert Device(0).read() == OK
    monitor = driver.hwmon(17)

    lines = "model = auto\nlabel = attic\nhold_ms = x"
    assert len(configure(f"[99]\n[4]\n[GPIO 17]\n{lines}", log)) == 2
    assert (driver.get_list(), driver.hwmon(17)) == ("none 4 17", monitor)
    assert (changes(1), changes(2)) == ({}, {"label": "attic"})
    assert (Device(2)["model"], Device(2)["stats/frames"]) == ("dht22", "2")


def test_power_pins_can_swap_and_become_data_pins(loaded: None, log: KernelLog) -> None:
    assert configure("[4]\npower_gpio=25\n[5]\npower_gpio=26\n[6]\npower_gpio=27", log) == []
    assert configure("[27]\n[4]\npower_gpio=26\n[5]\npower_gpio=25\n[6]", log) == []
    assert [Device(number)["power_gpio"] for number in range(4)] == ["", "26", "25", ""]


def test_no_bad_section_moves_a_later_sensor(line: Line, log: KernelLog) -> None:
    bad = ["[2x]", "[i2c-7]", "[4", "5]", "GPIO6", "[]", "[7:dht99]"]
    rows = [f"{section}\nlabel = lost" for section in bad]
    mistakes = configure("\n".join([*rows, "[17]", "[GPIO17]", "[4]"]), log)
    assert sorted(int(row.split(":")[0]) for row in mistakes) == [1, 3, 5, 7, 9, 11, 13, 16]
    assert driver.get_list() == "none " * 7 + "17 none 4"
    assert (Device(0).read(), Device(7).read(), changes(7)) == ("NotRead\n", OK, {})


def test_a_section_too_many(loaded: None, log: KernelLog) -> None:
    assert configure("[none]\n" * 31 + "[4]\n[5]\nlabel = lost", log) == [
        "33: more than 32 entries"
    ]
    assert (driver.get_list(), changes(31)) == ("none " * 31 + "4", {})


def test_labels_that_fight_over_a_link_are_applied_and_reported(
    loaded: None, log: KernelLog
) -> None:
    labels = ["a b", "a b", "a/b", "gpio0", "gpio4", "A b"]
    rows = [f"[{pin}]\nlabel = {label}" for pin, label in enumerate(labels)]
    assert configure("\n".join(rows), log) == [
        f"{row}: label: /dev/sensors/{link} is also the link of the sensor on line 1"
        for row, link in [(4, "a_b"), (6, "a_b"), (8, "gpio0")]
    ]
    assert [Device(number)["label"] for number in range(6)] == labels


def test_each_mistake_is_reported_with_its_line_and_the_rest_applied(
    loaded: None, log: KernelLog
) -> None:
    rows = [
        "unit = f",
        "[2]",
        "retries = 99",
        "colour = red",
        "label = good",
        "[99]",
        "label = lost",
    ]
    rows += ["[3 4]", "label = lost", "[5]", "what", "hold_ms = 7", "gpio = 6"]
    assert configure("\n".join(rows), log) == [
        "1: a setting needs a section such as [17] above it",
        '3: retries: "99" is not valid; allowed: a whole number from 0 to 10',
        "4: there is no setting called colour",
        '6: "99": no such pin',
        "8: a section is one entry in brackets, such as [17]",
        "11: expected [PIN] or NAME = VALUE",
        "13: there is no setting called gpio",
    ]
    assert driver.get_list() == "2 none none 5"
    assert (changes(0), changes(3)) == ({"label": "good"}, {"hold_ms": "7"})


def test_sections_that_are_not_one_word_to_the_driver(loaded: None, log: KernelLog) -> None:
    assert configure("[22]", log) == []
    mistakes = configure("[gpio]\n[22]\n[1\u200b7]\n[\u200b]\n[\u200b4]", log)
    assert [row.split(": unknown word")[0] for row in mistakes] == [
        '1: "gpio"',
        '3: "1<zero-width space>7"',
        '4: "<zero-width space>"',
    ]
    assert driver.get_list() == "none 22 none none 4"


def test_settings_below_a_section_that_is_commented_out(loaded: None, log: KernelLog) -> None:
    (warning,) = configure("[2]\nlabel = attic\n#[3]\nlabel = cellar", log)
    assert warning.startswith("4: warning: label is set on line 2 and again on line 4")
    assert "the section on line 3 is commented out" in warning
    assert changes(0) == {"label": "cellar"}
    assert f"dht-config: {FILE}:{warning}" in system.shell("dmesg", user=0)


def test_check_tells_how_the_driver_differs_and_changes_nothing(
    loaded: None, log: KernelLog
) -> None:
    def check(text: str, user: int = system.USER) -> tuple[int, list[str]]:
        FILE.write_text(text)
        with nothing_written_in(driver.CLASS, Device(0).folder, Path("/run")):
            done = system.try_shell(f"{DIST}/dht-config {FILE} --check 2>&1", user=user)
        return done.returncode, [row.removeprefix(f"{FILE}:") for row in done.stdout.splitlines()]

    applied = f"[{BOARD['base'] + 4}]\nunit = F\nretries = 3\n[5:dht11]\n[6]\n"
    assert configure(applied, log) == []
    clean = f"Found no mistake in {FILE}."
    for user in (0, system.USER):
        assert check(applied, user) == (0, [clean, "The sensors run as the file says."])

    Device(0)["hold_ms"] = 5
    status, rows = check("[4]\nunit = c\n[5]\n")
    assert (status, rows[:6]) == (
        0,
        [
            " dht2 on gpio6 has lost its section, and is still running",
            "1: dht0 runs with retries = 3, which this section no longer sets",
            "1: dht0 runs with hold_ms = 5, which this section does not set",
            '2: unit is "celsius" here, but dht0 runs with "fahrenheit"',
            "3: the model is auto here, but dht11 in the list",
            clean,
        ],
    )
    assert rows[-1].endswith(f"run: sudo dht-config '{FILE}'")
    status, rows = check(f"{applied}[i2c-7]")
    assert (status, rows[1]) == (1, '6: "i2c-7": no such I2C bus')


def test_a_band_moves_past_its_old_place(loaded: None, log: KernelLog) -> None:
    for low, high in (("1.0", "5.0"), ("20.0", "30.0"), ("-9.0", "-2.0")):
        for rows in (
            f"temp_min = {low}\ntemp_max = {high}",
            f"temp_max = {high}\ntemp_min = {low}",
        ):
            assert configure(f"[17]\n{rows}", log) == []
            assert (Device(0)["temp_min"], Device(0)["temp_max"]) == (low, high)


def test_limits_with_units_and_delays(loaded: None, log: KernelLog) -> None:
    Line(17).plug(19.7, 38.2)
    text = "[17]\ntemp_min = -25C\ntemp_max = 5F\ntemp_delay = 70m\nhumidity_delay = 90"
    assert configure(text, log) == []
    names = "temp_min", "temp_max", "temp_delay", "humidity_delay"
    assert [Device(0)[name] for name in names] == ["-25.0", "-15.0", "4200", "90"]
    # Applying the file again must not restart the wait.
    time.sleep(3000)
    assert (configure(text, log), Device(0)["pending"]) == ([], "temp_max")
    time.sleep(1300)
    assert Device(0)["alarms"] == "temp_max"


def test_udev_links_follow_their_sensors(udev: None) -> None:
    def links_become(expected: dict[str, str]) -> bool:
        system.shell("udevadm settle", user=0)
        return {link.name: os.readlink(link) for link in Path("/dev/sensors").glob("*")} == expected

    driver.set_list("17 4 i2c-1 none")
    Device(0)["label"] = "attic/north wall"
    assert links_become(
        {"gpio17": "../dht0", "attic_north_wall": "../dht0", "gpio4": "../dht1", "i2c-1": "../dht2"}
    )
    driver.set_list("4 17")
    assert links_become({"gpio17": "../dht1", "attic_north_wall": "../dht1", "gpio4": "../dht0"})
    for label, link in {".": "_", "..": "__", "../x": ".._x", "gpio4": "gpio17"}.items():
        Device(1)["label"] = label
        assert links_become({"gpio17": "../dht1", link: "../dht1", "gpio4": "../dht0"}), label
    Device(1)["reset"] = 1
    assert links_become({"gpio17": "../dht1", "gpio4": "../dht0"})
    assert system.shell("echo /dev/dht*") == "/dev/dht0 /dev/dht1\n"
    driver.set_list("")
    assert links_become({})


@pytest.mark.parametrize("bus", ["I2C-1", "i2c-01"])
def test_a_sensor_starts_when_its_bus_appears(udev: None, log: KernelLog, bus: str) -> None:
    Path("/run/dht-config").unlink(missing_ok=True)
    AM2320["present"] = False
    plug_am2320(bytes.fromhex("01f400c8"))
    assert configure(f"[{bus}]\ntemp_offset = 1\n[17]", log) == [f'1: "{bus}": no such I2C bus']
    assert (driver.get_list(), Device(0).read()) == ("none 17", "NotRead\n")
    Device(1)["label"] = "by hand"

    AM2320["present"] = True
    system.shell("udevadm settle", user=0)
    assert (driver.get_list(), Device(0).read()) == ("i2c-1 17", "Ok;21.0;50.0\n")
    assert Device(1)["label"] == "by hand"
