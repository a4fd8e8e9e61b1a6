# SPDX-License-Identifier: GPL-2.0
"""`dht notify`. Whatever is typed here may be a URL with a password, so none of it is quoted."""

from __future__ import annotations

import getpass
import os
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import suppress
from itertools import count

from ... import lookup
from ...alarms import delivery, process, receivers, state, wording
from ...alarms.alarm import KINDS
from ...alarms.outbox import ANY, Receiver
from ...errors import Error
from ...hints import with_sudo
from ...setup import driver
from ..formats import print_columns
from ..options import require_library, usage_error

_TEST_MESSAGE = "This is a test from dht. Alarms will arrive here."
_NOTHING = "nothing"
# The longest URLs, of web hooks, have some hundred characters.
_MAX_URL = 4096
_NAME = r"[A-Za-z0-9][A-Za-z0-9_-]{0,31}"


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "action",
        nargs="?",
        default="list",
        choices=_ACTIONS,
        metavar="ACTION",
        help="add: send a test message, and save the receiver; list (the default); test: send one"
        " again; change: give a receiver other options; remove",
    )
    add(
        "receiver",
        nargs="?",
        metavar="RECEIVER",
        help="for add, an Apprise URL such as ntfy://TOPIC, which is otherwise taken from standard"
        " input; for the others, a name from the list",
    )
    add(
        "--name",
        type=_name,
        help="for add, what to call the receiver (default: its kind, such as ntfy)",
    )
    add(
        "--repeat",
        type=_interval,
        metavar="TIME",
        help="how often to remind of an alarm that stays, such as 30m, 12h or never (default: 4h)",
    )
    add(
        "--leave-out",
        action="append",
        metavar="WHAT",
        help="send nothing about this alarm, such as humidity_max, this sensor, or SENSOR:ALARM;"
        f" may be repeated. `{_NOTHING}` empties the list",
    )


def _name(text: str) -> str:
    if not re.fullmatch(_NAME, text):
        raise ArgumentTypeError("a name has up to 32 plain letters, digits, - and _")
    return text


def _interval(text: str) -> int:
    if text.lower() in ("never", "0"):
        return 0
    match = re.fullmatch(r"([0-9]{1,5}(?:[.,][0-9]+)?) ?(s|m|min|h|d)", text.lower())
    units = {"s": 1, "m": 60, "h": 3600, "d": 86400}
    if match and (seconds := float(match[1].replace(",", ".")) * units[match[2][0]]) >= 60:
        return round(seconds)
    raise ArgumentTypeError("give a time of at least a minute, such as 30m, 12h or 1d, or never")


def run(options: Namespace) -> bool:
    has_options = (options.repeat, options.leave_out) != (None, None)
    if options.name and options.action != "add":
        # What a receiver has been told goes by its name.
        usage_error(options, "--name goes only with add")
    if options.action == "change" and not has_options:
        usage_error(options, "change needs --repeat or --leave-out")
    if has_options and options.action not in ("add", "change"):
        usage_error(options, "--repeat and --leave-out go with add or change")
    if os.geteuid() != 0:
        command = with_sudo(f"notify {options.action}")
        raise Error(f"only root can see and change the receivers. Begin with: {command}")
    return _ACTIONS[options.action](options)


def _add(options: Namespace) -> bool:
    require_library("sending messages", "apprise", "apprise", debian="apprise")
    url = _url(options.receiver)
    if twins := [each.name for each in receivers.read() if each.url == url]:
        raise Error(
            f"that URL is the receiver {twins[0]} already. For other options, run:"
            f" {with_sudo(f'notify change {twins[0]}')}"
        )
    if any(each.name == options.name for each in receivers.read()):
        raise Error("another receiver has that name")
    receiver = Receiver(options.name or "", url)
    _apply(options, receiver)
    if error := delivery.send_message(url, _TEST_MESSAGE).wait():
        raise Error(f"the test message failed: {error}. Nothing was saved")
    with driver.edit_lock("dht notify"):
        saved = receivers.read()
        kind = receiver.name or receivers.scheme(url)
        names = (kind if turn == 1 else f"{kind}-{turn}" for turn in count(1))
        receiver.name = next(name for name in names if name not in [each.name for each in saved])
        _save([*saved, receiver])
    print(f'A test message has been sent, and the receiver is saved as "{receiver.name}".')
    _warn_of_no_service()
    return True


def _url(given: str | None) -> str:
    if given not in (None, "-"):
        url = str(given)
    elif sys.stdin and sys.stdin.isatty():
        url = ""
        with suppress(EOFError):
            url = getpass.getpass("The URL, which is not shown as you type: ")
    else:
        url = sys.stdin.buffer.read(_MAX_URL + 1).decode(errors="replace") if sys.stdin else ""
    url = url.lstrip("\ufeff").strip()
    if len(url) > _MAX_URL or not url.isprintable() or not receivers.scheme(url):
        raise Error(
            f"give one URL, such as ntfy://TOPIC, on one line of up to {_MAX_URL} characters"
        )
    return url


def _change(options: Namespace) -> bool:
    with driver.edit_lock("dht notify"):
        saved = receivers.read()
        receiver = _chosen(options.receiver, saved)
        _apply(options, receiver)
        _save(saved)
    _print_table([receiver])
    return True


def _apply(options: Namespace, receiver: Receiver) -> None:
    if options.repeat is not None:
        receiver.repeat_s = options.repeat
    for text in options.leave_out or []:
        rules = [] if text == _NOTHING else [*receiver.leave_out, _rule(text)]
        receiver.leave_out = list(dict.fromkeys(rules))


def _rule(text: str) -> str:
    """A sensor is kept by its id, so that the rule outlasts a move or a new label."""
    name, _, kind = text.rpartition(":")
    if kind not in KINDS:
        name, kind = text, ANY
    try:
        return f"{lookup.find(name).id if name or kind == ANY else ANY}:{kind}"
    except Error:
        known = ", ".join(sensor.name for sensor in lookup.sensors()) or "none"
        raise Error(
            "--leave-out takes an alarm, a sensor, or SENSOR:ALARM."
            f" The alarms are: {', '.join(KINDS)}. The sensors are: {known}"
        ) from None


def _remove(options: Namespace) -> bool:
    with driver.edit_lock("dht notify"):
        saved = receivers.read()
        receiver = _chosen(options.receiver, saved)
        _save([each for each in saved if each is not receiver])
    print(f"{receiver.name} is removed.")
    return True


def _test(options: Namespace) -> bool:
    saved = receivers.read()
    chosen = saved if saved and options.receiver is None else [_chosen(options.receiver, saved)]
    started = {each.name: delivery.send_message(each.url, _TEST_MESSAGE) for each in chosen}
    errors = {name: each.wait() for name, each in started.items()}
    for name, error in errors.items():
        print(f"{name}: {f'failed: {error}' if error else 'a test message has been sent'}.")
    _warn_of_no_service()
    return not any(errors.values())


def _list(_options: Namespace) -> bool:
    if listed := [*receivers.read(), *receivers.programs()]:
        _print_table(listed)
        _warn_of_no_service()
    else:
        print(f"dht: {_no_receivers()}", file=sys.stderr)
    return True


def _print_table(listed: list[Receiver]) -> None:
    records, names = state.read().receivers, {}
    with suppress(Error):
        names = {sensor.id: sensor.name for sensor in lookup.sensors()}
    rows = [["NAME", "KIND", "REPEAT", "LEAVES OUT", "FAILING"]]
    for each in listed:
        left_out = ", ".join(_as_typed(rule, names) for rule in each.leave_out)
        has_reminders = each.repeat_s and not each.is_program
        rows.append(
            [
                each.name,
                receivers.scheme(each.url) or "program",
                wording.duration(each.repeat_s) if has_reminders else "never",
                left_out or _NOTHING,
                records.get(each.name, state.ReceiverState()).error or "no",
            ]
        )
    print_columns(rows)


def _as_typed(rule: str, names: dict[str, str]) -> str:
    sensor_id, _, kind = rule.partition(":")
    return ":".join(part for part in (names.get(sensor_id, sensor_id), kind) if part != ANY)


def _chosen(name: str | None, saved: list[Receiver]) -> Receiver:
    if not saved:
        raise Error(_no_receivers())
    for each in saved:
        if name in (each.name, each.url):
            return each
    raise Error(f"name one of the receivers: {', '.join(each.name for each in saved)}")


def _save(listed: list[Receiver]) -> None:
    try:
        receivers.write(listed)
    except OSError as error:
        raise Error(f"cannot write {receivers.PATH}: {error.strerror}") from None
    process.wake()


def _no_receivers() -> str:
    return f"there are no receivers yet. To add one, run: {with_sudo('notify add')}"


def _warn_of_no_service() -> None:
    if not process.is_running():
        print(f"dht: {process.NOT_RUNNING}. Run: {process.HOW_TO_START}", file=sys.stderr)


_ACTIONS = {"add": _add, "list": _list, "test": _test, "change": _change, "remove": _remove}
