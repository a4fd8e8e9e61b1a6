# SPDX-License-Identifier: GPL-2.0
"""From `dht add` and `dht notify add` to a message, through the real udev and Apprise."""

import io
import json

import pytest
from command import Command, as_user
from kit.checks import eventually
from kit.inbox import Inbox
from kit.simulator import Line


def test_an_alarm_reaches_a_phone(
    line: Line, inbox: Inbox, run: Command, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(f"{inbox.url}\n".encode())))
    assert 'saved as "phone"' in run.ok("notify add --name phone")
    assert "receiver phone already" in run.fails(f"notify add {inbox.url}")
    assert run.ok("notify list").split()[-6:] == ["phone", "json", "4", "h", "nothing", "no"]

    status, out, err = run(
        "add 17 --label cave --set unit=f --set temp_min=5 --set temp_max=59F --set temp_delay=20"
    )
    assert "cave is too warm above 59.0 °F, and the alarm comes after 20 s.\n" in out
    warning = "temp_min=5 is in Celsius, and so is 41.0 °F. If you meant Fahrenheit, write"
    assert (status, err) == (0, f"dht: {warning} temp_min=5F\n")
    assert "(alarm below 5.0 °C for 20 s or above 15.0 °C for 20 s)" in run.ok("list")
    assert eventually(lambda: "pending  cave    too warm" in run.ok("alarms"))
    assert eventually(lambda: len(inbox.messages) == 2)
    assert inbox.messages[1].startswith("cave is too warm: 67.5 °F since ")
    assert "No more reminders that cave is too warm." in run.ok("alarms --quiet dht0")

    with as_user():
        (alarm,) = json.loads(run.ok("alarms --json"))
        refusal = run.fails(f"notify add {inbox.url}")
    assert (alarm["state"], alarm["worst"], alarm["quiet"]) == ("raised", 19.7, True)
    assert "only root" in refusal and "s3cret" not in refusal
    assert run.ok("notify remove phone") == "phone is removed.\n"
