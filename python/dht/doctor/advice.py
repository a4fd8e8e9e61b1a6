# SPDX-License-Identifier: GPL-2.0
"""What to try for each cause of a failed read."""

import shlex

from .. import entries, sysfs
from ..hints import with_sudo
from ..sensor import Sensor
from ..setup import driver
from ..setup.known_sensors import KnownSensors
from . import pins, wire

_PULL_UP = "Put a 4.7 kΩ pull-up between DATA and 3.3 V, unless the sensor's board has one."
_HUNG = "If it worked before, it has hung: unplug it for a moment. power_gpio can do that for you."
_CABLE = "Shorten the cable, and keep it away from mains and motor wires."
_LOAD = "The Pi is under load: other drivers, often USB or Wi-Fi, hold off interrupts."
# The causes that a bad cable and a busy Pi can both give.
_DAMAGE = ("noise", "truncated", "checksum", "ambiguous")
_FIVE_VOLTS = (
    "Some sensors need 5 V, above all on a long cable: move VCC to position 2, but only if the"
    " pull-up stays on 3.3 V. One on the sensor's own board would put 5 V on the pin, and harm it."
)
# I2C parts for another driver, which are sold under names like those that this one reads.
AHT20_PARTS = ("dht20", "am2301b", "am2315c", "aht20")
AHT20 = (
    "A DHT20, AM2301B or AM2315C is an I2C part with a driver of its own. For that, put"
    " dtoverlay=i2c-sensor,aht20 in /boot/firmware/config.txt and reboot"
)
# A wire without a sensor gives an edge or two when the driver lets go of it. This is surely more.
_FEWEST_SENSOR_EDGES = 4
_OTHER = ["Run `sudo dht doctor --report`, and put the output in a bug report."]

STEPS = {
    "silent": [_PULL_UP, _HUNG],
    "stuck_low": ["Look for a short from DATA to ground, and for swapped VCC and GND.", _PULL_UP],
    "noise": [_PULL_UP, _CABLE, "Check that nothing else drives the pin."],
    "all_zero": [_HUNG],
    "out_of_range": ["If this stays, the sensor is broken or of another kind."],
    "bus": ["Check SDA and SCL for shorts. `sudo dmesg | tail` may say more."],
    "gone": ["Bring the chip or adapter back. The next read finds it."],
    "truncated": ["Look for loose contacts, and check that 3.3 V arrives.", _PULL_UP, _CABLE],
    "checksum": [_PULL_UP, _CABLE, "If this stays, replace the sensor."],
    "ambiguous": [_LOAD],
    "off": [],
}


def for_cause(cause: str, sensor: Sensor, *, is_past: bool = False) -> list[str]:
    """Returns the steps to try, the likeliest first. With `is_past`, the sensor answers again."""

    def change(options: str) -> str:
        return with_sudo(f"add {shlex.quote(sensor.entry)} {options}")

    steps = list(STEPS.get(cause, _OTHER))
    if cause in _DAMAGE:
        steps = _for_damage(steps, wire.reliable_estimates(sensor))
    if cause in ("silent", "out_of_range") and _has_forced_model(sensor):
        steps.insert(0, f"It may be no {sensor.model}. To detect it, run: {change('--model auto')}")
    if cause == "silent" and is_past:
        steps = ["It answers now. If it falls silent again, look for a loose wire.", _FIVE_VOLTS]
    elif cause == "silent":
        steps = _for_silence(sensor, [step for step in steps if step not in STEPS[cause]])
    elif cause == "out_of_range" and sensor.model in ("auto", "dht11"):
        hundredths = change("--model dht11-hundredths")
        steps.insert(0, f"Some DHT11s count hundredths of a degree. For those, run: {hundredths}")
    elif cause == "checksum" and sensor.pin is None and entries.i2c_bus(sensor.entry) is not None:
        steps = ["Keep SDA and SCL short, and check that no other I2C part has the address 0x5c."]
    elif _LOAD in steps:
        steps.append(f"To bridge the gaps: {change('--set sample_ms=10000 --set hold_ms=60000')}")
    elif cause == "off":
        steps.append(f"To switch it on, run: {change('--set enabled=1')}")
    return steps


def _for_silence(sensor: Sensor, model: list[str]) -> list[str]:
    """A sensor that has never answered may also be on another pin, or of another kind."""
    if edges := edges_in_silence(sensor):
        weak = f"The line made {edges} edges, too few for a reply: its pull-up is weak or missing."
        return [weak, _PULL_UP, _CABLE, _FIVE_VOLTS]
    pull_up = [] if entries.i2c_bus(sensor.entry) is not None else [_PULL_UP]
    if _has_answered(sensor):
        hung = "It has answered here before, so it has hung or a wire is loose."
        revive = "Unplug it for a moment. power_gpio can do that for you."
        return [hung, revive, _wiring(sensor), *model, *pull_up, _FIVE_VOLTS]
    position = pins.if_header_position(sensor.entry, sensor.number)
    search = [f"To look for it on the other pins, run: {with_sudo('find')}"] if pull_up else []
    return [_wiring(sensor), *position, *model, *pull_up, _HUNG, _FIVE_VOLTS, *search, f"{AHT20}."]


def edges_in_silence(sensor: Sensor) -> int:
    """Returns the edges of the latest silent try, or 0 if an empty wire would give as many."""
    try:
        edges = int(sensor["last_error_edges"]) if sensor["last_error"] == "silent" else 0
    except FileNotFoundError:
        return 0
    return edges if edges >= _FEWEST_SENSOR_EDGES else 0


def _has_answered(sensor: Sensor) -> bool:
    """The counters begin anew at each boot, and a sensor can hang through one."""
    counts = sensor.stats
    return (
        bool(counts["frames"] or counts["truncated"])
        or sensor.entry in KnownSensors.load().answered
    )


def _for_damage(usual: list[str], line: wire.Wire) -> list[str]:
    """Returns the steps for a bad cable or for a busy Pi, by what the driver has learnt."""
    load = [_LOAD] if line.is_served_late else []
    if line.flaws:
        return [f"The wire is at fault: {' and '.join(line.flaws)}.", *line.remedies, *load]
    cable = [] if line.is_known else [_PULL_UP, _CABLE]
    return list(dict.fromkeys([*load, *usual, *cable]))


def _has_forced_model(sensor: Sensor) -> bool:
    is_listed = f"{sensor.entry}:{sensor.model}" in sysfs.list_words()
    return sensor.model != "auto" and (is_listed or "model" in driver.changed_settings(sensor))


def _wiring(sensor: Sensor) -> str:
    if entries.i2c_bus(sensor.entry) is not None:
        signals = "SDA to header position 3, SCL to 5"
    elif sensor.pin is not None and (position := pins.header_position(sensor.pin)) is not None:
        signals = f"DATA to header position {position}, which is BCM {sensor.pin}"
    else:
        signals = f"DATA to {entries.name(sensor.entry)}"
    return f"Check the wiring: {signals}; VCC to 3.3 V (position 1); GND to position 9."
