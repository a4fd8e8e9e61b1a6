# SPDX-License-Identifier: GPL-2.0
"""The driver, dht-config and the Python package each read entries, and two of them read values.

The driver is right, and these tests hold the others to it.
"""

from itertools import product

import dht
from dht import entries
from dht.setup import parsed_config
from dht.setup.driver import setting_names
from kit import driver
from kit.driver import Device
from kit.kernel_log import KernelLog

BLANKS = "\x85\u1680\u2003\u200b\u2028\u202f\u205f\u3000"
PLACES = [
    *("4", "017", "0", "00", "GPIO4", "gpio 04", "Bcm22", "D17", "d\u200b17", "i2c-1", "I2C-01"),
    *("None", "2x", "+4", "-4", "4.0", "\u0664", "gpio", "gpio-4", "pin4", "i2c-", "i2c1", "/4"),
    *("1\u200b7", "\u200c4", *(f"{blank}5{blank}" for blank in BLANKS)),
]
MODELS = ["DHT11-hundredths", "dht-11-hundredths", "am2315"]
MODELS += ["auto", "DHT11", "dht-22", "Am2302", "sonoff", "si-7021", "dht2-2", "dht", "22", ""]
COUNTS = ["0", "+7", "007", "10", "11", "99", "100", "86400000", "86400001", "-0", "-1", "1.0", "+"]
COUNTS += ["1e3", "1 0", "0x5", "4294967297", "18446744073709551617", "0" * 30 + "5", "\u0664"]
OFFSETS = ["1", "-0", "-,5", "+.5", "5.", "\u22121,50", "100", "-100.00", "100.1", "0.05", "08.9"]
OFFSETS += [".", "-", "1.2.3", "1,2.3", "--1", "+-1", "- 1", "1e1", "0001000", "0" * 30 + "1.0"]
LABELS = ["x" * 32, "x" * 33, "\u53a8" * 10, "\u53a8" * 11, "\U0001f321", "a\tb", "a\x7f", "a\x01"]
LABELS += ["a\x9fb", "\\t $(x) *", " a b ", "a\u200bb", *(f"{blank}a{blank}" for blank in BLANKS)]
LABELS += [f"a{bad}" for bad in ("\udcfc", "\udcc0\udc80", "\udced\udca0\udc80", "\udce2\udc82")]
UNITS = [
    "-15C",
    "5F",
    "40 f",
    "-3,5 \u00b0C",
    "0\u00baF",
    "7\u2103",
    "60 %",
    "5K",
    "C",
    "5CF",
    "1831F",
]
DURATIONS = ["0", "90", "90s", "45M", "70 min", "1,5h", "168h", "169h", "0.5s", "-1m", "1h30m", "h"]
VALUES = {
    **dict.fromkeys(["temp_delay", "humidity_delay", "frozen_after"], DURATIONS),
    **dict.fromkeys(["retries", "interval_ms", "sample_ms", "hold_ms", "max_age_ms"], COUNTS),
    **dict.fromkeys(["temp_offset", "humidity_offset"], OFFSETS),
    **dict.fromkeys(["temp_hysteresis", "humidity_hysteresis"], OFFSETS),
    # The last of each lifts the limit, so that none is in the way of the next.
    **dict.fromkeys(
        ["temp_min", "temp_max"], (*OFFSETS, *UNITS, "-273.1", "-273.2", "999.9", "1000")
    ),
    **dict.fromkeys(["humidity_min", "humidity_max"], (*OFFSETS, *UNITS)),
    "id": ["gpio4-2", "A_b", "a b", "a/b", "\u00fc", "x" * 32, "x" * 33],
    "model": MODELS,
    "too_soon": ["error", "Cached", "WAIT", "w", "error|wait"],
    "unit": ["c", "F", "Celsius", "fahrenheit", "kelvin", "\u00b0C"],
    "enabled": ["0", "1", "OFF", "on", "no", "Yes", "false", "true", "2", "01", "y"],
    "label": LABELS,
    "power_gpio": ["27", "GPIO 027", "bcm27", "d\u200b27", "None", "i2c-1", "27:dht11", "/4", "x"],
}


def as_bytes(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def listed_by_the_driver(spelling: str) -> str | None:
    try:
        driver.set_list(spelling)
    except OSError:
        return None
    return words[0] if len(words := driver.get_list().split()) == 1 else None


def test_entries(loaded: None, log: KernelLog) -> None:
    with_models = map(":".join, product(["4", "i2c-1", "none"], MODELS))
    spellings = [*PLACES, *with_models]
    for start in range(0, len(spellings), 32):
        batch = spellings[start : start + 32]
        read = parsed_config.parse("".join(f"[{spelling}]\n" for spelling in batch).encode())
        mistakes = [each for each in read.diagnostics if each.kind == "mistake"]
        refused = {each.line for each in mistakes if "pin twice" not in each.text}
        for spelling, section in zip(batch, read.sections, strict=True):
            word = listed_by_the_driver(spelling)
            ours = f"{section.entry}:{section.model}".removesuffix(":auto")
            assert (None if section.line in refused else ours) == word, spelling
            assert word is None or entries.normalize(spelling) == word.split(":")[0], spelling
    log.take()


def test_settings(device: Device, log: KernelLog) -> None:
    pairs = [(name, text) for name, texts in VALUES.items() for text in [*texts, ""]]
    read = parsed_config.parse(
        as_bytes("[17]\n" + "".join(f'{name} = "{text}"\n' for name, text in pairs))
    )
    assert sorted(VALUES) == sorted(read.setting_names) == setting_names(dht.find(17))
    mistakes = {each.line: each.text for each in read.diagnostics if each.kind == "mistake"}
    for (name, text), setting in zip(pairs, read.sections[0].settings, strict=True):
        assert setting.text == text
        try:
            device[name] = as_bytes(f"{text}\n")
        except OSError:
            cause_and_remedy = log.take_one().rpartition('" is ')[2]
            assert cause_and_remedy in mistakes.get(setting.line, ""), (name, text)
        else:
            assert (setting.value, mistakes.get(setting.line)) == (device[name], None), (name, text)
