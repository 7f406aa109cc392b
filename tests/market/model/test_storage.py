"""Energy Storage Resources in the day-ahead passes (17.1.3)."""

from datetime import timedelta

import pytest
from markets import Market, load, run_market, units

from lbmp.market.day_ahead.stages import day_ahead_stages
from lbmp.market.stage import Context

CELL = {"kind": "storage", "min_mw": -50, "max_mw": 50, "price": 0}
FLEET = units(BASE={"max_mw": 100, "price": 20}, PEAK={"max_mw": 100, "price": 80}, CELL=CELL)
STORE = "resource,capacity_mwh,initial_mwh,final_mwh,charge_efficiency,discharge_efficiency \n CELL,"
EVENING = load({"00:00": 50, "17:00": 120, "18:00": 50})


def day_mw(market, stage="pass_5"):
    return market.rows("dispatch", stage, resource="CELL").sort("interval_start")["mw"]


def test_stored_energy_is_priced_at_its_cost_over_the_round_trip_efficiency():
    market = run_market(**FLEET, storage=STORE + "100,0,,0.8,0.5", load_bids=EVENING, contracts=True)
    assert (market.mw("CELL", at="17:00"), market.price(at="17:00")) == (20, 20 / (0.8 * 0.5))
    assert day_mw(market)[:17].sum() == pytest.approx(-20 / (0.8 * 0.5), abs=0.01)


def test_a_full_store_burns_no_energy_at_negative_prices():
    # Charging and discharging at once would absorb power in the first hour. Afterwards energy is worth $20.
    market = run_market(
        **units(BASE={"max_mw": 100, "price": 20}, WIND={"kind": "wind", "max_mw": 200, "price": -30}, CELL=CELL),
        availability=load({"00:00": 200, "01:00": 0}, resource="WIND"),
        storage=STORE + "40,40,,0.5,1",
        load_bids=load(60),
    )
    assert (market.mw("CELL"), market.mw("WIND"), market.price()) == (0, 60, -30)


def test_passes_2_and_4_keep_the_dispatch_of_pass_1():
    forecast = load({"00:00": 50, "20:00": 140, "21:00": 50})
    market = run_market(**FLEET, storage=STORE + "100,0,,0.8,1", load_bids=EVENING, load_forecast=forecast)
    for each in ("pass_2", "pass_4"):
        assert day_mw(market, each).to_list() == pytest.approx(day_mw(market, "pass_1a").to_list(), abs=0.01)
        assert (market.mw("CELL", each, "17:00"), market.mw("PEAK", each, "20:00")) == (20, 40)


def test_the_state_of_charge_carries_across_midnight():
    first = run_market(**FLEET, storage=STORE + "100,0,30,1,1", load_bids=load(50))
    closing = first.table("pass_6", "closing_state")
    assert closing.filter(resource="CELL")["stored_mwh"].item() == pytest.approx(30, abs=0.01)

    tomorrow = first.context.day + timedelta(days=1)
    alone = run_market(day=tomorrow, **FLEET, storage=STORE + "100,0,,1,1", load_bids=load(150))
    context, tables, outcomes = (
        Context(tomorrow, alone.context.settings),
        {**alone.inputs, "opening_state": closing},
        {},
    )
    for stage in day_ahead_stages(context, tables):
        outcomes[stage.name] = stage.compute(
            context, stage.select(tables), {n: outcomes[n].tables for n in stage.needs}
        )
    assert day_mw(alone).sum() == pytest.approx(0, abs=0.01)
    assert day_mw(Market(context, tables, outcomes)).sum() == pytest.approx(30, abs=0.01)


def test_at_equal_prices_it_charges_in_the_first_hour_that_it_can():
    market = run_market(**FLEET, storage=STORE + "100,0,,1,1", load_bids=EVENING)
    assert day_mw(market).round(2).to_list() == [-20] + [0] * 16 + [20] + [0] * 6
