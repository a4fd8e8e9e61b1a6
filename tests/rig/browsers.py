# SPDX-License-Identifier: GPL-2.0
"""Debian's Chromium and WebKit, each behind its WebDriver on the loopback address."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from . import archive, pypi

# It is given each program's path, and so never looks for one to download.
SELENIUM = "selenium==4.31.0"
_FONTS = "fonts-dejavu-core"
_CHROMIUM_OPTIONS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--hide-scrollbars"),
    # Any name but the loopback address fails in the browser, before it is looked up.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


def _webdriver() -> Any:  # noqa: ANN401
    sys.path.append(str(pypi.install(SELENIUM)))
    from selenium import webdriver

    return webdriver


@contextmanager
def chromium() -> Iterator[Any]:
    archive.install("chromium", "chromium-driver", _FONTS)
    webdriver = _webdriver()
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for option in (*_CHROMIUM_OPTIONS, *["--no-sandbox"] * (os.geteuid() == 0)):
        options.add_argument(option)
    with webdriver.Chrome(
        options, webdriver.ChromeService(shutil.which("chromedriver"))
    ) as browser:
        yield browser


@contextmanager
def webkit() -> Iterator[Any]:
    """The engine of Safari and of every browser on an iPhone, in its port to GTK."""
    archive.install("webkitgtk-webdriver", "xvfb", _FONTS)
    webdriver = _webdriver()
    options = webdriver.WebKitGTKOptions()
    options.binary_location = str(next(Path("/usr/lib").glob("*/webkit*/MiniBrowser")))
    options.add_argument("--automation")
    with _display() as display:
        variables = os.environ | {"DISPLAY": display, "WEBKIT_DISABLE_COMPOSITING_MODE": "1"}
        service = webdriver.WebKitGTKService(shutil.which("WebKitWebDriver"), env=variables)
        with webdriver.WebKitGTK(options, service) as browser:
            yield browser


@contextmanager
def _display() -> Iterator[str]:
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x1024x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()
