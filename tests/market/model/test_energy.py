"""Stepped offers, ramps, wind, and markets that cannot balance."""

import pytest
from markets import load, run_market, units

STACK = {
    "resources": "resource,max_mw \n HYDRO,150 \n STEAM,200",
    "offers": "resource,up_to_mw,price \n HYDRO,60,8 \n HYDRO,150,33 \n STEAM,120,21 \n STEAM,200,47",
}


def test_the_step_that_holds_the_load_sets_the_price():
    market = run_market(**STACK, load_bids=load({"00:00": 40, "01:00": 100, "02:00": 250, "03:00": 300}))
    hours = ("00:00", "01:00", "02:00", "03:00")
    assert [market.price(at=at) for at in hours] == [8, 21, 33, 47]
    assert [market.mw("HYDRO", at=at) for at in hours] == [40, 60, 130, 150]
    assert [market.mw("STEAM", at=at) for at in hours] == [0, 40, 120, 150]


def test_load_on_a_step_edge_is_priced_at_the_next_mw():
    market = run_market(**STACK, load_bids=load({"00:00": 60, "01:00": 180, "02:00": 270, "03:00": 0}), until="00:05")
    assert [market.price(at=at) for at in ("00:00", "01:00", "02:00", "03:00")] == [21, 33, 47, 8]
    assert market.price(market="RT") == 21


def test_load_that_takes_the_very_last_mw_is_no_shortage():
    market = run_market(**STACK, load_bids=load(350), until="00:05")
    assert (market.price(), market.price(market="RT"), market.notices) == (47, 47, [])


def test_unserved_energy_prices_at_the_shortage_cost_and_is_announced():
    market = run_market(**STACK, load_bids=load({"00:00": 380, "01:00": 100}), until="00:05")
    assert (market.price(), market.price(market="RT"), market.price(at="01:00")) == (10_000, 10_000, 21)
    assert market.rows("balance", at="00:00")["unserved_mw"].item() == pytest.approx(30, abs=1e-3)
    for stage in ("pass_5", "rt_0000"):
        assert "UNSERVED ENERGY: up to 30.0 MW in 1 interval from 00:00" in market.outcomes[stage].notices


def test_excess_energy_prices_at_minus_the_shortage_cost_and_is_announced():
    market = run_market(
        **units(NUCLEAR={"min_mw": 90, "max_mw": 100, "price": 6, "must_run": True}),
        load_bids=load(75),
        settings={"energy_shortage_cost": 2_500},
    )
    assert (market.price(), market.mw("NUCLEAR")) == (-2_500, 90)
    assert any(notice.startswith("EXCESS ENERGY: up to 15.0 MW") for notice in market.notices)


def test_a_ramp_limit_brings_in_a_dearer_unit_and_lowers_the_price_the_hour_before():
    market = run_market(
        **units(SLOW={"max_mw": 400, "price": 25, "ramp_mw_per_min": 1}, FAST={"max_mw": 200, "price": 60}),
        load_bids=load({"00:00": 100, "06:00": 190}),
    )
    assert [market.mw("SLOW", at=at) for at in ("05:00", "06:00", "07:00")] == [100, 160, 190]
    # One more MW at 05:00 costs $25 and lets SLOW displace one MW of FAST at 06:00, which saves $35.
    assert [market.price(at=at) for at in ("04:00", "05:00", "06:00", "07:00")] == [25, -10, 60, 25]


def test_the_first_hour_ramps_from_the_initial_output():
    market = run_market(
        **units(
            CHEAP={"max_mw": 400, "price": 10},
            DEAR={"max_mw": 300, "price": 70, "ramp_mw_per_min": 1.5, "initial_mw": 250},
        ),
        load_bids=load(300),
    )
    assert [market.mw("DEAR", at=at) for at in ("00:00", "01:00", "02:00")] == [160, 70, 0]


def test_a_derate_outranks_the_ramp():
    market = run_market(
        **units(
            SLOW={"max_mw": 300, "price": 10, "ramp_mw_per_min": 0.5, "initial_mw": 300},
            FAST={"max_mw": 300, "price": 40},
        ),
        availability="interval_start,interval_end,resource,mw \n 01:00,02:00,SLOW,50",
        load_bids=load(320),
    )
    assert [market.mw("SLOW", at=at) for at in ("01:00", "02:00", "03:00")] == [50, 80, 110]
    assert market.notices == []


def test_wind_runs_up_to_its_forecast_and_sets_the_price_when_curtailed():
    market = run_market(
        **units(
            WIND={"kind": "wind", "max_mw": 200, "price": -18, "ramp_mw_per_min": 0.1}, GAS={"max_mw": 200, "price": 38}
        ),
        availability=load({"00:00": 45, "00:05": 165, "01:00": 70}, resource="WIND"),
        load_bids=load(120),
        until="00:10",
    )
    assert (market.mw("WIND"), market.price()) == (120, -18)
    assert (market.mw("WIND", at="01:00"), market.price(at="01:00")) == (70, 38)
    assert [(market.mw("WIND", "RT", at), market.price("A", "RT", at)) for at in ("00:00", "00:05")] == [
        (45, 38),
        (120, -18),
    ]


def test_the_shortage_cost_is_never_posted_without_a_notice():
    # The unit starts and can reach only its minimum in the first interval, which is just what the load takes.
    steam = {"min_mw": 50, "max_mw": 100, "price": 5, "min_gen_cost": 500, "ramp_mw_per_min": 1}
    market = run_market(**units(STEAM=steam), load_bids=load(50), until="00:05")
    assert market.price(market="RT") < 10_000 or market.notices
