# SPDX-License-Identifier: GPL-2.0
"""When an alarm is raised, told, repeated and ended, and in which words."""

from itertools import pairwise

import pytest
from alarm_kit import COLD, NIGHT, PHONE, PROGRAM, WARM, Pi, seen, view, watch
from dht.alarms import log, wording
from dht.alarms.alarm import Alarm
from dht.alarms.observation import Observation, Status
from dht.alarms.outbox import Receiver

HOUR = 3600
THAWED = seen(view({"temp_max": WARM}), watch(temp_max=-15))
FROZEN_SOLID = seen(view({"temp_max": COLD}, reading=(-18.0, 40.0)), watch(temp_max=-15))
NOT_JUDGED = seen(view({"temp_max": Status("unknown", limit=-15.0)}), watch(temp_max=-15))
DEAD = seen(view({"temp_max": WARM, "fault": Status("raised")}, reading=None), watch(temp_max=-15))
TOO_WARM = "freezer is too warm: -8.0 °C since 03:12. The limit is -15.0 °C."


def test_the_sentences_of_one_alarm() -> None:
    pi = Pi(PHONE)
    assert pi.messages(THAWED, HOUR) == [TOO_WARM]
    assert pi.messages(DEAD, HOUR) == [
        "freezer has given no reading since 04:12. Check its wires. Run dht doctor on the Pi."
    ]
    assert sorted(pi.messages(FROZEN_SOLID)) == [
        "freezer answers again: -18.0 °C and 40.0 %. It gave no reading from 04:12 to 05:12.",
        "freezer is no longer too warm: -18.0 °C. It was too warm from 03:12 to 05:12,"
        " and reached -8.0 °C.",
    ]


def test_a_message_follows_the_unit_and_counts_the_delay_in() -> None:
    sensor = view({"temp_max": WARM._replace(seconds=4 * HOUR)}, fahrenheit=True)
    assert Pi(PHONE).messages(seen(sensor)) == [
        "freezer is too warm: 17.6 °F since 23:12 on 4 March. The limit is 5.0 °F."
    ]


def test_no_time_is_named_while_the_clock_is_in_doubt() -> None:
    (notice,) = Pi(PHONE).notices(THAWED)
    assert wording.message(notice.alarm, None) == TOO_WARM.replace(" since 03:12", "")


def test_reminders_come_every_four_hours_until_the_alarm_is_made_quiet() -> None:
    pi = Pi(PHONE, PROGRAM)
    assert len(pi.messages(THAWED, 3 * HOUR)) == 2
    pi.reboot(pi.now.time)
    assert pi.calls(THAWED, HOUR - 60) == ["freezer temp_max raised"], "the program's, after a boot"
    assert pi.messages(THAWED, 4 * HOUR + 60) == [TOO_WARM.replace("is too", "is still too")] * 2
    pi.quiet = frozenset(alarm.number for alarm in pi.dispatcher.state.raised)
    assert pi.messages(THAWED, 5 * HOUR) == []
    assert len(pi.messages(FROZEN_SOLID)) == 2
    assert len(pi.messages(THAWED, 5 * HOUR)) == 3


@pytest.mark.parametrize(("repeat_s", "count"), [(0, 1), (1800, 4)])
def test_the_reminders_can_be_changed(repeat_s: int, count: int) -> None:
    pi = Pi(Receiver("phone", PHONE.url, repeat_s))
    assert len(pi.messages(THAWED, 2 * HOUR - 60)) == count


def test_the_pauses_grow_to_ten_minutes_whatever_the_clock_does() -> None:
    pi = Pi(PHONE)
    pi.takes = lambda _: False
    pi.messages(THAWED, 100)
    pi.set_clock(0)
    pi.messages(THAWED, HOUR)
    pauses = [later - earlier for earlier, later in pairwise(pi.tries)]
    assert pauses[:7] == [10, 20, 40, 80, 160, 320, 590]
    assert max(pauses) == 590
    assert pi.dispatcher.state.receivers["phone"].error == "no network"
    del pi.takes
    assert len(pi.messages(THAWED, 600)) == 1
    assert pi.dispatcher.state.receivers["phone"].error == ""


def test_a_thaw_that_began_and_ended_in_an_outage_is_still_told() -> None:
    pi = Pi(PHONE)
    pi.takes = lambda _: False
    pi.messages(THAWED, HOUR)
    pi.messages(FROZEN_SOLID, HOUR)
    del pi.takes
    (message,) = pi.messages(FROZEN_SOLID, 600)
    assert "It was too warm from 03:12 to 04:12, and reached -8.0 °C." in message


def test_a_program_that_fails_at_each_cleared_still_hears_of_other_alarms() -> None:
    pi = Pi(PROGRAM)
    pi.takes = lambda notice: notice.alarm.is_raised
    assert pi.calls(THAWED) + pi.calls(FROZEN_SOLID, HOUR) == ["freezer temp_max raised"]
    dead = seen(view({"temp_max": COLD, "fault": Status("raised")}, reading=None))
    assert pi.calls(dead) == ["freezer fault raised"]


@pytest.mark.parametrize("rule", ["gpio4:temp_max", "gpio4:*", "*:temp_max"])
def test_a_receiver_can_leave_out_an_alarm(rule: str) -> None:
    pi = Pi(Receiver("phone", PHONE.url, leave_out=[rule]))
    assert pi.calls(THAWED) + pi.calls(FROZEN_SOLID) == []
    other = view({"humidity_min": Status("raised", 0, 50.0, 40.0)}, id="gpio5", label="cave")
    assert pi.calls(seen(other)) == ["cave humidity_min raised"]


def test_an_alarm_that_was_told_gets_its_end_though_it_is_now_left_out() -> None:
    pi = Pi(PHONE)
    pi.calls(THAWED)
    pi.receivers[0].leave_out = ["*:temp_max"]
    assert pi.calls(THAWED, 5 * HOUR) + pi.calls(FROZEN_SOLID) == ["freezer temp_max cleared"]


def test_a_new_receiver_hears_what_is_raised_and_nothing_of_the_past() -> None:
    pi = Pi(PROGRAM)
    pi.takes = lambda _: False
    pi.calls(DEAD)
    pi.calls(THAWED)
    pi.receivers.append(PHONE)
    pi.takes = lambda notice: notice.subject.count(" ") == 1
    assert pi.messages(THAWED, 60) == [TOO_WARM]


def test_a_program_hears_the_end_under_each_name_that_it_heard() -> None:
    pi = Pi(PROGRAM)
    pi.calls(THAWED)
    assert pi.calls(seen(view({"temp_max": WARM}, label="chest"))) == ["chest temp_max raised"]
    assert pi.calls(seen(view({"temp_max": COLD}, label="chest"))) == [
        "freezer temp_max cleared",
        "chest temp_max cleared",
    ]


def test_a_pin_that_is_changed_in_an_editor_ends_no_alarm() -> None:
    pi = Pi(PHONE)
    pi.calls(THAWED)
    moved = view({"temp_max": WARM}, id="gpio17", entry="17")
    assert "freezer temp_max cleared" not in pi.calls(seen(moved), HOUR)
    assert [alarm.start for alarm in pi.dispatcher.state.raised] == [NIGHT]


@pytest.mark.parametrize(
    ("afterwards", "reason"),
    [
        (seen(), "the sensor has been removed"),
        (seen(view({})), "it has been switched off, or its limit taken away"),
    ],
)
def test_an_alarm_ends_with_its_sensor_or_its_limit(afterwards: Observation, reason: str) -> None:
    pi = Pi(PHONE)
    pi.calls(THAWED)
    assert pi.messages(afterwards, 10) + pi.messages(THAWED) == []
    assert pi.messages(afterwards, 15) == [
        f"The alarm that freezer is too warm has ended: {reason}."
    ]


@pytest.mark.parametrize(
    ("lapse", "reason"),
    [
        (
            seen(view({}), watch(temp_max=None)),
            "/etc/dht.conf has a mistake where its limit should",
        ),
        (seen(watch(temp_max=-15)), "it has a limit in /etc/dht.conf, and is not running"),
        (seen(watch(temp_max=-15), is_loaded=False), "the driver is not loaded"),
        (
            seen(view({"temp_max": WARM._replace(limit=-9.0)}), watch(temp_max=-15)),
            "it does not run",
        ),
    ],
)
def test_a_lapsed_watch_is_an_alarm_and_ends_no_other(lapse: Observation, reason: str) -> None:
    pi = Pi(PHONE)
    pi.calls(THAWED)
    pi.reboot(pi.now.time)
    assert pi.messages(lapse, 60) == []
    (message,) = pi.messages(lapse, HOUR)
    assert message.startswith(f"freezer is not watched: {reason}")
    assert pi.messages(NOT_JUDGED, 60) + pi.messages(THAWED, 60) == ["freezer is watched again."]


def test_a_reminder_passes_no_old_reading_off_as_the_present_one() -> None:
    pi = Pi(Receiver("phone", PHONE.url, leave_out=["*:lapsed"]))
    pi.calls(THAWED)
    assert pi.messages(seen(view({}), watch(temp_max=None)), 5 * HOUR) == [
        "freezer was too warm when it was last measured. The limit is -15.0 °C."
    ]


def test_a_stricter_limit_than_the_files_is_no_lapse() -> None:
    assert Pi(PHONE).calls(seen(view({"temp_max": COLD}), watch(temp_max=-10)), HOUR) == []


def test_a_frozen_sensor_is_told_of_once_and_to_no_program() -> None:
    pi = Pi(PHONE, PROGRAM)
    frozen = seen(view({"frozen": Status("raised", 12 * HOUR)}))
    assert pi.messages(frozen, 5 * HOUR) == [
        "The sensor freezer may have frozen: it has read exactly -8.0 °C and 40.0 % since 15:12"
        " on 4 March."
    ]
    pi.reboot(pi.now.time)
    assert pi.messages(seen(view({})), 600) + pi.messages(frozen, 600) == []
    assert pi.messages(seen(view({}, reading=(-8.1, 40.0)))) == [
        "The values of freezer change again: -8.1 °C and 40.0 %."
    ]


@pytest.mark.parametrize("clock_at_boot", [0, NIGHT - HOUR, NIGHT])
def test_the_time_off_and_an_alarms_start_are_right_once_the_clock_is(clock_at_boot: float) -> None:
    pi = Pi(PHONE)
    pi.calls(FROZEN_SOLID)
    pi.reboot(clock_at_boot)
    pi.takes = lambda _: False
    pi.calls(THAWED, 60)
    pi.calls(FROZEN_SOLID, 30)
    pi.set_clock(NIGHT + 3 * HOUR + pi.now.uptime)
    del pi.takes
    assert pi.messages(FROZEN_SOLID, HOUR) == [
        "freezer is no longer too warm: -18.0 °C. It was too warm from 06:12 to 06:13,"
        " and reached -8.0 °C.",
        "The Pi was off for 3 h, from 03:12 to 06:12. Nothing was watched in that time.",
    ]
    assert [(each.kind, each.start - NIGHT) for each in pi.dispatcher.past] == [
        ("temp_max", 3 * HOUR + 30),
        ("off", 0),
    ]


def test_a_boot_that_never_learns_the_time_adds_no_decades() -> None:
    pi = Pi(PHONE)
    for _ in range(2):
        pi.calls(FROZEN_SOLID)
        pi.reboot(0)
    pi.set_clock(NIGHT + HOUR + pi.now.uptime)
    (message,) = pi.messages(FROZEN_SOLID)
    assert message.startswith("The Pi was off for 1 h,")


@pytest.mark.parametrize(
    ("off_s", "observation", "count"),
    [(14 * 60, FROZEN_SOLID, 0), (16 * 60, FROZEN_SOLID, 1), (HOUR, seen(view({})), 0)],
)
def test_the_time_off_is_told_if_it_was_long_and_there_is_a_limit(
    off_s: int, observation: Observation, count: int
) -> None:
    pi = Pi(PHONE, PROGRAM)
    pi.calls(observation)
    pi.reboot(NIGHT + off_s)
    assert len(pi.calls(observation, HOUR)) == count


def test_a_full_log_drops_the_fans_oldest_cycles_and_keeps_the_thaw() -> None:
    thaw = Alarm(1, "gpio4", "freezer", "temp_max", 0, 1)
    cycles = [Alarm(n, "gpio5", "cellar", "humidity_max", n, n + 1) for n in range(2, 1100)]
    kept = log.merged([thaw], cycles)
    assert kept == [thaw, *cycles[1 - log.MAX_ALARMS :]]


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(45, "45 s"), (90, "90 s"), (120, "2 min"), (4200, "1 h 10 min"), (76 * HOUR, "3 days 4 h")],
)
def test_durations(seconds: int, text: str) -> None:
    assert wording.duration(seconds) == text
