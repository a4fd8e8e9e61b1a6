# SPDX-License-Identifier: GPL-2.0
"""The addresses of `dht serve`, and their answers."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import lru_cache
from math import inf
from pathlib import Path
from threading import Semaphore

from bottle import Bottle, HTTPResponse, request, response

from ..alarms import log as alarm_log
from ..alarms.alarm import Alarm
from ..errors import Error
from ..history.buffered import BufferedHistory
from . import curves, download, page, periods, server
from .curves import Curves
from .periods import Period
from .status import Live
from .wording import CELSIUS, FAHRENHEIT, sentence

_HEADERS = {
    # The graphs' labels are placed by their style attributes, which Safari before 15.4 allows only
    # through `style-src`.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self';"
    " style-src 'self' 'unsafe-inline'; style-src-elem 'self'; img-src data:; base-uri 'none';"
    " form-action 'self'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_FILES = {"page.css": "text/css", "page.js": "text/javascript"}
# Downloads and reads of the history can take long. Each kind gets only a share of the server's
# threads, so that some are always free for the live values and the metrics.
_MAX_DOWNLOADS, _MAX_READS = server.THREADS // 3, server.THREADS // 2
# How long a download waits for a write to the history, which can take seconds on an SD card.
_DOWNLOAD_LOCK_WAIT_S = 30
# One for each kind of period.
_CACHED_PERIODS = 4
# Reading a full log of alarms takes as long as half a view.
_ALARMS_KEPT_S = 300


def make(
    live: Live, history: BufferedHistory, alarms: Path = alarm_log.FOLDER, notice: str = ""
) -> Bottle:
    """Returns the WSGI application. `alarms` is their log's folder; `notice` heads the page."""
    routes, application = _Routes(live, history, alarms, notice), Bottle()
    for path, handler in {
        "/": routes.page,
        "/sensors.json": routes.sensors_json,
        "/history.json": routes.history_json,
        "/history.csv": routes.history_csv,
        "/metrics": routes.metrics,
        "/<name:re:page[.](?:css|js)>": _file,
    }.items():
        application.get(path)(handler)
    application.add_hook("after_request", lambda: response.headers.update(_HEADERS))
    # bottle's own error page repeats the address.
    application.default_error_handler = _plain_error
    return application


def _plain_error(error: HTTPResponse) -> str:
    response.content_type = "text/plain; charset=utf-8"
    return f"{error.status_line}\n"


def _refusal(code: int, reason: object) -> HTTPResponse:
    return HTTPResponse(f"{reason}\n", code, {"Content-Type": "text/plain; charset=utf-8"})


def _file(name: str) -> bytes:
    response.content_type = f"{_FILES[name]}; charset=utf-8"
    return (page.FILES / name).read_bytes()


def _json(value: object) -> str:
    response.content_type = "application/json"
    return json.dumps(value, separators=(",", ":"))


def _requested_period() -> tuple[str, date | None]:
    """Its kind, and a day in it unless it ends now."""
    kind, text = request.query.get("period", "day"), request.query.get("date")
    if kind not in periods.DAYS:
        raise _refusal(400, f"The period is one of: {', '.join(periods.DAYS)}.")
    if not text:
        return kind, None
    try:
        if periods.FIRST_DATE <= (day := date.fromisoformat(text)) <= periods.LAST_DATE:
            return kind, day
    except ValueError:
        pass
    raise _refusal(400, f"The date is one from {periods.FIRST_DATE} to {periods.LAST_DATE}.")


def _period(kind: str, day: date | None) -> Period:
    return periods.around(kind, day) if day else periods.up_to(kind, time.time())


@contextmanager
def _one_of(slots: Semaphore, users: str) -> Iterator[None]:
    """Raises Error if none is free, since waiting would take a thread as well."""
    if not slots.acquire(blocking=False):
        raise Error(f"too many {users} at once. Try again in a moment")
    try:
        yield
    finally:
        slots.release()


class _Routes:
    def __init__(self, live: Live, history: BufferedHistory, alarms: Path, notice: str) -> None:
        self._live, self._history, self._folder, self._notice = live, history, alarms, notice
        self._reads, self._downloads = Semaphore(_MAX_READS), Semaphore(_MAX_DOWNLOADS)
        # However many ask, a period is read once for each generation of the live values.
        self._cached_curves = lru_cache(_CACHED_PERIODS)(self._read_curves)
        self._cached_alarms = lru_cache(1)(lambda _version: alarm_log.read(alarms))

    def _alarms(self) -> list[Alarm]:
        """Each write renames a file in the folder. Two can share its time, so the copy expires."""
        changed_ns = self._folder.stat().st_mtime_ns if os.path.exists(self._folder) else 0
        return self._cached_alarms((changed_ns, time.monotonic() // _ALARMS_KEPT_S))

    def _read_curves(self, kind: str, day: date | None, _generation: int) -> Curves:
        with _one_of(self._reads, "graphs are being drawn"):
            return curves.read(self._history, _period(kind, day))

    def _problems(self) -> list[str]:
        return [*self._live.problems, *self._history.problems()]

    def page(self) -> str:
        requested, failures = _requested_period(), []
        try:
            drawn = self._cached_curves(*requested, self._live.generation)
        except Error as error:
            drawn = curves.none(_period(*requested))
            failures.append(f"The graphs are missing: {error}")
        alarms: list[Alarm] = []
        try:
            alarms = self._alarms()
        except Error as error:
            failures.append(f"The list of alarms is missing: {error}")
        unit = FAHRENHEIT if request.query.get("unit", "").upper() == "F" else CELSIUS
        problems = [*self._problems(), *failures]
        return page.render(self._live.statuses, drawn, alarms, problems, unit, self._notice)

    def sensors_json(self) -> str:
        sensors = [status.json_fields() for status in self._live.statuses]
        return _json({"sensors": sensors, "problems": self._problems()})

    def history_json(self) -> str:
        try:
            drawn = self._cached_curves(*_requested_period(), self._live.generation)
        except Error as error:
            raise _refusal(503, sentence(str(error))) from None
        return _json({key: each.json_fields(drawn.axis) for key, each in drawn.sensors.items()})

    def metrics(self) -> bytes:
        try:
            from . import metrics
        except ImportError:
            advice = "Metrics need a library. Run: sudo apt install python3-prometheus-client"
            raise _refusal(501, advice) from None
        response.content_type = metrics.CONTENT_TYPE
        return metrics.text(self._live.statuses)

    def history_csv(self) -> Iterator[str]:
        """An error after the first part cuts the connection, which a client sees as failure."""
        query = request.query
        is_all = query.get("period", "day" if query.get("date") else "all") == "all"
        period = None if is_all else _period(*_requested_period())
        since, last = (period.since, period.until - 1) if period else (-inf, inf)
        sensor_id = query.getunicode("sensor", "?") if query.get("sensor") else None
        try:
            slot = _one_of(self._downloads, "downloads are running")
            with slot, self._history.view(_DOWNLOAD_LOCK_WAIT_S) as view:
                name = None
                if sensor_id:
                    if not (summary := view.sensors().get(sensor_id)):
                        raise _refusal(404, "The history has no sensor with that id.")
                    name = summary.info.name
                response.content_type = "text/csv; charset=utf-8"
                response.set_header("Content-Disposition", download.disposition(name, period))
                yield from download.parts(view.rows(since, last, sensor_id))
        except Error as error:
            raise _refusal(503, sentence(str(error))) from None
