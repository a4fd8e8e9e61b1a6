# SPDX-License-Identifier: GPL-2.0
"""The dates of readings, on a Pi whose clock is wrong for a while."""

from pathlib import Path

import pytest
from dht.history.buffered import BufferedHistory
from dht.history.database import STEPS_S
from history_kit import DAY, HOUR, NOW, YEAR, Pi, stored


@pytest.fixture
def pi(monkeypatch: pytest.MonkeyPatch) -> Pi:
    return Pi().install(monkeypatch)


@pytest.fixture
def history(pi: Pi, tmp_path: Path) -> BufferedHistory:
    return BufferedHistory(str(tmp_path / "history"))


def assert_dated(history: BufferedHistory, times: list[float]) -> None:
    """A reading whose wrong date was that of another has gone to the next second."""
    history.write()
    found = [it.seconds for it in stored(history.path)]
    assert found == pytest.approx(times, abs=1)
    with history.view() as view:
        for step in STEPS_S:
            buckets = [it.start for it in view.extremes(step, -YEAR, NOW + 100 * YEAR)]
            assert buckets == sorted({at // step * step for at in found})


@pytest.mark.parametrize("error", [-5 * HOUR - 1200, -5 * HOUR - 7, -NOW, 73 * YEAR])
@pytest.mark.parametrize("restarts", [False, True])
def test_each_reading_of_a_boot_gets_its_date_however_late(
    pi: Pi, history: BufferedHistory, error: float, restarts: bool
) -> None:
    times = pi.record(history, 60)
    pi.true_time += 5 * HOUR
    pi.boot(error)
    history = BufferedHistory(history.path)
    times += pi.record(history, 100)
    if restarts:
        history.write()
    pi.synchronize()
    if restarts:
        history = BufferedHistory(history.path)
    times += pi.record(history, 1)
    with history.view() as view:
        assert [it.seconds for it in view.rows()] == pytest.approx(times, abs=1)
    assert_dated(history, times + pi.record(history, 5))


@pytest.mark.parametrize("error", [-600, 600])
def test_days_of_readings_move_when_the_date_is_set_by_hand(
    pi: Pi, history: BufferedHistory, error: float, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr("dht.history.buffered._WRITE_EVERY_S", DAY)
    pi.boot(error)
    history = BufferedHistory(history.path)
    times = pi.record(history, 5000)
    pi.set_clock(0)
    history.write()
    assert [it.seconds for it in stored(history.path)] == times


@pytest.mark.parametrize("has_server", [False, True])
@pytest.mark.parametrize("error", [73 * YEAR, -NOW])
def test_a_wrong_setting_spoils_no_earlier_reading_and_is_mended(
    pi: Pi, history: BufferedHistory, has_server: bool, error: float
) -> None:
    pi.boot(0)
    pi.is_synchronized = has_server
    history = BufferedHistory(history.path)
    times = pi.record(history, 10)
    pi.set_clock(error)
    later = pi.record(history, 10)
    assert_dated(history, sorted(times + [at + error for at in later]))
    pi.set_clock(0)
    assert_dated(history, times + later + pi.record(history, 10))


def test_a_hand_does_not_overrule_a_server(pi: Pi, history: BufferedHistory) -> None:
    times = pi.record(history, 10)
    pi.set_clock(DAY)
    assert_dated(history, times + [at + DAY for at in pi.record(history, 10)])


def test_the_correction_of_a_drift_moves_nothing(pi: Pi, history: BufferedHistory) -> None:
    times = pi.record(history, 10)
    pi.true_time, pi.uptime = pi.true_time + 30 * DAY + 40, pi.uptime + 30 * DAY
    assert_dated(history, times + pi.record(history, 10))


def test_an_earlier_boot_keeps_its_dates(pi: Pi, history: BufferedHistory) -> None:
    pi.boot(-DAY)
    history = BufferedHistory(history.path)
    times = [at - DAY for at in pi.record(history, 9)]
    pi.boot(-DAY)
    history = BufferedHistory(history.path)
    times += pi.record(history, 9)
    pi.synchronize()
    assert_dated(history, times)


@pytest.mark.parametrize("error", [0, -HOUR, -NOW])
def test_a_clock_that_is_behind_is_told(pi: Pi, history: BufferedHistory, error: float) -> None:
    pi.record(history, 9)
    pi.boot(error)
    history = BufferedHistory(history.path)
    assert ["not learnt the time" in each for each in history.problems()] == [True] * bool(error)
    pi.synchronize()
    history.write_if_due()
    assert history.problems() == []
