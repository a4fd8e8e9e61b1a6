# SPDX-License-Identifier: GPL-2.0
"""`dht list`, `dht read` and `dht watch`."""

import csv
import json
import os
import subprocess
from datetime import datetime
from pathlib import Path

import pytest
from command import Command
from kit import driver, system
from kit.checks import OK
from kit.driver import Device
from kit.parts import DHT22
from kit.simulator import Line

TABLE = """\
DEVICE  PIN    LABEL   MODEL   TEMPERATURE  HUMIDITY
dht0    2      cellar  dht22       19.7 °C    38.2 %
dht1    3              auto    no reading: silent
dht2    22             dht22       -0.5 °C    26.0 %
"""


@pytest.fixture
def one_unplugged(trio: list[str]) -> None:
    Device(0)["label"] = "cellar"
    Line(3).unplug()


def test_the_table(one_unplugged: None, run: Command) -> None:
    assert system.shell("dht") == run.ok("list") == TABLE
    assert run("read") == (1, TABLE, "dht: a read failed; `dht doctor` says what to try\n")
    assert run.ok("read -F cellar").endswith(
        "dht0    2      cellar  dht22       67.5 °F    38.2 %\n"
    )


def test_json(one_unplugged: None, run: Command) -> None:
    good, failed, _ = json.loads(run.ok("--json"))
    assert datetime.fromisoformat(good.pop("time")).tzinfo
    assert good.pop("age") >= 0
    assert good == {
        **{"number": 0, "entry": "2", "pin": 2, "label": "cellar", "model": "dht22"},
        **{"temperature": 19.7, "humidity": 38.2, "error": None, "dew_point": 5.0},
        **{"id": "gpio2", "alarms": []},
        **{"absolute_humidity": 6.47, "vapour_pressure_deficit": 1.42},
    }
    assert list(failed.values())[6:] == [None, None, None, "silent", None, "gpio3", [], None, None]
    done = system.try_shell("python3 -m dht read --json 3")
    assert (done.returncode, json.loads(done.stdout)["error"]) == (1, "silent")


def test_csv_keeps_labels_as_text(one_unplugged: None, run: Command) -> None:
    def row(sensor: str) -> dict[str, str]:
        (only,) = csv.DictReader(run(f"read --csv {sensor}").out.splitlines())
        return only

    assert [row("3")[name] for name in ("temperature", "humidity", "error")] == ["", "", "silent"]
    assert row("22")["temperature"] == "-0.5"
    for label in ("=1+1", "+A1", "-x", "@SUM(A1)", "007", "1-2", "TRUE", "May 5"):
        Device(0)["label"] = label
        assert row("dht0")["label"] == f"'{label}"
    for label in ('attic, "north"', "Küche", "market"):
        Device(0)["label"] = label
        assert row("dht0")["label"] == label


def test_watch_goes_on_after_a_failure(device: Device, line: Line, run: Command) -> None:
    device["retries"] = 0
    # The first is what the sensor had measured before.
    frames = [DHT22.frame(5.0, 5.0), DHT22.frame(20.0, 40.0), b"\1\2\3\4\5"]
    line.play_first(*((DHT22.levels(frame), ()) for frame in frames))
    rows = [json.loads(row) for row in run.ok("watch --json --count 3").splitlines()]
    assert [row["temperature"] or row["error"] for row in rows] == [20.0, "checksum", 19.7]
    heading, *rows = run.ok("watch 17 --count 2 --interval 0,5").splitlines()
    assert (heading.split()[0], [row.split()[-4] for row in rows]) == ("TIME", ["19.7", "19.7"])


def test_a_closed_pipe_and_an_old_terminal(device: Device) -> None:
    done = system.try_shell("PYTHONIOENCODING=ascii dht watch | head -n 2")
    assert (done.stdout.split()[-4:], done.stderr) == (["19.7", "?C", "38.2", "%"], "")


@pytest.mark.parametrize(
    "arguments",
    ["list --json", "read --csv", "read --field age", "watch", "doctor", "help", "--version"],
)
def test_output_that_goes_nowhere(device: Device, arguments: str) -> None:
    def ending(output: int) -> tuple[int, str]:
        command = ["dht", *arguments.split()]
        done = subprocess.run(command, stdout=output, stderr=subprocess.PIPE, check=False)
        os.close(output)
        return done.returncode, done.stderr.decode()

    reader, writer = os.pipe()
    os.close(reader)
    assert ending(writer) == (141, "")
    assert ending(os.open("/dev/full", os.O_WRONLY)) == (1, "dht: No space left on device\n")


def test_closed_output_and_nowhere_to_complain(device: Device) -> None:
    assert system.shell("dht read --csv 2>&1 >&-") == ""
    assert system.try_shell("dht read cellar 2>/dev/full").returncode == 1


def test_one_field(one_unplugged: None, run: Command) -> None:
    Device(0)["unit"] = "fahrenheit"
    for name in ("cellar", "dht0", "2", "GPIO2"):
        assert run.ok(f"read {name} --field temperature") == "19.7\n"
    assert run.ok("read cellar 22 --field humidity -F") == "38.2\n26.0\n"
    assert run.ok("read cellar --field dew_point") == "5.0\n"
    assert run.ok("read cellar --field Dew-Point -F") == "41.0\n"
    assert run.ok("read cellar --field absolute_humidity -F") == "6.47\n"
    assert run.ok("read cellar --field vapor-pressure-deficit -F") == "1.42\n"
    assert run.fails("read cellar 3 --field humidity") == "dht: gpio3: nothing answered (silent)\n"
    assert "say which one" in run.fails("read --field humidity")
    driver.set_list("22")
    assert run.ok("read --field temperature") == "-0.5\n"
    Device(0)["humidity_offset"] = -100
    driver.rest()
    assert "no dew point" in run.fails("read --field dew_point")


def test_a_log_across_restarts(one_unplugged: None, run: Command, tmp_path: Path) -> None:
    log = tmp_path / "log.csv"
    assert run.ok(f"watch --count 1 --append {log}") == ""
    log.write_bytes(log.read_bytes()[:-16] + bytes(5000))
    result = run(f"watch cellar --count 2 --json --append {log}")
    assert (result.status, len(result.out.splitlines())) == (0, 2)
    assert "removed a last line that was cut" in result.err
    rows = list(csv.DictReader(log.read_text().splitlines()))
    assert [(row["pin"], row["humidity"], row["error"], row["dew_point"]) for row in rows] == [
        ("2", "38.2", "", "5.0"),
        ("3", "", "silent", ""),
        *2 * [("2", "38.2", "", "5.0")],
    ]


def test_a_log_on_a_full_disk(device: Device, run: Command, tmp_path: Path) -> None:
    system.shell(f"mount -t tmpfs -o size=4k none {tmp_path}", user=0)
    log = tmp_path / "log.csv"
    try:
        complaint = run.fails(f"watch --interval 0.1 --append {log}")
        assert complaint == f'dht: cannot log to "{log}": No space left on device\n'
        system.shell(f"mount -o remount,size=8k {tmp_path}", user=0)
        assert run(f"watch --count 1 --append {log}").status == 0
        assert {row["dew_point"] for row in csv.DictReader(log.read_text().splitlines())} == {"5.0"}
    finally:
        system.shell(f"umount {tmp_path}", user=0)


def test_help_and_ls(device: Device, run: Command) -> None:
    assert run.ok("ls -F") == run.ok("list -F")
    assert run.ok("help") == run.ok("--help")
    for name in ("list", "ls", "read", "watch", "plot", "add", "doctor", "run", "mqtt", "help"):
        assert run.ok(f"help {name}") == run.ok(f"{name} --help") != run.ok("help")


def test_in_a_container_without_privileges_or_devices(device: Device, line: Line) -> None:
    device["sample_ms"] = 5000
    assert device.read() == OK
    enter = "mount -t tmpfs none /dev && mount -o remount,bind,ro /sys && exec setpriv"
    enter += " --reuid=1000 --regid=1000 --clear-groups --bounding-set=-all --no-new-privs"
    script = "import dht; each = dht.find(17).samples(); print(next(each)[0], next(each)[0])"
    line.play_first((DHT22.levels(DHT22.frame(20.0, 40.0)), ()))
    command = f"""unshare --mount --net sh -c '{enter} python3 -c "{script}"'"""
    assert system.shell(command, user=0) == "19.7 20.0\n"


def test_when_there_is_nothing_to_read(run: Command) -> None:
    assert "sudo modprobe dht" in run.fails("")
    system.load("dht")
    assert run("--json")[:2] == (0, "[]\n")
    assert run.fails("read").endswith("run: sudo dht add 4\n")
