"""A day-ahead run on a day whose first real-time hour is already posted."""

import pytest
from operating import DAYS, write_case
from stored_days import run_into

import lbmp

DAY = DAYS[0]


@pytest.fixture
def case(tmp_path):
    return write_case(tmp_path / "case", ramp="")


@pytest.fixture
def store(case, tmp_path):
    return run_into(tmp_path / "store", case, day=DAY, hours=1)


def test_the_day_ahead_market_is_restated_alone_and_real_time_is_left_stale(case, store):
    """At $60, CHEAP gives way to DEAR at $50. Real time stays at the $20 that it was posted on."""
    (case / "offers.csv").write_text("resource,up_to_mw,price\nCHEAP,200,60\nDEAR,200,50\n")
    run_into(store, case, day=DAY, reason="offer mistyped")
    prices = lbmp.query("SELECT DISTINCT market, lbmp FROM posted_prices ORDER BY ALL", store=store)
    assert prices.rows() == [("DA", 50), ("RT", 20)]
    [status] = lbmp.status(DAY, store=store)
    assert (status.day_ahead, status.real_time) == ("done", "stale")
    assert not lbmp.verify(DAY, store=store).problems


def test_real_time_keeps_its_independent_check_while_its_inputs_stand(case, store):
    run_into(store, case, day=DAY)
    assert lbmp.query("SELECT count(*) FROM stage_runs WHERE stage = 'check'", store=store).item() == 1
