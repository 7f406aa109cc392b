"""Days on which the clocks change."""

from datetime import date

from markets import load, run_market, units

FLEET = units(CHEAP={"max_mw": 100, "price": 15}, DEAR={"max_mw": 100, "price": 55})


def test_the_spring_day_has_23_hours():
    market = run_market(**FLEET, day=date(2026, 3, 8), load_bids=load({"00:00": 80, "03:00": 130}), until="03:05")
    assert market.rows("balance")["energy_price"].round(2).to_list() == [15] * 2 + [55] * 21
    assert market.rows("balance", "RT")["energy_price"].round(2).to_list() == [15] * 24 + [55]


def test_the_autumn_day_has_25_hours_and_prices_its_repeated_hour_twice():
    bids = load({"00:00": 80, "01:00-05:00": 130, "02:00": 80})
    market = run_market(**FLEET, day=date(2026, 11, 1), load_bids=bids, until="02:05")
    assert market.rows("balance")["energy_price"].round(2).to_list() == [15, 15, 55] + [15] * 22
    assert market.rows("balance", "RT")["energy_price"].round(2).to_list() == [15] * 24 + [55] * 12 + [15]
