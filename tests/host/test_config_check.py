# SPDX-License-Identifier: GPL-2.0
"""`dht-config --check` where there is no driver, and the tables that stand in two languages."""

import re
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest
from rig.workspace import PROJECT, run

Check = Callable[[str], list[str]]


def dht_config(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    command = [PROJECT / "dist/dht-config", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.fixture
def check(tmp_path: Path) -> Check:
    def check(text: str) -> list[str]:
        """Returns the mistakes and warnings."""
        file = tmp_path / "dht.conf"
        file.write_text(text, errors="surrogateescape")
        done = dht_config("--check", file)
        rows = [row.removeprefix(f"{file}:") for row in done.stderr.splitlines()]
        assert done.returncode == any(": warning: " not in row for row in rows), rows
        assert "Not checked, because the driver is not loaded" in done.stdout
        return rows

    return check


def test_the_examples_have_no_mistake(check: Check) -> None:
    shipped = (PROJECT / "dist/dht.conf").read_text()
    assert check(f"{shipped}\n[4]\nlabel = attic") == []
    assert check(re.sub(r"(?m)^#(?=[\[a-z])", "", shipped)) == []


@pytest.mark.parametrize(
    ("line", "nearest"),
    [
        ("temp_ofset = 1", "temp_offset"),
        ("temperature_offset = 1", "temp_offset"),
        ("temp-offset = 1", "temp_offset"),
        ("hum_offset = 1", "humidity_offset"),
        ("Lable = attic", "label"),
        ("label: attic", "label"),
        ("interval = 5", "interval_ms"),
        ("power pin = 5", "power_gpio"),
        ("colour = red", None),
    ],
)
def test_a_misspelt_name_gets_the_nearest(check: Check, line: str, nearest: str | None) -> None:
    (mistake,) = check(f"[4]\n{line}")
    assert re.findall(r"did you mean (\w+)\?", mistake) == ([nearest] if nearest else [])


def test_pins_that_cannot_be_had(check: Check) -> None:
    assert check("[4]\npower_gpio = 5\n[GPIO 04]\n[5]\n[58]\n[6]\npower_gpio = D4\n[529]") == [
        '3: "GPIO 04": pin twice; line 1 has it too',
        '4: "5": pin twice; line 2 has it too',
        '5: "58": no such pin',
        '7: power_gpio: "D4": pin twice; line 1 has it too',
    ]


def test_what_cannot_be_seen_is_named(check: Check) -> None:
    section, value, label = check("\u200b[4]\n[5]\nretries = 1\u200b0\nlabel = K\udcfcche")
    assert "invisible character" in section
    assert '"1<zero-width space>0" is not valid' in value
    assert '"K?che" is not UTF-8' in label


@pytest.mark.parametrize("comment", ["#[3]", "; [GPIO 3] # cellar", "## [i2c-1]"])
def test_settings_that_have_lost_their_section(check: Check, comment: str) -> None:
    (warning,) = check(f"[2]\n{comment}\nlabel = cellar\nretries = 1\n[4]\nretries = 1")
    assert warning.startswith("3: warning: the section on line 2 is commented out")
    assert "go to the sensor on line 1" in warning


def test_comments_that_take_nothing_from_a_setting(check: Check) -> None:
    assert (
        check("[2]\n# [sic]\n# [1] is a note\nretries = 1\n#[3]\n#retries = 2\n[4]\nunit=f") == []
    )


@pytest.mark.parametrize(
    ("label", "taken_for"),
    [("17", "pin"), ("D1", "pin"), ("GPIO 5", "pin"), ("dht1", "device"), ("room 2", None)],
)
def test_a_label_like_a_pin_or_a_device(check: Check, label: str, taken_for: str | None) -> None:
    found = re.findall(r"could be taken for a (\w+)", "".join(check(f"[4]\nlabel = {label}")))
    assert found == ([taken_for] if taken_for else [])


def test_limits_and_ids_that_contradict(check: Check) -> None:
    assert check("[4]\ntemp_max = -5\ntemp_min = -0,5\nid = a\n[5]\nid = a\nhumidity_min =") == [
        "3: temp_min -0.5 is above temp_max -5.0",
        '6: id: line 4 gives "a" to another sensor',
    ]


def test_zeros_at_the_end_cost_nothing(check: Check, tmp_path: Path) -> None:
    mistake, warning = check("[4]\nretries = 99\nlabel = att" + "\0" * 4000)
    assert (mistake[:10], warning[:39]) == ("2: retries", "3: warning: the file ends in zero bytes")
    (tmp_path / "binary").write_text("[4]\nretries = 1\0\0\n[5]")
    assert "neither UTF-8 nor UTF-16" in dht_config("--check", tmp_path / "binary").stderr


@pytest.mark.parametrize("arguments", ["--chek", "--bus", "a b", "--check --bus i2c-1"])
def test_a_wrong_command_line_is_no_success(arguments: str) -> None:
    done = dht_config(*arguments.split())
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)


def rust_constant(name: str) -> str:
    sources = "".join(file.read_text() for file in (PROJECT / "src").rglob("*.rs"))
    (value,) = re.findall(rf"(?s)const {name}: [^=]*= (.*?);\n(?! )", sources)
    return value


def python_value(expression: str) -> str:
    imports = "from dht import entries; from dht.doctor import pins; from dht.setup import header"
    program = f"{imports}; print({expression})"
    return run("env", f"PYTHONPATH={PROJECT}/python", "python3", "-c", program).strip()


def test_the_doctor_has_the_drivers_header_and_chips() -> None:
    header = re.findall(r"\w+", rust_constant("HEADER"))
    ours = python_value("*(pins._BCM_AT_POSITION.get(at, 'SUPPLY') for at in range(1, 41))")
    assert ours.split() == header
    chips = re.findall(r'"(.*?)"', rust_constant("PI_CHIPS").replace("RP1", rust_constant("RP1")))
    assert python_value("*map(bytes.decode, header.PI_CHIPS)").split() == chips
    assert python_value("entries.FIRST_GLOBAL_NUMBER") == rust_constant("FIRST_GLOBAL")


def test_dht_config_knows_the_drivers_parts(tmp_path: Path) -> None:
    parts = re.findall(r'"([\w-]+)", (\w+)', rust_constant("NAMES"))
    file = tmp_path / "dht.conf"
    file.write_text("".join(f"[{pin}:{part}]\n" for pin, (part, _) in enumerate(parts)))
    families = re.findall(r"(?m)^section\t\d+\t\d+\t(\S+)", dht_config("--dump", file).stdout)
    assert [each.replace("-", "") for each in families] == [kind.lower() for _, kind in parts] != []
