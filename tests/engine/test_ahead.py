"""Stages calculated by a second process."""

from datetime import date

import psutil
import pytest
from live_market import LiveMarket, at, rows

from lbmp.engine.held_day import open_day
from lbmp.engine.session import DayRequest
from lbmp.market.real_time import stages


def helpers():
    return [each for each in psutil.Process().children() if "lbmp.engine.ahead_process" in each.cmdline()]


@pytest.mark.parametrize(("killed", "calculated_here"), [(False, 0), (True, 3)])
def test_the_prices_are_the_same_whether_or_not_the_process_survives(tmp_path, monkeypatch, killed, calculated_here):
    market, operations, operation = LiveMarket(tmp_path, monkeypatch), [], stages.Operation
    market.feed(rows("15 00:00", "15 01:30", 150), rows("15 01:30", "15 02:05", 255))
    monkeypatch.setattr("lbmp.engine.ahead._LEAST_WORK", 0)
    monkeypatch.setattr("lbmp.engine.ahead._has_a_spare_core", lambda: True)
    monkeypatch.setattr(stages, "Operation", lambda *given: operations.append(given) or operation(*given))
    with open_day(DayRequest(market.case, date(2026, 7, 15), market.store, until=at("15 02:05"))) as session:
        session.engine.store_snapshot()
        [process] = helpers()
        if killed:
            process.kill()
        for stage in (*session.day_ahead, *session.real_time):
            session.engine.run(stage)
    assert (market.prices(15), len(operations), helpers()) == ([20] * 18 + [80] * 7, calculated_here, [])
