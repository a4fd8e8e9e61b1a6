# SPDX-License-Identifier: GPL-2.0
"""Which address gives what."""

from __future__ import annotations

import json
import time
from collections.abc import Iterator
from itertools import chain, islice
from math import inf
from threading import Lock

from bottle import Bottle, HTTPResponse, request, response

from ..errors import Error
from ..history import conversion
from ..history.buffered import BufferedHistory
from ..history.store import Store
from ..logs.curves import Stroke
from ..logs.layout import Layout
from ..logs.rows import Row
from . import curves, page, status

_HEADERS = {
    # The graphs' labels are placed by their style attributes.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self';"
    " style-src 'self'; style-src-attr 'unsafe-inline'; img-src data:; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_FILES = {"page.css": "text/css", "page.js": "text/javascript"}
_ROWS_AT_ONCE = 500


def make(recorder: BufferedHistory, notice: str = "") -> Bottle:
    """The notice stands at the top of the page."""
    site, application = _Site(recorder, notice), Bottle()
    for path, work in {
        "/": site.page,
        "/sensors.json": site.sensors,
        "/history.json": site.history,
        "/history.csv": site.log,
        "/metrics": site.metrics,
        "/<name:re:page[.](?:css|js)>": _file,
    }.items():
        application.get(path)(work)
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


def _period(default: str) -> str:
    period: str = request.query.get("period", default)
    if period != default and period not in curves.PERIODS:
        raise _refusal(400, f"The period is one of: {', '.join(curves.PERIODS)}.")
    return period


class _Site:
    def __init__(self, recorder: BufferedHistory, notice: str) -> None:
        self._recorder, self._notice = recorder, notice
        # By period: the recorder's generation, the time, and the curves then.
        self._kept: dict[str, tuple[int, float, dict[str, curves.Curves]]] = {}
        self._drawing, self._exporting = Lock(), Lock()

    def _curves(self, period: str) -> tuple[float, dict[str, curves.Curves]]:
        """However many ask, the history is read once a round."""
        with self._drawing:
            generation = self._recorder.generation
            if period not in self._kept or self._kept[period][0] != generation:
                now = time.time()
                self._kept[period] = generation, now, curves.of_period(self._recorder, period, now)
            return self._kept[period][1:]

    def page(self) -> str:
        view = page.View(_period("day"), request.query.get("unit", "").upper() == "F")
        notices = [self._notice, *self._recorder.problems.values()]
        try:
            now, lines = self._curves(view.period)
        except Error as error:
            now, lines, notices = time.time(), {}, [*notices, str(error)]
        return page.render(
            status.of_all(self._recorder), lines, [*filter(None, notices)], view, now
        )

    def sensors(self) -> str:
        statuses = [each._asdict() for each in status.of_all(self._recorder)]
        problems = [*filter(None, self._recorder.problems.values())]
        return _json({"sensors": statuses, "problems": problems})

    def history(self) -> str:
        def rounded(strokes: list[Stroke]) -> list[list[tuple[int, float]]]:
            return [[(round(at), value) for at, value in stroke] for stroke in strokes]

        try:
            _, lines = self._curves(_period("day"))
        except Error as error:
            raise _refusal(503, error) from None
        return _json(
            {
                key: {"name": name, "temperature": rounded(celsius), "humidity": rounded(percent)}
                for key, (name, celsius, percent) in lines.items()
            }
        )

    def metrics(self) -> bytes:
        try:
            from . import metrics
        except ImportError:
            advice = "Metrics need a library. Run: sudo apt install python3-prometheus-client"
            raise _refusal(501, advice) from None
        response.content_type = metrics.CONTENT_TYPE
        return metrics.text(status.of_all(self._recorder))

    def log(self) -> Iterator[str]:
        period, layout = _period("all"), Layout()
        since = -inf if period == "all" else time.time() - curves.PERIODS[period][0]
        # Each takes one of the server's few threads for a long time.
        if not self._exporting.acquire(blocking=False):
            raise _refusal(503, "Another download is running. Try again when it is done.")
        try:
            with Store(self._recorder.path) as store:
                response.content_type = "text/csv; charset=utf-8"
                response.set_header("Content-Disposition", 'attachment; filename="dht.csv"')
                yield layout.heading()
                remaining = chain(store.rows(since), self._pending())
                while part := list(islice(remaining, _ROWS_AT_ONCE)):
                    yield "".join(layout.row(conversion.to_result(row)) for row in part)
        except Error as error:
            raise _refusal(503, error) from None
        finally:
            self._exporting.release()

    def _pending(self) -> Iterator[Row]:
        """As they are when their turn comes."""
        yield from self._recorder.pending()
