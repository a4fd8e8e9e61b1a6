# SPDX-License-Identifier: GPL-2.0
"""Sends one message through Apprise. It is a program, so that a service that hangs can be ended.

It takes the URL and the message as JSON on standard input, and prints why it has failed.
"""

from __future__ import annotations

import json
import logging
import re
import socket
import sys

NO_APPRISE = "Apprise is missing. Run `sudo apt install apprise`"
BAD_URL = "Apprise does not know that kind of URL, or a part of it is missing"


class _Warnings(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.text = ""

    def emit(self, record: logging.LogRecord) -> None:
        self.text += f"{record.getMessage()}\n"


def send(url: str, text: str, is_bad_news: bool) -> str:
    """Returns why it has failed, or "". Apprise's own words may quote the URL, so none is used."""
    warnings = _Warnings()
    logging.getLogger().addHandler(warnings)
    try:
        import apprise
    except ImportError:
        return NO_APPRISE
    service = apprise.Apprise()
    if not service.add(url):
        return BAD_URL
    kind = apprise.NotifyType.WARNING if is_bad_news else apprise.NotifyType.INFO
    # As plain text, a label is escaped for the services that take HTML.
    title, plain = socket.gethostname(), apprise.NotifyFormat.TEXT
    if service.notify(text, title, notify_type=kind, body_format=plain):
        return ""
    if status := re.search(r"error=([1-5][0-9][0-9])\b", warnings.text):
        return f"the service answered with the HTTP status {status[1]}"
    if "connection error" in warnings.text.lower():
        return "the service could not be reached, or refused the connection"
    return "the service did not take the message"


if __name__ == "__main__":
    try:
        error = send(*json.load(sys.stdin))
    except Exception as failure:
        # A traceback could show the URL.
        error = f"Apprise failed with {type(failure).__name__}"
    print(error)
    sys.exit(bool(error))
