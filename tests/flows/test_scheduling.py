from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest
from operating import DAYS, first_hour_prices, write_case

from lbmp.engine.due import day_ahead_due, read_progress, real_time_due, settlement_due
from lbmp.errors import InputError
from lbmp.flows.day_ahead import day_ahead
from lbmp.flows.deployed_run import Market
from lbmp.flows.real_time import real_time
from lbmp.flows.schedules import missed_runs
from lbmp.tasks.artifacts import table

ZONE = "America/New_York"


def at(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(ZONE))


@pytest.fixture
def due_at(prefect_server, monkeypatch, tmp_path):
    monkeypatch.setenv("LBMP_CASE", str(write_case(tmp_path / "case")))
    monkeypatch.setenv("LBMP_STORE", str(tmp_path / "store"))
    return lambda text: monkeypatch.setattr("prefect.runtime.flow_run.get_scheduled_start_time", lambda: at(text))


def test_missed_days_run_in_order_and_stop_at_a_bad_one(due_at, tmp_path):
    store = tmp_path / "store"
    write_case(tmp_path / "case", bad_day=DAYS[2])
    day_ahead(day=DAYS[0])
    due_at("2026-07-17 05:00")
    with pytest.raises(InputError, match="load_bids"):
        day_ahead()
    assert first_hour_prices(store) == {DAYS[0]: 20, DAYS[1]: 50}
    assert day_ahead_due(store, DAYS[3]) == DAYS[2:]
    assert day_ahead_due(store, DAYS[1]) == []
    assert missed_runs(Market.find(None, None), at("2026-07-17 04:30")) == {
        "real-time": at("2026-07-17 04:30"),
        "day-ahead": at("2026-07-16 05:00"),
        "settlement": at("2026-07-17 04:00"),
    }


def test_a_late_run_repeats_nothing(due_at, tmp_path):
    store = tmp_path / "store"
    due_at("2026-07-15 00:10")
    real_time()
    assert read_progress(store, DAYS[0]).real_time_to == at("2026-07-15 00:10").timestamp()
    assert real_time_due(store, at("2026-07-15 00:05")) == []
    assert real_time_due(store, at("2026-07-17 00:05")) == DAYS[:3]


def test_a_new_market_owes_nothing_from_before_it_opened(tmp_path):
    assert day_ahead_due(tmp_path, DAYS[1]) == [DAYS[1]]
    assert settlement_due(tmp_path, DAYS[1], ZONE) == []
    assert real_time_due(tmp_path, at("2026-11-02 00:00")) == [date(2026, 11, 1)]


def test_a_deployment_with_no_store_says_how_to_give_one(tmp_path, monkeypatch):
    monkeypatch.delenv("LBMP_STORE", raising=False)
    with pytest.raises(InputError, match="LBMP_STORE"):
        Market.find(write_case(tmp_path), None)


def test_a_name_stays_text_in_a_summary():
    assert table(["zone"], [["[a](b)\n|*"]]).splitlines()[2:] == ["| &#91;a&#93;&#40;b&#41; &#124;&#42; |"]
