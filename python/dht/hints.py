# SPDX-License-Identifier: GPL-2.0
"""The commands that messages ask a user to run."""

import os
import sys


def with_sudo(arguments: str) -> str:
    """Returns the command line that runs `dht ARGUMENTS` as root.

    sudo has a PATH of its own, without the programs of a virtual environment.
    """
    if os.path.exists("/usr/bin/dht") or os.path.exists("/usr/local/bin/dht"):
        return f"sudo dht {arguments}"
    return f"sudo {sys.executable} -m dht {arguments}"
