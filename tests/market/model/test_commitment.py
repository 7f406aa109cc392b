"""Commitment beside BASE, which makes up to 200 MW at $20, and PEAK, which is always there at $100."""

import pytest
from markets import load, run_market, units


def cleared(mw, **mid):
    fleet = units(
        BASE={"max_mw": 200, "price": 20},
        MID={"min_mw": 40, "max_mw": 100, "price": 30, "min_gen_cost": 1_600} | mid,
        PEAK={"max_mw": 200, "price": 100},
    )
    return run_market(**fleet, load_bids=load(mw), settings={"mip_gap": 0})


ONE_PEAK = {"00:00": 150, "10:00": 260, "11:00": 150}
TWO_PEAKS = ONE_PEAK | {"13:00": 260, "14:00": 150}


@pytest.mark.parametrize(("startup_cost", "hours", "price"), [(3_790, [10], 30), (3_810, [], 100)])
def test_a_unit_starts_only_if_it_saves_its_start_up_cost(startup_cost, hours, price):
    # 60 MW cost $6,000 from PEAK and 1,600 + 20 x 30 = $2,200 from MID.
    market = cleared(ONE_PEAK, startup_cost=startup_cost)
    assert (market.hours_online("MID"), market.price(at="10:00")) == (hours, price)


def test_the_objective_counts_energy_minimum_generation_and_start_up():
    outcome = cleared(ONE_PEAK, startup_cost=500).outcomes["pass_1a"]
    cost = 23 * 150 * 20 + 200 * 20 + 1_600 + 20 * 30 + 500
    assert (outcome.objective, outcome.bound) == pytest.approx((cost, cost), abs=0.5)


def test_a_unit_at_its_minimum_does_not_set_the_price():
    market = cleared({"00:00": 230})
    assert (market.mw("MID"), market.mw("BASE"), market.price()) == (40, 190, 20)


@pytest.mark.parametrize(("min_run_hours", "hours"), [(3, 3), (2.5, 3), (5, 5), (6, 0)])
def test_a_start_lasts_the_minimum_run_time(min_run_hours, hours):
    # The peak saves $3,800, and each further hour at the minimum loses 1,600 - 40 x 20 = $800.
    assert len(cleared(ONE_PEAK, min_run_hours=min_run_hours).hours_online("MID")) == hours


@pytest.mark.parametrize(("min_down_hours", "hours"), [(2, [10, 13]), (3, [10, 11, 12, 13])])
def test_a_unit_runs_through_a_gap_shorter_than_its_minimum_down_time(min_down_hours, hours):
    assert cleared(TWO_PEAKS, min_down_hours=min_down_hours).hours_online("MID") == hours


@pytest.mark.parametrize(("startup_cost", "hours"), [(1_590, [10, 13]), (1_610, [10, 11, 12, 13])])
def test_a_unit_runs_through_a_gap_that_costs_less_than_a_second_start(startup_cost, hours):
    assert cleared(TWO_PEAKS, startup_cost=startup_cost).hours_online("MID") == hours


def test_a_minimum_run_begun_the_day_before_is_finished():
    assert cleared(150, min_run_hours=5, initial_mw=40, initial_hours=2).hours_online("MID") == [0, 1, 2]


def test_a_minimum_down_time_begun_the_day_before_is_finished():
    market = cleared(260, min_down_hours=6, initial_mw=0, initial_hours=4)
    assert market.hours_online("MID") == list(range(2, 24))
    assert (market.price(at="01:00"), market.price(at="02:00")) == (100, 30)


def test_a_unit_already_running_pays_no_start_up():
    assert cleared({"00:00": 260, "01:00": 150}, startup_cost=9_000, initial_mw=60).hours_online("MID") == [0]


def test_a_start_reaches_the_minimum_and_a_stop_leaves_from_it_whatever_the_ramp():
    market = cleared({"00:00": 150, "10:00": 240, "11:00": 150}, ramp_mw_per_min=0.1)
    assert [market.mw("MID", at=at) for at in ("09:00", "10:00", "11:00")] == [0, 40, 0]


def test_a_unit_ramps_down_to_its_minimum_before_it_stops():
    market = cleared(150, ramp_mw_per_min=0.5, initial_mw=100)
    assert [market.mw("MID", at=at) for at in ("00:00", "01:00", "02:00")] == [70, 40, 0]
