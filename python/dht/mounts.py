# SPDX-License-Identifier: GPL-2.0
"""Whether what is written to a file survives a reboot."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import NamedTuple

_MOUNTS, _COMMAND_LINE = Path("/proc/self/mountinfo"), Path("/proc/cmdline")
_IN_RAM = ("tmpfs", "ramfs")
# What raspi-config's "Overlay File System" adds to the kernel's command line, now and formerly.
_RAM_ROOT_OPTION = r"(?<!\S)(overlayroot=\"?tmpfs|boot=overlay)\b"


class _Mount(NamedTuple):
    point: Path
    kind: str
    options: list[str]


def is_overlay_in_ram(path: str) -> bool:
    """Returns whether the path lies on an overlay that keeps its changes in RAM.

    The path need not exist. The answer is False if the kernel does not say.
    """
    try:
        mounts = [_parse(line) for line in _MOUNTS.read_text(errors="replace").splitlines()]
        mount = _mount_of(path, mounts)
        if not mount or mount.kind != "overlay":
            return False
        upper = next((each[9:] for each in mount.options if each.startswith("upperdir=")), "")
        below = _mount_of(_unescape(upper), mounts) if upper else None
        # An initramfs may have mounted the upper folder where nobody can see it now.
        return bool(below and below.kind in _IN_RAM) or bool(
            re.search(_RAM_ROOT_OPTION, _COMMAND_LINE.read_text(errors="replace"))
        )
    except OSError:
        return False


def _parse(line: str) -> _Mount:
    """The format is in proc_pid_mountinfo(5)."""
    before, _, after = line.partition(" - ")
    kind, _, options = after.split(" ", 2)
    return _Mount(Path(_unescape(before.split(" ")[4])), kind, options.split(","))


def _unescape(text: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), text)


def _mount_of(path: str, mounts: list[_Mount]) -> _Mount | None:
    """The deepest one, and of several at one point the latest, which hides the others."""
    real = Path(os.path.realpath(path))
    holding = [each for each in reversed(mounts) if real.is_relative_to(each.point)]
    return max(holding, key=lambda each: len(each.point.parts)) if holding else None
