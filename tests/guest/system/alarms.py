# SPDX-License-Identifier: GPL-2.0
"""A freezer and a cellar with a fan, through three boots of a whole system under systemd.

tests/host/test_alarm_system.py runs one function of BOOTS in each, and then cuts the power.
/opt has today's packages, and 0.4.0's with its two examples.
"""

import json
import re
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path

import air
from kit import system
from kit.inbox import Inbox
from kit.simulator import Line

FREEZER, CELLAR, OTHER_PIN, FAN = 4, 17, 22, 26
PROGRAMS, CALLS = Path("/etc/dht/alarm.d"), Path("/var/calls")
CONFIG = Path("/etc/dht.conf")
# The phone of `dht notify`, and that of 0.4.0's example.
phone, old_phone = Inbox(8081), Inbox(8082)
TOO_WARM = r"freezer is too warm: -8\.0 °C since \d\d:\d\d\. The limit is -15\.0 °C\."
ALL_CLEAR = r"freezer is no longer too warm: -20\.0 °C\..*"
RECORDER = f"""#!/bin/sh -u
: "$DHT_LABEL$DHT_GPIO$DHT_DEVICE$DHT_LIMIT$DHT_TEMPERATURE$DHT_HUMIDITY${{DHT_TIME:?}}"
echo "$DHT_ID $DHT_NAME $DHT_ALARM $DHT_STATE" >>{CALLS}
"""


def step(text: str) -> None:
    print(f"step: {text}")


def sh(command: str, user: int = 0) -> str:
    return system.shell(f"PATH=/usr/sbin:/usr/bin; {command}", user)


def wait_for(condition: Callable[[], object], seconds: int = 120) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, (phone.messages, old_phone.messages, calls())
        time.sleep(1)


def expect(inbox: Inbox, *patterns: str, seconds: int = 120) -> None:
    """Exactly these messages come next."""
    wait_for(lambda: len(inbox.messages) >= len(patterns), seconds)
    messages = inbox.take()
    print(*(f"  {message}" for message in messages), sep="\n")
    assert len(messages) == len(patterns) and all(map(re.fullmatch, patterns, messages)), messages


def calls() -> list[str]:
    """Those since the file was last removed."""
    return CALLS.read_text().splitlines() if CALLS.exists() else []


def is_fan_on() -> bool:
    return bool(Line(FAN)["is_high"])


def install_program(name: str, text: str) -> None:
    (PROGRAMS / name).write_text(text)
    (PROGRAMS / name).chmod(0o755)


def doctor() -> str:
    return system.try_shell("dht doctor").stdout


def first_boot() -> None:
    phone.open(), old_phone.open()
    air.now(FREEZER, -20, 40), air.now(CELLAR, 12, 60)
    step("0.4.0 with its examples, and then today's driver alone")
    sh("dpkg -i /opt/old/*.deb")
    shutil.copy("/opt/old/alarm-fan", PROGRAMS)
    url = f'URL = "http://127.0.0.1:{old_phone.port}"'
    example = Path("/opt/old/alarm-message").read_text()
    install_program("alarm-message", example.replace('URL = ""', url))
    install_program("recorder", RECORDER)
    sh("dpkg -i /opt/new/dht-modules*.deb && udevadm control --reload && modprobe dht")
    CONFIG.write_text(f"[{FREEZER}]\nlabel = freezer\ntemp_max = -15\n")
    sh("dht-config")

    step("without the service, each program runs once, also when the sensor dies")
    Line(FREEZER).unplug()
    expect(old_phone, "freezer: fault raised")
    air.now(FREEZER, -20, 40)
    expect(old_phone, "freezer: fault cleared at -20.0 °C, 40.0 %")
    assert calls() == ["gpio4 freezer fault raised", "gpio4 freezer fault cleared"]

    step("the upgrade starts the service, and one command adds a phone")
    sh("dpkg -i /opt/new/python3-dht*.deb && systemctl is-active dht-alarms")
    said = sh(f"echo '{phone.url}' | dht notify add --leave-out humidity_max 2>&1")
    assert said == 'A test message has been sent, and the receiver is saved as "json".\n'
    expect(phone, "This is a test from dht.*")
    sh(f"dht add {CELLAR} --label cellar --set humidity_max=70")
    install_program("hangs", "#!/bin/sh\nexec sleep 1000\n")

    step("the sensor dies")
    Line(FREEZER).unplug()
    expect(phone, r"freezer has given no reading since \d\d:\d\d\..*")
    expect(old_phone, "freezer: fault raised")
    air.now(FREEZER, -20, 40)
    expect(phone, r"freezer answers again: -20\.0 °C and 40\.0 %\..*")
    expect(old_phone, "freezer: fault cleared.*")
    time.sleep(120)
    assert "hangs has failed, and will be tried again: it was ended" in sh(
        "journalctl -t dht-alarm"
    )
    (PROGRAMS / "hangs").unlink()

    step("the network is down while an alarm clears and returns")
    air.now(FREEZER, -8, 40)
    expect(phone, TOO_WARM)
    expect(old_phone, "freezer: temp_max raised.*")
    phone.close(), old_phone.close()
    for celsius, state in ((-20, "cleared"), (-8, "raised")):
        air.now(FREEZER, celsius, 40)
        wait_for(lambda state=state: calls()[-1].endswith(state))  # type: ignore[misc]
    wait_for(lambda: "FAULT  alarms do not reach json: the service could not be" in doctor())
    phone.open(), old_phone.open()
    time.sleep(150)
    assert re.fullmatch(TOO_WARM, phone.take()[-1])
    assert old_phone.take()[-1].startswith("freezer: temp_max raised")
    (PROGRAMS / "alarm-message").unlink()
    air.now(FREEZER, -20, 40)
    expect(phone, ALL_CLEAR)
    the_fan()

    step("the power fails while the fan runs")
    sh(f"dht add {CELLAR} --label cellar --set humidity_max=70")
    air.now(CELLAR, 12, 80)
    wait_for(is_fan_on)
    assert phone.take() == []
    CALLS.unlink()
    air.at_next_boot(FREEZER, -8, 40)
    sh("sync")


def the_fan() -> None:
    air.now(OTHER_PIN, 12, 80)
    for what, command, pin in (
        ("moved", f"dht move cellar {OTHER_PIN}", OTHER_PIN),
        ("reloaded", "modprobe -r dht && modprobe dht", OTHER_PIN),
        ("relabelled", "dht add cellar --label basement", OTHER_PIN),
    ):
        step(f"the fan's sensor is {what}")
        air.now(CELLAR, 12, 80), air.now(OTHER_PIN, 12, 80)
        wait_for(is_fan_on)
        time.sleep(5)
        CALLS.unlink()
        sh(command)
        time.sleep(70)
        assert is_fan_on() and not [call for call in calls() if "cleared" in call], calls()
        air.now(pin, 12, 60)
        wait_for(lambda: not is_fan_on() and "gpio17 cellar humidity_max cleared" in calls())

    step("the fan's sensor is removed")
    sh("dht add basement --label cellar")
    air.now(OTHER_PIN, 12, 80)
    wait_for(is_fan_on)
    sh("dht remove cellar")
    wait_for(lambda: not is_fan_on() and calls()[-1] == "gpio17 cellar humidity_max cleared", 30)


def second_boot() -> None:
    step("the power returns with the clock in the past, and the router two minutes later")
    wait_for(lambda: is_fan_on() and len(calls()) == 2)
    assert sorted(call.split(maxsplit=1)[1] for call in calls()) == [
        "cellar humidity_max raised",
        "freezer temp_max raised",
    ]
    time.sleep(120)
    sh("date --set '2035-03-05 09:05'")
    phone.open()
    off = r"The Pi was off for [56] h( \d+ min)?, from 03:\d\d to 09:0\d\..*"
    expect(phone, TOO_WARM.replace(r"\d\d:\d\d", r"09:0\d"), off, seconds=600)

    step("reminders come until they are ended")
    sh("dht notify change json --repeat 2m")
    expect(phone, "freezer is still too warm.*", seconds=180)
    sh("dht alarms --quiet freezer")
    time.sleep(300)
    assert phone.take() == []
    rows = json.loads(sh("dht alarms --json", system.USER))
    (thaw,) = [row for row in rows if row["quiet"]]
    assert (thaw["state"], thaw["worst"], thaw["start"][:15]) == ("raised", -8, "2035-03-05T09:0")
    assert [row["alarm"] for row in rows].count("fault") == 1, "from before the power cut"
    print(sh("dht alarms; dht notify list; dht list"))
    assert "ok     alarms go to json" in doctor()

    step("a slip in the file, and a reboot")
    CONFIG.write_text(CONFIG.read_text().replace("temp_max = -15", "temp_max = -15 degrees"))
    air.at_next_boot(CELLAR, 12, 60)
    CALLS.unlink()
    sh("sync")


def third_boot() -> None:
    phone.open()
    expect(phone, "freezer is not watched: /etc/dht.conf has a mistake.*", seconds=150)
    assert [call.split(maxsplit=1)[1] for call in calls()] == [
        "cellar humidity_max cleared",
        "freezer lapsed raised",
    ]
    sh("dht notify change json --repeat never && dht add freezer --set temp_max=5F")
    expect(phone, r"freezer is watched again\.")

    step("the service is killed, and comes back")
    time.sleep(10)
    sh("systemctl kill --signal=KILL dht-alarms")
    air.now(FREEZER, -20, 40)
    expect(phone, ALL_CLEAR)

    step("the driver is missing")
    sh("modprobe -r dht")
    expect(phone, *[r"\w+ is not watched: the driver is not loaded.*"] * 2)

    step("no secret has come out")
    public = "journalctl; cat /var/lib/dht/alarms/* /run/dht-alarms/pid; dht notify list"
    assert not re.search("s3cret|hidden-topic", sh(public) + doctor())
    assert system.try_shell("cat /etc/dht/receivers.json").returncode

    step("removal")
    sh(f"rm {PROGRAMS}/* && dpkg --purge python3-dht dht-modules")
    assert system.try_shell("systemctl is-active dht-alarms").stdout == "inactive\n"
    assert sh("find /etc /usr /run -name '*dht-alarms*'") == ""
    assert not Path("/etc/dht").exists() and not Path("/var/lib/dht/alarms").exists()


BOOTS = {"first": first_boot, "second": second_boot, "third": third_boot}

if __name__ == "__main__":
    try:
        sh("modprobe leds-gpio")
        BOOTS[sys.argv[1]]()
    except AssertionError:
        print(sh("journalctl -b -t dht-alarm -o short-monotonic | tail -n 40; dht alarms 2>&1"))
        raise
