# SPDX-License-Identifier: GPL-2.0
"""The kernel's log, from a moment on."""

import os

WARNING_LEVEL = 4
# Any module from outside the kernel's tree taints it. The device tree's sensors wait for a chip
# that only some tests provide.
HARMLESS = ["taints kernel", "tainting kernel", "deferred probe pending"]
# Outside virtual time, a timer interrupt takes long when the host preempts QEMU. The rig sets this.
if "HOST_CLOCK" in os.environ:
    HARMLESS.append("hrtimer: interrupt took")


class KernelLog:
    def __init__(self) -> None:
        self._descriptor = os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
        os.lseek(self._descriptor, 0, os.SEEK_END)

    def take(self) -> list[str]:
        """The warnings and errors since the last call, and all that the driver said."""
        lines = []
        while record := self._next_record():
            header, _, body = record.partition(";")
            facility, level = divmod(int(header.split(",")[0]), 8)
            text = body.split("\n")[0].replace(r"\x5c", "\\")
            is_notable = level <= WARNING_LEVEL or text.startswith("dht: ")
            if facility == 0 and is_notable and not any(words in text for words in HARMLESS):
                lines.append(text)
        return lines

    def take_one(self) -> str:
        lines = self.take()
        if len(lines) != 1:
            raise AssertionError(f"expected one line in the log, not {lines}")
        return lines[0]

    def _next_record(self) -> str:
        try:
            return os.read(self._descriptor, 8192).decode()
        except BlockingIOError:
            return ""
