#!/usr/bin/env python3
"""Usage: read.py [DEVICE]"""

import sys
from pathlib import Path


def read(device: str) -> tuple[float, float]:
    """Temperature and humidity. Raises OSError when there is no reading."""
    status, *values = Path(device).read_text().strip().split(";")
    if status != "Ok":
        raise OSError(status)
    return float(values[0]), float(values[1])


if __name__ == "__main__":
    try:
        temperature, humidity = read(sys.argv[1] if len(sys.argv) > 1 else "/dev/dht0")
    except OSError as error:
        sys.exit(f"no reading: {error}")
    print(f"{temperature} C, {humidity} %")
