# SPDX-License-Identifier: GPL-2.0
"""A web service on the loopback address, which stands for the one that feeds a phone."""

import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer


class Inbox:
    """It takes Apprise's `json://`, or a plain text. While it is closed, nothing listens."""

    def __init__(self, port: int = 0) -> None:
        self.port, self.status = port, 200
        self.messages: list[str] = []
        self._server: HTTPServer | None = None

    @property
    def url(self) -> str:
        return f"json://user:s3cret@127.0.0.1:{self.port}/hidden-topic"

    def open(self) -> "Inbox":
        inbox = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                text = self.rfile.read(int(self.headers["Content-Length"])).decode()
                with suppress(ValueError):
                    text = json.loads(text)["message"]
                if inbox.status == 200:
                    inbox.messages.append(text)
                self.send_response_only(inbox.status)
                self.end_headers()

        self._server = HTTPServer(("127.0.0.1", self.port), Handler)
        self.port = self._server.server_port
        threading.Thread(target=self._server.serve_forever, daemon=True).start()
        return self

    def close(self) -> None:
        if self._server:
            self._server.shutdown()
            self._server.server_close()
            self._server = None

    def take(self) -> list[str]:
        taken, self.messages = self.messages, []
        return taken
