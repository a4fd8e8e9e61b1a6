# SPDX-License-Identifier: GPL-2.0
"""Follows docs/alarms.md and docs/page.md in the machine of `make shell`."""

import re
import time
from pathlib import Path

from alarms import is_fan_on, sh, wait_for

# Those that need the internet, or a file that the reader has.
NOT_HERE = re.compile(r"\b(apt|crontab|nano|import|plot)\b")


def follow(page: str) -> None:
    text = Path("/project/docs", page).read_text()
    for kind, block in re.findall(r"(?ms)^```(sh|console)\n(.*?)^```", text):
        for line in block.splitlines():
            if (kind == "sh" or line.startswith("$ ")) and not NOT_HERE.search(line):
                command = re.sub(r"ntfy://\S+", "json://127.0.0.1:8081 --name ntfy", line)
                command = command.removeprefix("$ ")
                if "--quiet" in command:
                    # The freezer has been warm for longer than its delay.
                    wait_for(lambda: "raised" in sh("sleep 600; dht alarms"), 3 * 3600)
                print(f"$ {command}\n{sh(f'cd /project && {command} 2>&1')}")


sh("dht add 4 --label freezer && dht add 22 --label cellar")
follow("alarms.md")
sh("air 22 12 80")
wait_for(is_fan_on)

sh("dht notify add json://127.0.0.1:8081/other && systemctl stop phone && air 22")
wait_for(lambda: "could not be reached" in sh("sleep 20; dht notify list"), 300)
sh("systemctl start phone")
wait_for(lambda: "could not be reached" not in sh("sleep 20; dht notify list"), 600)

follow("page.md")
time.sleep(30)
assert "freezer" in sh("curl -fsS http://127.0.0.1:8422")
