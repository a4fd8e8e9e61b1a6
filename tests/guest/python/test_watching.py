# SPDX-License-Identifier: GPL-2.0
"""Lapsed watches, frozen sensors, and the options of `dht notify`, on the real driver."""

import json
import time

from command import CONFIG, Command
from kit import system
from kit.checks import eventually
from kit.inbox import Inbox
from kit.kernel_log import KernelLog
from kit.simulator import TAKEN_PIN, Line


def alarms(run: Command) -> list[str]:
    return [
        f"{it['state']} {it['name']} {it['alarm']}" for it in json.loads(run.ok("alarms --json"))
    ]


def test_a_busy_pin_lapses_a_watch(inbox: Inbox, run: Command, log: KernelLog) -> None:
    CONFIG.write_text(f"[{TAKEN_PIN}]\nlabel = freezer\ntemp_max = -15C\n")
    assert "in use" in system.try_shell("dht-config", user=0).stderr
    assert "pin in use" in log.take_one()
    assert alarms(run) == ["pending freezer lapsed"]
    time.sleep(75)
    assert alarms(run) == ["raised freezer lapsed"]
    assert "No more reminders that freezer is not watched" in run.ok("alarms --quiet freezer")
    Line(17).plug(-20, 40)
    run.ok("move freezer 17")
    time.sleep(10)
    assert alarms(run) == ["ended freezer lapsed"]


def test_a_frozen_sensor(line: Line, inbox: Inbox, run: Command) -> None:
    run.ok("add 17 --label cave --set temp_max=30 --set frozen_after=2m")
    time.sleep(10)
    assert "there are limits, and alarms have no receiver" in run.ok("doctor")
    run.ok(f"notify add {inbox.url} --repeat 1m")
    time.sleep(300)
    _, message = inbox.take()
    assert message.startswith("The sensor cave may have frozen: it has read exactly 19.7 °C and")
    assert run.ok("doctor").count("may have frozen") == 1
    run.ok("add cave --set frozen_after=0")
    time.sleep(20)
    assert "frozen" not in run.ok("doctor")
    assert alarms(run) == ["ended cave frozen"]


def test_a_band_moves_in_any_unit(line: Line, run: Command) -> None:
    for low, high, limits in (
        ("50F", "59F", [10, 15]),
        ("32F", "41F", [0, 5]),
        ("20", "77F", [20, 25]),
    ):
        out = run.ok(f"add 17 --set temp_min={low} --set temp_max={high}")
        assert f"gpio17 is too cold below {limits[0]}.0 °C, and the alarm comes at once." in out
        assert f"gpio17 is too warm above {limits[1]}.0 °C" in out


def test_receivers_are_changed_and_bad_ones_refused(line: Line, inbox: Inbox, run: Command) -> None:
    run.ok("add 17 --label cave")
    complaints = {
        "add s3cret": "give one URL",
        "add nosuch://s3cret": "Apprise does not know that kind of URL",
        "add json://s3cret@127.0.0.1:9": "could not be reached, or refused the connection. Nothing",
        "add json://x --leave-out json://s3cret": "The sensors are: cave",
        "remove json://s3cret": "there are no receivers yet",
    }
    for arguments, complaint in complaints.items():
        said = run.fails(f"notify {arguments}")
        assert complaint in said and "s3cret" not in said, said

    run.ok(f"notify add {inbox.url} --leave-out cave:humidity_max --leave-out off")
    run.ok("add cave --label grotto")
    assert "never   grotto:humidity_max, off" in run.ok("notify change json --repeat never")
    assert "never   grotto  " in run.ok("notify change json --leave-out nothing --leave-out dht0")
    assert eventually(lambda: "alarms go to json" in run.ok("doctor"))
    inbox.status = 401
    assert run("notify test") == (
        1,
        "json: failed: the service answered with the HTTP status 401.\n",
        "",
    )
