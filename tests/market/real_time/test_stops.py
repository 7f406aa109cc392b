"""Slow units come down in time for their day-ahead stops. COAL stops at 03:00, when the load falls."""

import pytest
from markets import load, run_market, units

COAL = {"min_mw": 80, "max_mw": 200, "price": 12, "min_gen_cost": 960, "ramp_mw_per_min": 0.8, "initial_mw": 176}
LOAD = {"00:00": 260, "03:00": 40}


def run(coal=(), gas_mw=400, until="03:05", **tables):
    fleet = units(COAL=COAL | dict(coal), GAS={"max_mw": gas_mw, "price": 65})
    return run_market(**fleet, load_bids=load(LOAD), until=until, **tables)


@pytest.mark.parametrize(
    ("tariff", "mode"), [("2019", "iso_flexible"), ("2019", "iso_fixed"), ("2001", "iso_flexible")]
)
def test_the_descent_begins_as_far_ahead_as_it_must(tariff, mode):
    """The base point of 01:25 is reached at 01:30, and leaves 90 minutes to come down 72 MW."""
    market = run({"bid_mode": mode}, tariff=tariff)
    assert [market.mw("COAL", "RT", at) for at in ("01:25", "02:55", "03:00")] == [80 + 72, 80, 0]
    assert (market.price("A", "RT", "03:00"), market.notices) == (65, [])


def test_a_shortage_of_reserve_does_not_put_off_the_stop():
    market = run(
        reserve_offers="resource,product,max_mw,price \n GAS,spin_10,400,0",
        reserve_requirements="requirement,product,mw,price \n SPIN,spin_10,300,30",
    )
    assert market.mw("COAL", "RT", "03:00") == 0


def test_an_instruction_to_stay_on_moves_the_descent_with_the_stop():
    instructed = [{"resource": "COAL", "interval_start": "03:00", "interval_end": "03:30", "market": "RT"}]
    assert run(reliability_commitments=instructed, until="02:00").mw("COAL", "RT", "01:55") == 80 + 72


def test_a_stop_that_would_shed_load_is_late_and_a_notice_says_so():
    """GAS leaves 100 MW of the actual load to COAL until 03:00."""
    market = run(gas_mw=180, load_actual=load({"00:00": 280, "03:00": 260}), until="03:05")
    assert market.table("RT", "balance")["unserved_mw"].max() < 0.001
    assert any(notice.startswith("COAL misses its day-ahead stop: at 03:00") for notice in market.notices)


@pytest.mark.parametrize("tariff", ["2019", "2001"])
def test_a_fast_unit_comes_down_for_the_stop_that_rtc_plans(tariff):
    market = run({"start_minutes": 30}, tariff=tariff)
    assert (market.mw("COAL", "RT", "03:00"), market.price("A", "RT", "03:00")) == (0, 65)


def test_the_end_of_a_self_schedule_is_seen_from_beyond_the_look_ahead():
    """From 00:05 there are 355 minutes to come down, at 0.2 MW a minute."""
    fleet = units(
        COAL=COAL | {"bid_mode": "self_flexible", "ramp_mw_per_min": 0.2, "initial_mw": 151},
        GAS={"max_mw": 400, "price": 65},
    )
    schedule = [{"resource": "COAL", "mw": 80, "interval_start": "00:00", "interval_end": "06:00"}]
    market = run_market(**fleet, self_schedules=schedule, load_bids=load(260), until="00:10")
    assert [market.mw("COAL", "RT", at) for at in ("00:00", "00:05")] == [80 + 71, 80 + 70]
