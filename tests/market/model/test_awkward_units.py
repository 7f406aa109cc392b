"""Awkward but lawful units, beside a flexible one at $40."""

from markets import load, run_market, units


def run(load_mw=300, **odd):
    return run_market(**units(ODD=odd, FLEX={"max_mw": 900, "price": 40}), load_bids=load(load_mw), until="00:05")


def test_a_unit_that_starts_the_day_above_its_limit_comes_down_to_it_at_once():
    market = run(max_mw=100, price=10, ramp_mw_per_min=0.5, initial_mw=250)
    assert [(market.mw("ODD", each), market.price("A", each)) for each in ("DA", "RT")] == [(100, 40)] * 2


def test_a_minimum_run_longer_than_the_day_lasts_to_its_end():
    unit = {"min_mw": 50, "max_mw": 200, "price": 60, "min_gen_cost": 3000, "min_run_hours": 48, "initial_mw": 0}
    market = run({"00:00": 300, "10:00": 1000, "11:00": 300}, **unit)
    assert market.hours_online("ODD") == list(range(10, 24))
    assert [market.price(at=at) for at in ("10:00", "23:00")] == [60, 40]


def test_a_unit_whose_minimum_is_above_an_hours_ramp_can_start():
    market = run(min_mw=100, max_mw=200, price=10, min_gen_cost=1000, ramp_mw_per_min=0.5, initial_mw=0)
    assert [market.mw("ODD", at=f"0{hour}:00") for hour in range(3)] == [100, 130, 160]
    assert market.price() == 40


def test_a_ramp_can_put_the_price_below_every_offer():
    # One more MW at 04:00 costs $10, and lets ODD save $30 at 05:00, the only hour in which it is behind.
    market = run({"00:00": 100, "05:00": 200}, max_mw=400, price=10, ramp_mw_per_min=1, initial_mw=100)
    assert [market.price(at=f"0{hour}:00") for hour in (3, 4, 5, 6)] == [10, -20, 40, 10]
