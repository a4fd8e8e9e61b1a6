# SPDX-License-Identifier: GPL-2.0
"""The phone of `make shell`, which shows each message on the console."""

import time
from pathlib import Path

from kit.inbox import Inbox

inbox = Inbox(8081).open()
while True:
    time.sleep(1)
    for message in inbox.take():
        Path("/dev/console").write_text(f"\r\n[phone] {message}\r\n")
