# SPDX-License-Identifier: GPL-2.0
"""The stand-ins' way to the package around them.

A plain `import dht` will not do, because many scripts are themselves called dht.py.
"""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
from typing import TYPE_CHECKING, Any

_PACKAGE = os.path.join(os.path.dirname(os.path.dirname(os.path.abspath(__file__))), "__init__.py")
_OTHER_NAME = "_dht_package"


def _package_name() -> str:
    """Returns the name to import the package by: `dht` if that is free for it.

    Under that name, a script can catch `dht.ReadError`.
    """
    if "dht" in sys.modules:
        file = getattr(sys.modules["dht"], "__file__", None)
    else:
        file = getattr(importlib.util.find_spec("dht"), "origin", None)
    if file and os.path.realpath(file) == os.path.realpath(_PACKAGE):
        return "dht"
    if _OTHER_NAME not in sys.modules:
        spec = importlib.util.spec_from_file_location(_OTHER_NAME, _PACKAGE)
        assert spec and spec.loader
        sys.modules[_OTHER_NAME] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[_OTHER_NAME])
    return _OTHER_NAME


if TYPE_CHECKING:
    from .. import entries, errors
    from ..sensor import Sensor
    from ..setup import on_demand
else:
    entries, errors, on_demand = (
        importlib.import_module(f"{_package_name()}.{module}")
        for module in ("entries", "errors", "setup.on_demand")
    )

ReadError = errors.ReadError


def bcm_number(pin: Any) -> int | None:  # noqa: ANN401
    """Returns the number of `board.D4`, `4`, `"4"`, `"D4"` or `"GPIO4"`, and else None."""
    name = getattr(pin, "id", pin)
    if isinstance(name, tuple):
        # Some releases of Blinka name a Pi 5's pins by chip and line.
        name = name[-1]
    try:
        return entries.bcm_pin(str(int(entries.normalize(name) if isinstance(name, str) else name)))
    except (TypeError, ValueError):
        return None


def sensor_on(pin: int) -> Sensor:
    """Returns the sensor on a pin, and raises, as `on_demand.sensor_on` does."""
    return on_demand.sensor_on(pin)
