# SPDX-License-Identifier: GPL-2.0
"""Where the driver's files are. Paths are strings, as pathlib would slow the command's start."""

import os

from . import entries
from .errors import DriverNotLoaded, Error

CLASS = "/sys/class/dht"
GPIOLIST = f"{CLASS}/gpiolist"
DEBUG = "/sys/kernel/debug/dht"
_PLATFORM = "/sys/devices/platform"
_PLATFORM_NAME = "dht_sensor."
TOO_OLD = "the loaded driver is older than this command. Run: sudo rmmod dht && sudo modprobe dht"
_FIRST_I2C_ID, _FIRST_GLOBAL_ID = 0x1_0000, 0x2_0000


def read(path: str) -> str:
    """Returns a file's text without its last line end. Raises OSError."""
    with open(path, "rb", buffering=0) as file:
        return file.read().decode(errors="replace").removesuffix("\n")


def is_loaded() -> bool:
    """Returns whether the driver is loaded."""
    return os.path.exists(GPIOLIST)


def loaded_version() -> str:
    """Returns the loaded driver's version, or an empty text for one before 0.4.0."""
    try:
        return read("/sys/module/dht/version")
    except FileNotFoundError:
        return ""


def debug(name: str) -> list[str]:
    """Returns the rows of one of the driver's files in debugfs.

    Raises Error if the file is missing, and PermissionError for anyone but root.
    """
    try:
        return read(f"{DEBUG}/{name}").splitlines()
    except FileNotFoundError:
        list_words()
        if loaded_version():
            raise Error("run `sudo mount -t debugfs debugfs /sys/kernel/debug` first") from None
        raise Error(TOO_OLD) from None


def list_words() -> list[str]:
    """Returns the list as it reads back, with models. Raises DriverNotLoaded."""
    try:
        return read(GPIOLIST).split()
    except OSError as error:
        if isinstance(error, PermissionError):
            raise
        raise DriverNotLoaded(
            "the dht driver is not loaded. Run `sudo modprobe dht`, or `dht doctor` if that fails"
        ) from None


def list_entries() -> list[str]:
    """Returns the entry of each device, from dht0 on. Raises DriverNotLoaded."""
    return [entries.normalize(word) for word in list_words()]


def hwmon(entry: str, name: str) -> str:
    """Returns the hwmon folder of the sensor at `entry`, which is labelled `name`.

    Raises FileNotFoundError if it has none, and Error if two on another board share the label.
    """
    if (pin := entries.bcm_pin(entry)) is not None:
        return _hwmon_with_id(pin)
    if (bus := entries.i2c_bus(entry)) is not None:
        return _hwmon_with_id(_FIRST_I2C_ID + bus)
    # On another board's chip the ID comes from a global number, which the entry does not tell.
    devices = [device for device in os.listdir(_PLATFORM) if device.startswith(_PLATFORM_NAME)]
    ids = [int(device.removeprefix(_PLATFORM_NAME)) for device in devices]
    folders = [_hwmon_with_id(number) for number in ids if number >= _FIRST_GLOBAL_ID]
    matches = [folder for folder in folders if read(f"{folder}/temp1_label") == name]
    if len(matches) > 1:
        raise Error(f'several sensors have the label "{name}"; give each its own')
    if not matches:
        raise FileNotFoundError(name)
    return matches[0]


def _hwmon_with_id(number: int) -> str:
    parent = f"{_PLATFORM}/{_PLATFORM_NAME}{number}/hwmon"
    return os.path.join(parent, *os.listdir(parent))
