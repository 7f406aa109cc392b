"""The $50 floor on demand reduction that schedules itself. BASE has 100 MW at $20, and PEAK the rest at $80."""

import pytest
from markets import load, run_market, units


def run(load_mw, tariff="2003", scheduled_mw=20, **cut):
    reducer = {"kind": "demand_response", "max_mw": 40, "price": 10} | cut
    return run_market(
        **units(BASE={"max_mw": 100, "price": 20}, PEAK={"max_mw": 100, "price": 80}, CUT=reducer),
        **({"self_schedules": load(scheduled_mw, resource="CUT")} if "bid_mode" in cut else {}),
        load_bids=load({"00:00": load_mw[0], "01:00": load_mw[1], "02:00": load_mw[2]}),
        tariff=tariff,
        until="00:05",
    )


def cleared(market):
    return [(market.mw("CUT", at=at), market.price(at=at)) for at in ("00:00", "01:00", "02:00")]


@pytest.mark.parametrize(
    ("cut", "at_the_peak"),
    [
        ({"bid_mode": "self_fixed"}, 20),
        ({"bid_mode": "self_fixed", "price": 500, "min_mw": 15}, 20),
        ({"bid_mode": "self_flexible"}, 40),
        ({"bid_mode": "self_flexible", "price": 500}, 20),
        ({"bid_mode": "self_flexible", "price": 500, "min_mw": 5, "startup_cost": 9000}, 20),
        ({"must_run": True, "min_mw": 5}, 40),
    ],
)
def test_a_self_schedule_clears_day_ahead_only_from_the_floor_up(cut, at_the_peak):
    assert cleared(run((90, 110, 180), **cut)) == [(0, 20), (10, 50), (at_the_peak, 80)]


def test_real_time_has_no_floor_and_nor_has_2001():
    market = run((90, 90, 90), bid_mode="self_fixed")
    assert (market.mw("CUT"), market.mw("CUT", "RT")) == (0, 20)
    assert "CUT schedules its own demand reduction, which is taken as a bid at the $50/MWh floor" in market.notices
    assert run((90, 90, 90), "2001", bid_mode="self_fixed").mw("CUT") == 20
