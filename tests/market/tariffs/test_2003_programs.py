"""SCD, BME and the floor on demand reduction bids. BASE gives 100 MW at $20, and DEAR the rest at $100."""

import pytest
from markets import load, run_market, units
from versions import objections

FLEET = {"BASE": {"max_mw": 100, "price": 20}, "DEAR": {"max_mw": 500, "price": 100}}
GT = {"min_mw": 10, "max_mw": 50, "price": 40, "min_gen_cost": 400, "initial_mw": 0}


def run(actual, until, tariff="2003", fleet=FLEET, **tables):
    return run_market(
        **units(**fleet), load_bids=load(80), load_actual=load(actual), until=until, tariff=tariff, **tables
    )


def changes(market, resource):
    """The minutes after midnight at which a unit starts and stops."""
    on = [False, *(market.rows("final_schedules", "RT", resource=resource).sort("interval_start")["mw"] > 0.001)]
    return [5 * at for at in range(len(on) - 1) if on[at] != on[at + 1]]


@pytest.mark.parametrize(("tariff", "mw"), [("2003", 0), ("2010", 5)])
def test_scd_does_not_ramp_a_unit_ahead_of_need(tariff, mw):
    """RTD sees 150 MW coming, and pays $10 a MW now to save $70 later."""
    fleet = FLEET | {"SLOW": {"max_mw": 100, "price": 30, "ramp_mw_per_min": 1, "initial_mw": 0}}
    forecast = load(80, market="DA") + load({"00:00": 80, "00:05": 150}, market="RT")
    assert run(80, "00:05", tariff, fleet, load_forecast=forecast).mw("SLOW", "RT") == pytest.approx(mw, abs=0.01)


def test_bme_commits_at_a_quarter_past_for_the_next_hour():
    """RTC would start it at 00:45."""
    market = run({"00:00": 80, "00:05": 150}, "01:05", fleet=FLEET | {"GT": GT | {"start_minutes": 30}})
    assert changes(market, "GT") == [60]
    assert objections(market) == []


@pytest.mark.parametrize(("rise", "dear_mw"), [("00:05", 0), ("00:20", 20)])
def test_bme_schedules_even_a_variable_proxy_by_the_hour_on_what_it_knew(rise, dear_mw):
    """The $50 import flows from 01:00, and only if the 00:15 run has seen the load rise."""
    market = run(
        {"00:00": 80, rise: 120},
        "01:05",
        proxy_buses="proxy,bus,scheduling,rule \n P,A,variable,general",
        transactions=load(50, price=50, transaction="ONE", party="T", proxy="P", side="import"),
    )
    assert [market.mw("DEAR", "RT", at) for at in ("00:55", "01:00")] == [20, dear_mw]


@pytest.mark.parametrize(("min_run_hours", "minutes"), [(0, [20, 60]), (1, [20])])
def test_a_unit_that_scd_starts_runs_through_the_hour_in_which_its_minimum_run_ends(min_run_hours, minutes):
    fleet = FLEET | {"GT": GT | {"start_minutes": 10, "min_run_hours": min_run_hours}}
    market = run({"00:00": 80, "00:20": 140, "00:35": 80}, "01:20", fleet=fleet)
    assert changes(market, "GT") == minutes


@pytest.mark.parametrize(("tariff", "price"), [("2003", 50), ("2001", 30)])
def test_a_demand_reduction_bid_is_raised_to_the_floor_with_a_notice(tariff, price):
    fleet = units(**FLEET, MILL={"kind": "demand_response", "max_mw": 40, "price": 30})
    market = run_market(**fleet, load_bids=load(120), tariff=tariff)
    assert (market.mw("MILL"), market.price()) == (20, price)
    assert any("MILL" in notice and "floor" in notice for notice in market.notices) == (tariff == "2003")
