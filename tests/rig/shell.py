# SPDX-License-Identifier: GPL-2.0
"""`make shell`: a prompt on a small system on which scripts/setup has just ended."""

import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from . import disk, kernels, modules, page, userland
from .small_system import SmallSystem
from .workspace import PROJECT, run, say

PHONE_URL = "json://127.0.0.1:8081"
GREETING = f"""
This is Debian 13 on an emulated arm64 machine, with the driver installed and sensors on pins 2, 3,
4 and 22. Follow docs/first-sensor.md from its third step, docs/alarms.md or docs/page.md. Or try:

    dht add 4 --label freezer --set temp_max=-15
    dht notify add {PHONE_URL}

  air 4 -20 40      has the sensor on pin 4 measure -20 °C and 40 %; `air 4` unplugs it
  {PHONE_URL}  is a phone, whose messages show here. `systemctl stop phone` takes it
                    off the network, and `systemctl start phone` brings it back
  cat /sys/class/leds/fan/brightness  shows whether the fan runs
  reboot            keeps the disk. `exit` ends the machine, and drops it
"""
_HELPERS = "PYTHONPATH=/project/tests/guest"
_FILES = {
    "var/air.json": '{"2": [19.7, 38.2], "3": [20.1, 42.1], "4": [19.7, 38.2], "22": [-0.5, 26]}',
    "etc/modules-load.d/fan.conf": "leds-gpio\n",
    # So that the docs' commands can be pasted. The prompt is root's already.
    "usr/bin/sudo": '#!/bin/sh\nexec "$@"\n',
    # The real one complains that logind is switched off.
    "usr/local/sbin/reboot": "#!/bin/sh\nexec systemctl --no-block start reboot.target\n",
    "usr/bin/air": f'#!/bin/sh\n{_HELPERS} exec python3 /project/tests/guest/system/air.py "$@"\n',
    "etc/systemd/system/phone.service": f"""[Service]
Environment={_HELPERS}
ExecStart=/usr/bin/python3 /project/tests/guest/system/phone.py
""",
    # The addresses are those of QEMU's own network.
    "etc/systemd/network/lan.network": "[Match]\nType=ether\n[Network]\nAddress=10.0.2.15/24\n",
    "etc/systemd/system/graphical.target.d/shell.conf": """[Unit]
Wants=phone.service systemd-networkd.service prompt.service
""",
    "etc/systemd/system/prompt.service": """[Unit]
After=multi-user.target
ConditionKernelCommandLine=!script
[Service]
ExecStart=/bin/bash -c 'cat /etc/motd; bash --norc -i; systemctl --no-block start poweroff.target'
WorkingDirectory=/project
Environment=HOME=/root LC_ALL=C.UTF-8 TERM=vt220 SYSTEMD_PAGER=
StandardInput=tty-force
TTYPath=/dev/console
KillSignal=SIGHUP
""",
}


@contextmanager
def machine(greeting: str = GREETING) -> Iterator[SmallSystem]:
    """It has what `make install` puts on a Pi."""
    kernel = kernels.STABLE.fetch()
    with tempfile.TemporaryDirectory(dir="/var/tmp") as name:
        added = Path(name, "added")
        # scripts/install goes by whether there is a Python and a systemd.
        disk.write_files(added, _FILES | {"usr/bin/python3": "", "etc/motd": f"{greeting}\n"})
        for part in ("support", "python"):
            run("env", f"DESTDIR={added}", "scripts/install", part)
        (added / "usr/bin/python3").unlink()
        userland.compile_python(added, "usr/lib/python3")
        files = {
            ".": added,
            f"usr/lib/modules/{kernel.release}/updates/dht.ko": modules.driver(kernel),
            "project/examples": PROJECT / "examples",
            "project/docs": PROJECT / "docs",
        }
        yield SmallSystem(Path(name), userland.SUITE, kernel, files)


def _free_port() -> int:
    """The page's own, if nothing else has it."""
    with suppress(OSError), socket.create_server(("127.0.0.1", page.DEMO_PORT)):
        return page.DEMO_PORT
    with socket.create_server(("127.0.0.1", 0)) as server:
        return int(server.getsockname()[1])


def main() -> bool:
    port = _free_port()
    say("Preparing a disk with Debian 13, and booting it with four simulated sensors")
    address = f"Once dht-serve runs, its page is at http://127.0.0.1:{port} on your PC."
    with machine(f"{GREETING}\n{address}\n") as system:
        # This port is all of the guest's network.
        network = f"user,id=lan,restrict=on,hostfwd=tcp:127.0.0.1:{port}-:{page.DEMO_PORT}"
        qemu = [*system.qemu(), "-netdev", network, "-device", "virtio-net-device,netdev=lan"]
        # Ctrl+C goes to the guest. Without the sleep, its clock would race while the user types.
        changes = {"stdio": "mon:stdio", "shift=1,sleep=off": "shift=1,sleep=on"}
        qemu = [changes.get(word, word) for word in qemu if word != "-no-reboot"]
        return subprocess.run(qemu, check=False).returncode == 0
