# SPDX-License-Identifier: GPL-2.0
"""The page in Chromium and in WebKit. Its screenshots go to build/logs."""

import sys
import time
from collections.abc import Callable, Iterator
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

import pytest
from dht.alarms import log
from dht.alarms.alarm import Alarm
from page_kit import Site, reading
from rig import browsers, page, pypi
from rig.workspace import LOGS

sys.path.append(str(pypi.install(browsers.SELENIUM)))
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.actions.pointer_input import PointerInput

PHONE, DESKTOP = (360, 740), (1200, 800)
ENGINES = {"Chromium": browsers.chromium, "WebKit": browsers.webkit}
only_chromium = pytest.mark.parametrize("tab", ["Chromium"], indirect=True)


class Tab:
    def __init__(self, engine: str, browser: Any) -> None:  # noqa: ANN401
        self.engine, self.browser = engine, browser

    def open(self, address: str, size: tuple[int, int] = PHONE) -> None:
        if self.engine == "Chromium":
            screen = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
            self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        else:
            self.browser.set_window_size(*size)
        self.browser.get(address)

    def value(self, expression: str) -> Any:  # noqa: ANN401
        script = f"const $ = (it) => document.querySelector(it); return {expression}"
        return self.browser.execute_script(script)

    def text(self, selector: str) -> str:
        return self.value(f"$('{selector}') && $('{selector}').textContent") or ""

    def box(self, selector: str) -> dict[str, float]:
        return self.value(f"$('{selector}').getBoundingClientRect().toJSON()")

    def point(self, selector: str, across: float = 0.5, kind: str = "mouse", taps: int = 0) -> None:
        """Where the element is on the screen. WebDriver's own click would scroll."""
        box = self.box(selector)
        actions = ActionBuilder(self.browser, PointerInput(kind, kind), duration=0)
        place = box["x"] + box["width"] * across, box["y"] + box["height"] / 2
        actions.pointer_action.move_to_location(*map(round, place))
        for _ in range(taps):
            actions.pointer_action.pointer_down().pointer_up()
        actions.perform()

    def show(self, selector: str) -> None:
        self.value(f"$('{selector}').scrollIntoView({{block: 'center'}})")

    def tap(self, selector: str) -> None:
        self.point(selector, taps=1)

    def wake(self) -> None:
        """As when a phone is unlocked, which updates the page."""
        self.value("document.dispatchEvent(new Event('visibilitychange'))")

    def wait_for(self, selector: str, text: str) -> None:
        assert eventually(lambda: text in self.text(selector)), self.text(selector)


def eventually(condition: Callable[[], object]) -> bool:
    deadline = time.monotonic() + 90
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.1)
    return bool(condition())


@pytest.fixture(scope="module", params=ENGINES)
def tab(request: pytest.FixtureRequest) -> Iterator[Tab]:
    with ENGINES[request.param]() as browser:
        yield Tab(request.param, browser)


@pytest.fixture(scope="module")
def demo() -> Iterator[str]:
    with page.served() as (address, _):
        yield address


@pytest.fixture
def night(tmp_path: Path) -> Iterator[Site]:
    """On a Pi in another time zone than the browser's, in the night when its summer time ends."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "EST5EDT,M3.2.0,M11.1.0")
        time.tzset()
        start, low = (int(datetime(2024, 11, 3, *it).timestamp()) for it in ((0, 0), (3, 13)))
        minutes = range(start, start + 20 * 3600, 60)
        yield Site(tmp_path, [reading(at, min(-3.5 + abs(at - low) / 600, 8)) for at in minutes])
    time.tzset()


@pytest.mark.parametrize("size", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_it_fits_and_loads_nothing_from_elsewhere(tab: Tab, demo: str, size: tuple) -> None:
    tab.open(demo, size)
    assert tab.browser.title.startswith("freezer is too warm, shed gives no readings")
    tab.browser.save_screenshot(LOGS / f"page-{tab.engine}-{size[0]}.png")
    tab.value("$('#periods').scrollIntoView()")
    for kind in ("week", "month", "year", "day"):
        tab.tap(f"#{kind}")
        tab.wait_for("[aria-current=page]", kind.title())
        assert tab.value("document.querySelectorAll('.readings').length") == 8
        assert tab.value("document.documentElement.scrollWidth <= innerWidth")
        tab.browser.save_screenshot(LOGS / f"page-{tab.engine}-{size[0]}-{kind}.png")
    # The policy on content has let the labels' styles through.
    assert tab.box(".limit")["y"] > tab.box(".frame")["y"] + 10
    tab.show("#unit")
    tab.tap("#unit")
    tab.wait_for(".limit", "max 5.0 °F")
    loaded = tab.value("performance.getEntriesByType('resource').map((it) => it.name)")
    assert f"{demo}page.js" in loaded
    assert [address for address in loaded if not address.startswith(demo)] == []


@only_chromium
@pytest.mark.parametrize(("scheme", "is_light"), [("dark", False), ("light", True)])
def test_it_follows_the_phones_colours(tab: Tab, demo: str, scheme: str, is_light: bool) -> None:
    features = [{"name": "prefers-color-scheme", "value": scheme}]
    tab.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
    tab.browser.get_log("browser")
    tab.open(demo, (PHONE[0], 1240))
    red = tab.value("getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0]")
    assert (int(red) > 128, tab.browser.get_log("browser")) == (is_light, [])
    tab.browser.save_screenshot(LOGS / f"page-{scheme}.png")


def test_a_pointer_reads_out_the_time_and_the_value(tab: Tab, night: Site) -> None:
    tab.open(f"{night.address}?date=2024-11-03")
    tab.show(".temperature svg")
    tab.point(".temperature i")
    assert tab.text(".readout") == "-3.5 °C Sun 3 Nov, 03:13"
    tab.point(".temperature svg", 0.96)
    assert tab.text(".readout").startswith("No reading Sun 3 Nov, 2")
    tab.open(f"{night.address}?period=year&date=2024-11-03&unit=F")
    tab.show(".temperature svg")
    tab.point(".temperature i", -1)
    assert tab.text(".readout") == "25.7 to 46.4 °F Sat 2 Nov, 20:00 to Sun 3 Nov, 19:00"


@only_chromium
def test_a_fingers_value_stays_through_an_update(tab: Tab, night: Site) -> None:
    tab.open(f"{night.address}?date=2024-11-03")
    tab.show(".humidity svg")
    tab.point(".humidity svg", kind="touch", taps=1)
    assert tab.text(".readout").startswith("50.0 % Sun 3 Nov, 11:")
    night.take_round()
    tab.wake()
    tab.wait_for(".cards", "freezer")
    assert tab.text(".readout").startswith("50.0 % Sun 3 Nov, 11:")


def test_stepping_back_keeps_the_place_and_has_an_address(tab: Tab, demo: str) -> None:
    """Yesterday has no list of alarms, or another, above the graphs."""
    tab.open(demo)
    tab.show("#graphs-gpio6")
    place = tab.box("#graphs-gpio6")["y"]
    for days in (1, 2):
        tab.tap("#earlier")
        day = date.today() - timedelta(days)
        tab.wait_for("nav h2", f"{day:%a} {day.day} {day:%b}")
        assert tab.browser.current_url == f"{demo}?period=day&date={day}"
        assert tab.box("#graphs-gpio6")["y"] == pytest.approx(place, abs=2)
    assert tab.text(".alarms") == ""
    tab.value("history.go(-2)")
    tab.wait_for("nav h2", "The last 24 hours")
    tab.value("$('[type=date]').value = '2024-02-29'")
    tab.show("button")
    tab.tap("button")
    tab.wait_for("nav h2", "Thu 29 Feb 2024")


def test_an_update_leaves_the_list_of_alarms_open(tab: Tab, night: Site) -> None:
    now = time.time()
    log.write([Alarm(it, "gpio4", "bed", "fault", now - it, now) for it in range(9)], night.folder)
    tab.open(night.address)
    tab.tap("summary")
    night.take_round()
    tab.wake()
    tab.wait_for(".cards", "freezer")
    assert tab.value("$('details').open")


@only_chromium
def test_a_double_tap_downloads_once(tab: Tab, night: Site, tmp_path: Path) -> None:
    (folder := tmp_path / "downloads").mkdir()
    behaviour = {"behavior": "allow", "downloadPath": str(folder)}
    tab.browser.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
    tab.open(f"{night.address}?date=2024-11-03")
    tab.show(".graphs [download]")
    tab.point(".graphs [download]", taps=2)
    assert eventually((folder / "dht-greenhouse-2024-11-03.csv").exists)
    time.sleep(1)
    assert (len(list(folder.iterdir())), tab.text("h1")) == (1, "Sensors")


def test_it_updates_itself_and_says_when_it_cannot(tab: Tab) -> None:
    with page.served() as (address, _):
        tab.open(address)
        # Safari before 16 lacks this.
        tab.value("delete AbortSignal.timeout, $('h1').textContent = 'stale'")
        tab.wait_for("h1", "Sensors")
        assert tab.value("$('#lost').hidden")
    tab.wake()
    tab.wait_for("#lost:not([hidden])", "The Pi does not answer")
    assert tab.browser.title.startswith("The Pi does not answer")
