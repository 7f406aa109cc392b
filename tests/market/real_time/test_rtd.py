"""The Real-Time Dispatch (17.1.2.1)."""

import pytest
from markets import load, run_market, units

from lbmp.market.real_time.timeline import rtd_points

FLEET = units(
    SLOW={"max_mw": 400, "price": 24, "ramp_mw_per_min": 3, "initial_mw": 100}, FAST={"max_mw": 200, "price": 90}
)
TIMES = ("00:00", "00:05", "00:10", "00:15", "00:20")


@pytest.mark.parametrize(
    ("posted", "points"),
    [(0, [5, 15, 30, 45, 60]), (5, [10, 15, 30, 45, 60]), (10, [15, 30, 45, 60, 75]), (55, [60, 75, 90, 105, 120])],
)
def test_the_five_time_points(posted, points):
    assert (rtd_points(posted * 60).ends / 60).tolist() == points


def test_each_run_ramps_from_the_last_base_point():
    market = run_market(**FLEET, load_bids=load(100), load_actual=load({"00:00": 100, "00:05": 140}), until="00:20")
    assert [market.mw("SLOW", "RT", at) for at in TIMES[:4]] == [100, 115, 130, 140]
    assert [market.price("A", "RT", at) for at in TIMES[:4]] == [24, 90, 90, 24]


def test_a_run_knows_nothing_of_later_actual_load():
    calm, falling = (
        run_market(**FLEET, load_bids=load(100), load_actual=load({"00:00": 100, "00:10": later}), until="00:15")
        for later in (100, 20)
    )
    for at in TIMES[:2]:
        assert falling.rows("dispatch", "RT", at).equals(calm.rows("dispatch", "RT", at))
    assert (falling.mw("SLOW", "RT", "00:10"), falling.price("A", "RT", "00:10")) == (85, -10_000)


def test_a_forecast_fall_is_met_by_ramping_down_ahead_of_it():
    # SLOW must be at 60 MW for the point at 00:15, ten minutes after the first: so at 90 MW now.
    forecast = load({"00:00": 100, "00:05": 60}, market="RT")
    market = run_market(**FLEET, load_bids=load(100), load_forecast=forecast, until="00:05")
    assert (market.mw("SLOW", "RT"), market.mw("FAST", "RT"), market.price(market="RT")) == (90, 10, 90)


def test_points_are_weighted_by_their_length():
    # One more MW for five minutes lets SLOW displace a MW of FAST for the next ten: 24 - 2 x (90 - 24).
    forecast = load({"00:00": 100, "00:05": 140}, market="RT")
    market = run_market(**FLEET, load_bids=load(100), load_forecast=forecast, until="00:05")
    assert market.price(market="RT") == -108


def test_real_time_keeps_the_day_ahead_commitment():
    steam = {"min_mw": 50, "max_mw": 100, "min_gen_cost": 2_000, "price": 40}
    market = run_market(
        **units(BASE={"max_mw": 200, "price": 20}, STEAM=steam),
        load_bids=load({"00:00": 270, "01:00": 150}),
        load_actual=load(150),
        until="01:05",
    )
    assert [market.mw("STEAM", "RT", at) for at in ("00:00", "00:55", "01:00")] == [50, 50, 0]


def test_the_pricing_pass_ramps_from_its_own_base_point():
    # 17.1.2.1.2.2.1: physically the block holds SLOW at 90 MW, from which it could never reach 130.
    block = {
        "kind": "fixed_block",
        "min_mw": 40,
        "max_mw": 40,
        "price": 75,
        "initial_mw": 40,
        "initial_hours": 0,
        "min_run_hours": 2,
    }
    market = run_market(
        **units(SLOW={"max_mw": 400, "price": 24, "ramp_mw_per_min": 3, "initial_mw": 90}, BLOCK=block),
        load_bids=load(130),
        until="00:15",
    )
    assert [market.mw("SLOW", "RT", at) for at in TIMES[:3]] == [90, 90, 90]
    assert [market.mw("SLOW", "pricing", at) for at in TIMES[:3]] == [105, 120, 130]
    assert [market.price("A", "RT", at) for at in TIMES[:3]] == [75, 75, 24]


def test_load_is_not_shed_to_stop_a_unit_on_time():
    # Day-ahead runs STEAM at 80 MW until 01:00 and then stops it, and the load is just as it was bid.
    steam = {"min_mw": 20, "max_mw": 100, "price": 60, "min_gen_cost": 1_500, "ramp_mw_per_min": 2, "initial_mw": 80}
    market = run_market(
        **units(BASE={"max_mw": 200, "price": 22}, STEAM=steam),
        load_bids=load({"00:00": 280, "01:00": 150}),
        until="01:00",
    )
    assert (market.mw("STEAM", "RT", "00:55"), market.notices) == (80, [])
