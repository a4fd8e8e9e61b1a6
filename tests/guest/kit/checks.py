# SPDX-License-Identifier: GPL-2.0
"""Small tools that many tests share."""

import errno
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

# What the sensor of the `line` fixture gives.
OK = "Ok;19.7;38.2\n"


@contextmanager
def fails_with(code: int) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno != code:
            raise
    else:
        raise AssertionError(f"expected {errno.errorcode[code]}")


def in_background[T](action: Callable[[], T]) -> Future[T]:
    """Starts `action`, and gives it time to get as far as waiting."""
    pool = ThreadPoolExecutor(1)
    future = pool.submit(action)
    pool.shutdown(wait=False)
    time.sleep(0.2)
    return future


def eventually(condition: Callable[[], bool]) -> bool:
    for _ in range(300):
        if condition():
            return True
        time.sleep(0.1)
    return False
