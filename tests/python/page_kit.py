# SPDX-License-Identifier: GPL-2.0
"""A client for the page's tests, and rows to serve it. All of it is on the loopback address."""

import html
import json
import re
import socket
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import urlopen

from dht.history.store import Store
from dht.logs.rows import Row, SensorInfo
from prometheus_client.parser import text_string_to_metric_families
from rig import made_up

GREENHOUSE = SensorInfo("gpio4", 0, "4", "greenhouse")


def reading(seconds: float, celsius: float = 10, percent: float = 50) -> Row:
    return Row(seconds, celsius, percent, GREENHOUSE, ("dht22", "0.002", "", ""))


def text_of(markup: str) -> str:
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


class Site(made_up.Site):
    def __init__(self, folder: Path, rows: Iterable[Row] = ()) -> None:
        with Store(str(folder / "history"), create=True) as store:
            store.add(rows)
        super().__init__(folder / "history")

    def get(self, path: str = "") -> str:
        return urlopen(self.address + path, timeout=60).read().decode()

    def texts(self, pattern: str, path: str = "") -> list[str]:
        """The text in each part of the page that the pattern's group matches."""
        return [text_of(each) for each in re.findall(pattern, self.get(path), re.DOTALL)]

    def cards(self, path: str = "") -> list[str]:
        return self.texts(r'<a class="card.*?>(.*?)</a>', path)

    def title(self) -> str:
        return self.texts("<title>(.*?)</title>")[0]

    def sensors(self) -> dict[str, Any]:
        return {each["name"]: each for each in json.loads(self.get("sensors.json"))["sensors"]}

    def connect(self) -> socket.socket:
        return socket.create_connection(("127.0.0.1", urlsplit(self.address).port), 60)

    def metrics(self, name: str) -> dict[str, float]:
        families = text_string_to_metric_families(self.get("metrics"))
        samples = next(family.samples for family in families if family.name == name)
        return {
            f"{it.labels['label']} {it.labels.get('alarm', '')}".strip(): it.value for it in samples
        }
