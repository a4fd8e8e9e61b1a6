# SPDX-License-Identifier: GPL-2.0
"""No user can hold up root, and no wait for a lock is silent or endless."""

import fcntl
import os
import subprocess
from contextlib import ExitStack
from pathlib import Path

from command import CONFIG, Command, as_user
from dht import config_lock
from kit import driver, system
from kit.simulator import Line


def lock_all_that_a_user_can(files: ExitStack) -> list[str]:
    locked = []
    with as_user():
        for path in [CONFIG, *Path("/run").glob("dht*")]:
            if os.access(path, os.R_OK):
                fcntl.flock(files.enter_context(path.open()), fcntl.LOCK_EX | fcntl.LOCK_NB)
                locked.append(path.name)
    return locked


def test_a_user_holds_up_nobody(line: Line, run: Command) -> None:
    run.ok("add 17")
    # What a run leaves behind that was killed.
    Path("/run/dht-config.busy").touch(0o644)
    with ExitStack() as files:
        assert {"dht-config", "dht-config.busy"} <= {*lock_all_that_a_user_can(files)}
        assert system.shell("dht-config 2>&1", user=0) == ""
        assert not config_lock.is_held()
        assert "attic" in run.ok("add 17 --label attic")


def test_a_wait_is_told_of_and_ends(line: Line) -> None:
    CONFIG.write_text("[17]\n")
    holder = f"the dht command (process {os.getpid()})"
    with config_lock.hold():
        with as_user():
            assert config_lock.is_held()
        writer, reader = system.try_shell("dht-config", 0), system.try_shell("dht-config --check")
    assert (writer.returncode, driver.get_list()) == (1, "")
    assert writer.stderr.startswith(f"dht-config: waiting for {holder}\ndht-config: gave up")
    assert reader.stderr.startswith("dht-config: waiting while the sensors are being set up\n")
    assert "this sensor is not running" in reader.stdout


def test_the_command_waits_for_dht_config(line: Line, run: Command) -> None:
    script = ". /usr/share/dht/config/lock.sh; begin_writing; echo; read"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["bash", "-c", script], **pipes) as stopped:
        stopped.stdout.readline()
        assert config_lock.is_held()
        assert f"dht: gave up waiting for dht-config (process {stopped.pid})" in run.fails("add 17")
    assert (driver.get_list(), CONFIG.exists(), config_lock.is_held()) == ("", False, False)
