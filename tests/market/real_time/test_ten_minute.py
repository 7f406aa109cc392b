"""Ten-minute units that RTC has not committed (17.1, 17.1.2.1.2.1). BASE sells 100 MW at $20."""

import pytest
from markets import load, run_market, units

QUICK = {"min_mw": 10, "max_mw": 40, "price": 60, "min_gen_cost": 600, "startup_cost": 400, "start_minutes": 10}


def run(actual, until="00:15", quick=(), **tables):
    fleet = units(BASE={"max_mw": 100, "price": 20}, QUICK=QUICK | dict(quick))
    return run_market(**fleet, load_bids=load(80), load_actual=load(actual), until=until, **tables)


@pytest.mark.parametrize(("hours", "adder"), [(0, 400 / 40), (0.5, 400 / 40), (2, 400 / 80)])
def test_the_start_up_bid_is_spread_over_the_upper_limit_for_the_minimum_run(hours, adder):
    market = run(105, "00:05", {"min_run_hours": hours}, contracts=True)
    assert (market.mw("QUICK", "RT"), market.price("A", "RT")) == (5, 60 + adder)


def test_a_slower_unit_is_not_started_by_rtd():
    market = run(105, "00:05", {"start_minutes": 11})
    assert (market.mw("QUICK", "RT"), market.price("A", "RT")) == (0, 10_000)


def test_a_unit_still_in_its_minimum_down_time_is_not_started():
    market = run(105, "00:05", {"min_down_hours": 2, "initial_hours": 1})
    assert market.mw("QUICK", "RT") == 0


def test_it_has_no_downward_response_in_pricing_only():
    market = run({"00:00": 130, "00:05": 115})
    assert (market.mw("QUICK", "RT", "00:05"), market.mw("QUICK", "pricing", "00:05")) == (15, 30)
    assert [market.price("A", "RT", at) for at in ("00:00", "00:05")] == [70, 20]


def test_rtc_takes_it_over_as_committed_for_its_minimum_run():
    market = run({"00:00": 130, "00:20": 80}, "01:05", {"min_run_hours": 1})
    assert [market.price("A", "RT", at) for at in ("00:10", "00:15")] == [70, 60]
    assert [market.mw("QUICK", "RT", at) for at in ("00:15", "00:20", "00:55", "01:00")] == [30, 10, 10, 0]


def test_it_holds_offline_reserve_but_no_spinning_reserve():
    market = run(
        80,
        reserve_offers="resource,product,max_mw,price \n QUICK,nonsync_10,40,3 \n QUICK,spin_10,40,1",
        reserve_requirements="requirement,product,mw,price \n TEN,nonsync_10,25,4",
    )
    assert [market.reserve_mw("QUICK", product, "RT") for product in ("nonsync_10", "spin_10")] == [25, 0]
    assert (market.mw("QUICK", "RT"), market.reserve_price("nonsync_10", "RT")) == (0, 3)


@pytest.mark.parametrize("tariff", ["2019", "2001"])
@pytest.mark.parametrize("hours", [0, 2])
def test_once_started_it_is_held_at_its_minimum(hours, tariff):
    market = run({"00:00": 130, "00:05": 80}, "00:20", {"min_run_hours": hours}, tariff=tariff)
    assert [market.mw("QUICK", "RT", at) for at in ("00:00", "00:05", "00:10", "00:15")] == [30, 10, 10, 10]


@pytest.mark.parametrize(("hours", "mw"), [(0, 0), (0.15, 0), (0.25, 10)])
def test_scd_keeps_it_only_through_the_hour_in_which_its_minimum_run_ends(hours, mw):
    market = run({"00:00": 80, "00:50": 130, "00:55": 80}, "01:05", {"min_run_hours": hours}, tariff="2003")
    assert market.mw("QUICK", "RT", "01:00") == mw


def test_one_that_fails_before_rtc_takes_it_over_must_rest():
    outage = [{"resource": "QUICK", "interval_start": "00:05", "interval_end": "00:10"}]
    market = run(130, quick={"min_down_hours": 1}, forced_outages=outage)
    assert [market.mw("QUICK", "RT", at) for at in ("00:00", "00:05", "00:10")] == [30, 0, 0]
