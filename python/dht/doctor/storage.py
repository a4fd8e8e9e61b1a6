# SPDX-License-Identifier: GPL-2.0
"""Will what is saved be there after a reboot? Has the history been damaged?"""

from collections.abc import Iterator

from .. import mounts
from ..history import files
from .finding import Finding, Verdict


def examine() -> Iterator[Finding]:
    """Yields a finding only for what is amiss."""
    if mounts.is_overlay_in_ram("/"):
        text = (
            "the overlay file system keeps all changes in RAM, so a reboot will lose new sensors,"
            " settings and receivers, the logs and the history"
        )
        step = "Run `sudo raspi-config`, and switch Overlay File System off in Performance Options."
        yield Finding(Verdict.NOTE, text, [step])
    if files.damaged(path := files.default_path()):
        step = (
            f"To bring back what can be read of the old one, run: {files.command('rescue', path)}"
        )
        yield Finding(Verdict.NOTE, "the history was damaged, and a new one was begun", [step])
