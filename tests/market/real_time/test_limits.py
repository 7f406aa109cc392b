"""Dispatch limits in both passes (17.1.2.1.2). SLOW opens at 100 MW and moves 10 MW an interval."""

import pytest
from markets import load, run_market, units

SLOW = {"max_mw": 200, "price": 20, "ramp_mw_per_min": 2, "initial_mw": 100}
DEAR = {"max_mw": 300, "price": 50}
BLOCK = {"kind": "fixed_block", "min_mw": 50, "max_mw": 50, "price": 90, "must_run": True}
BIG = {"min_mw": 50, "max_mw": 100, "price": 10, "initial_mw": 100}


def path(market, resource, where="RT", count=4):
    return [market.mw(resource, where, f"00:{5 * step:02}") for step in range(count)]


def metered(mw, price=20):
    fleet = units(SLOW=SLOW | {"price": price}, DEAR=DEAR)
    readings = load(mw, resource="SLOW")
    return run_market(**fleet, load_bids=load(250), meter_readings=readings, until="00:20", contracts=mw == 100)


def test_a_unit_that_can_reach_its_base_point_starts_from_it():
    # The run at 00:10 reads 00:05: 115 is within 10 of 120. The next reads 135, within 10 of 130.
    assert path(metered({"00:00": 115, "00:05": 135}), "SLOW") == [110, 120, 130, 140]


def test_a_lagging_unit_starts_from_the_nearest_output_that_it_could_reach():
    market = metered(100)  # 100 + 10 by the time the run posts, + 10 in the interval
    assert path(market, "SLOW") == path(market, "SLOW", "pricing") == [110, 120, 120, 120]


def test_a_unit_that_runs_over_cannot_be_sent_as_low():
    market = metered(95, price=70)  # 95 - 10 - 10; pricing gets to 80 - 10 + (95 - 90)
    assert path(market, "SLOW") == path(market, "SLOW", "pricing") == [90, 80, 75, 75]


def test_pricing_base_points_are_carried_from_run_to_run():
    market = run_market(**units(SLOW=SLOW, BLOCK=BLOCK), load_bids=load(145), until="00:25")
    assert path(market, "SLOW", count=5) == [95] * 5
    assert path(market, "SLOW", "pricing", 5) == [110, 120, 130, 140, 145]
    assert [market.price("A", "RT", at) for at in ("00:15", "00:20")] == [90, 20]


def test_the_carried_reach_shrinks_by_what_the_unit_was_short():
    readings = load(96, resource="SLOW")
    market = run_market(**units(SLOW=SLOW, BLOCK=BLOCK), load_bids=load(150), meter_readings=readings, until="00:20")
    assert path(market, "SLOW", "pricing") == [110, 120, 120 + 10 - 4, 126 + 10 - 4]


def test_a_unit_whose_meter_falls_to_zero_is_out_until_it_reads_again():
    readings = load({"00:00": 100, "00:07": 0, "00:22": 100}, resource="BIG")
    market = run_market(**units(BIG=BIG, DEAR=DEAR), load_bids=load(150), meter_readings=readings, until="00:35")
    assert path(market, "BIG", count=7) == [100, 100, 100, 0, 0, 0, 100]
    assert market.mw("DEAR", "RT", "00:15") == 150


@pytest.mark.parametrize(("left", "mw"), [("", 0), (70, 70), (40, 0)])
def test_a_forced_outage_is_seen_by_the_next_run_and_not_before(left, mw):
    outage = [{"resource": "BIG", "interval_start": "00:02", "interval_end": "00:12", "mw": left}]
    market = run_market(**units(BIG=BIG, DEAR=DEAR), load_bids=load(150), forced_outages=outage, until="00:20")
    assert path(market, "BIG") == path(market, "BIG", "pricing") == [100, mw, mw, 100]


@pytest.mark.parametrize(
    ("max_mw", "year", "mw"), [(12, 2001, [8, 3]), (13, 2001, [0, 0]), (12, 2003, [0, 0]), (12, "", [0, 0])]
)
def test_only_small_old_wind_is_held_at_its_forecast(max_mw, year, mw):
    fleet = units(WIND={"kind": "wind", "max_mw": max_mw, "price": 60, "in_service_year": year}, DEAR=DEAR)
    forecast = load({"00:00": 8, "00:05": 3}, resource="WIND")
    market = run_market(**fleet, load_bids=load(50), availability=forecast, until="00:10")
    assert path(market, "WIND", count=2) == path(market, "WIND", "pricing", 2) == mw


def test_wind_runs_from_zero_to_its_forecast_whatever_its_meter_and_ramp():
    wind = {"kind": "wind", "max_mw": 200, "price": -5, "ramp_mw_per_min": 1, "initial_mw": 10}
    market = run_market(
        **units(WIND=wind, DEAR=DEAR),
        load_bids=load(100),
        availability=load({"00:00": 80, "00:05": 20, "00:10": 150}, resource="WIND"),
        meter_readings=load(0, resource="WIND"),
        until="00:15",
    )
    assert path(market, "WIND", count=3) == [80, 20, 100]
    assert market.price("A", "RT", "00:10") == -5


def test_the_emergency_limit_applies_only_while_it_is_called():
    market = run_market(
        **units(BIG=BIG | {"emergency_max_mw": 115}, BLOCK=BLOCK | {"emergency_max_mw": 55}, DEAR=DEAR),
        load_bids=load(250),
        emergency_limits=[{"interval_start": "00:05", "interval_end": "00:15", "region": "EAST"}],
        until="00:20",
        contracts=True,
    )
    assert path(market, "BIG") == path(market, "BIG", "pricing") == [100, 115, 115, 100]
    assert path(market, "BLOCK") == [50, 55, 55, 50]
