"""What each pass of 17.1.3 commits, dispatches and prices."""

import pytest
from markets import load, run_market, units

BASE = {"max_mw": 200, "price": 22}
BLOCK = {"kind": "fixed_block", "min_mw": 40, "max_mw": 40, "price": 75}


def test_a_fixed_block_unit_is_flexible_for_prices_and_blocked_on_for_its_schedule():
    market = run_market(**units(BASE=BASE, BLOCK=BLOCK), load_bids=load(215), until="00:05")
    passes = ("pass_1a", "pass_2", "pass_4", "pass_5", "pass_6", "physical", "pricing")
    assert [market.mw("BLOCK", each) for each in passes] == [15, 15, 15, 15, 40, 40, 15]
    assert (market.price(), market.mw("BASE"), market.mw("BLOCK")) == (75, 200, 40)
    assert (market.price(market="RT"), market.mw("BASE", "RT"), market.mw("BLOCK", "RT")) == (75, 175, 40)


def test_a_flexible_unit_spreads_its_minimum_generation_cost_over_its_block():
    market = run_market(**units(BASE=BASE, BLOCK=BLOCK | {"min_gen_cost": 200}), load_bids=load(215))
    assert market.price() == 75 + 200 / 40


def test_a_fixed_block_unit_is_committed_on_the_cost_of_its_whole_block():
    # 5 MW cost $750 from PEAK; the block costs 40 x 75 - 35 x 22 = $2,230.
    market = run_market(**units(BASE=BASE, BLOCK=BLOCK, PEAK={"max_mw": 50, "price": 150}), load_bids=load(205))
    assert (market.hours_online("BLOCK"), market.price()) == ([], 150)


def test_pass_2_commits_on_start_up_and_minimum_generation_cost_and_not_on_energy():
    standby = {"min_mw": 30, "max_mw": 100, "min_gen_cost": 900}
    market = run_market(
        **units(
            BASE=BASE,
            EASY=standby | {"startup_cost": 100, "price": 300},
            HARD=standby | {"startup_cost": 400, "price": 25},
        ),
        load_bids=load(150),
        load_forecast=load({"00:00": 150, "17:00": 280, "19:00": 150}),
    )
    assert market.hours_online("EASY", "pass_1a") == market.hours_online("HARD", "pass_2") == []
    assert market.hours_online("EASY") == [17, 18]
    assert [market.mw("EASY", each, "17:00") for each in ("pass_4", "pass_5", "DA")] == [80, 30, 30]
    assert (market.mw("BASE", at="17:00"), market.price(at="17:00")) == (120, 22)


def test_pass_2_nets_minimum_generation_revenue_at_pass_1_prices():
    # At $22, LARGE nets 2,000 - 80 x 22 = $240 an hour and SMALL 700 - 10 x 22 = $480.
    market = run_market(
        **units(
            BASE=BASE,
            LARGE={"min_mw": 80, "max_mw": 100, "min_gen_cost": 2_000, "price": 40},
            SMALL={"min_mw": 10, "max_mw": 100, "min_gen_cost": 700, "price": 40},
        ),
        load_bids=load(150),
        load_forecast=load(260),
    )
    assert (market.hours_online("LARGE"), market.hours_online("SMALL")) == (list(range(24)), [])


def test_a_fixed_block_unit_committed_only_in_pass_2_is_left_out_of_passes_5_and_6():
    market = run_market(**units(BASE=BASE, BLOCK=BLOCK), load_bids=load(150), load_forecast=load(225))
    assert [market.mw("BLOCK", each) for each in ("pass_4", "pass_5", "pass_6", "DA")] == [25, 0, 0, 0]


def test_pass_2_does_not_count_on_virtual_supply():
    market = run_market(
        **units(BASE=BASE, STEAM={"min_mw": 20, "max_mw": 100, "min_gen_cost": 1_500, "price": 60}),
        load_bids=load(250),
        virtual_bids="trader,zone,side,mw,price \n FUND,EAST,supply,80,30",
    )
    assert (market.mw("STEAM", "pass_1a"), market.mw("STEAM", "pass_4"), market.mw("STEAM")) == (0, 50, 20)
    assert market.price() == 30


@pytest.mark.parametrize("forecast_mw", [100, 200])
def test_pass_2_adds_nothing_when_pass_1_covers_the_forecast(forecast_mw):
    market = run_market(**units(BASE=BASE, BLOCK=BLOCK), load_bids=load(150), load_forecast=load(forecast_mw))
    assert (market.hours_online("BLOCK", "pass_2"), market.mw("BASE", "pass_4")) == ([], forecast_mw)


def test_a_block_that_pass_2_added_in_one_hour_does_not_change_another_hours_schedule():
    market = run_market(
        **units(BASE=BASE, BLOCK=BLOCK),
        load_bids=load({"00:00": 215, "01:00": 150}),
        load_forecast=load({"00:00": 215, "02:00": 150}),
    )
    assert [market.mw("BLOCK", at=at) for at in ("00:00", "01:00")] == [40, 0]


def test_pass_2_commits_nothing_for_reserve_that_no_pass_would_buy():
    # The forecast is the bid, and STEAM's reserve costs $60 against a demand curve of $25.
    market = run_market(
        **units(BASE=BASE, STEAM={"min_mw": 20, "max_mw": 100, "min_gen_cost": 500, "price": 60}),
        load_bids=load(150),
        reserve_offers="resource,product,max_mw,price \n STEAM,spin_10,50,60",
        reserve_requirements="requirement,product,mw,price \n SPIN,spin_10,15,25",
    )
    assert market.hours_online("STEAM") == []
