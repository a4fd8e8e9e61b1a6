# SPDX-License-Identifier: GPL-2.0
"""The exceptions of this package."""


class Error(RuntimeError):
    """The base of the others. Its text is fit to show to a user."""


class DriverNotLoaded(Error):
    """The kernel module is not there."""


class NoSuchSensor(Error, LookupError):
    """No sensor has that name, or several have, or it has left the list."""


class ReadError(Error):
    """A sensor gave no reading. `cause` is the driver's word for why, or `off`."""

    def __init__(self, message: str, cause: str = "") -> None:
        super().__init__(message)
        self.cause = cause


class NoAnswer(ReadError):
    """Nothing answered on the pin."""


class DamagedFrame(ReadError):
    """The sensor answered, and no try gave a frame that can be trusted."""


class SwitchedOff(ReadError):
    """The sensor's `enabled` is 0."""


_CAUSES = {
    "off": (SwitchedOff, "the sensor is switched off"),
    "silent": (NoAnswer, "nothing answered"),
    "stuck_low": (ReadError, "the line stayed low"),
    "noise": (ReadError, "the line is noisy"),
    "all_zero": (ReadError, "the sensor sent only zeros, or nearly"),
    "out_of_range": (ReadError, "the sensor sent impossible values"),
    "bus": (ReadError, "the I2C adapter reported a fault"),
    "gone": (ReadError, "the GPIO chip or I2C adapter is not there"),
    "truncated": (DamagedFrame, "the frame stopped early"),
    "checksum": (DamagedFrame, "the checksum was wrong"),
    "ambiguous": (DamagedFrame, "the frame's edges came too late to decode"),
}
_OTHER_CAUSE = ReadError, "the measurement failed"


def meaning(cause: str) -> str:
    """Returns the driver's word for a cause as a clause, such as `the line stayed low`."""
    return _CAUSES.get(cause, _OTHER_CAUSE)[1]


def read_error(name: str, cause: str) -> ReadError:
    """Returns the kind of ReadError that fits the cause, for the sensor called `name`."""
    kind = _CAUSES.get(cause, _OTHER_CAUSE)[0]
    return kind(f"{name}: {meaning(cause)} ({cause})", cause)
