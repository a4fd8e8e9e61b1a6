# SPDX-License-Identifier: GPL-2.0
"""The outcome of one check."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple


class Verdict(Enum):
    OK = "ok"
    NOTE = "note"
    FAULT = "FAULT"


class Finding(NamedTuple):
    verdict: Verdict
    text: str
    # What to try, the likeliest first.
    steps: Sequence[str] = ()
