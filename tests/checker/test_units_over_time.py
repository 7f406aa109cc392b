"""Idle blocks, starts, stops and stores, as a market that forgot a rule would leave them."""

from functools import cache

import pytest
from corruption import add, at, faults, in_turn, put, without
from markets import load, run_market, units


def test_a_self_scheduled_block_that_pricing_woke_is_caught():
    for mode in ("self_fixed", "self_flexible"):
        block = {"kind": "fixed_block", "min_mw": 50, "max_mw": 50, "price": 30, "bid_mode": mode}
        market = run_market(
            **units(BASE={"max_mw": 100, "price": 20}, PEAK={"max_mw": 200, "price": 90}, GT=block),
            load_bids=load(160),
            self_schedules=load({"00:00": 50, "12:00": 50}, resource="GT"),
        )
        assert faults(market) == ""
        found = faults(market, self_schedules=without(interval_start=at(market, "00:00")))
        assert "pass_5 00:00:00-0400 GT is 50 MW" in found


@cache
def started(min_run_hours=2, tariff=None):
    """RTD starts GT at 00:05 for five minutes of high load. Its energy costs 100 + 400 / 40 + 800 / 80 = $120."""
    block = {"kind": "fixed_block", "min_mw": 40, "max_mw": 40, "price": 100, "min_gen_cost": 400, "startup_cost": 800}
    return run_market(
        **units(
            BASE={"max_mw": 120, "price": 30},
            GT=block | {"start_minutes": 10, "min_run_hours": min_run_hours, "initial_mw": 0},
        ),
        load_bids=load(100),
        load_forecast=load(100, market="RT"),
        load_actual=load({"00:00": 100, "00:05": 150, "00:10": 100}),
        until="01:05",
        tariff=tariff,
    )


def test_a_started_unit_that_drops_to_zero_is_caught():
    market = started()
    assert faults(market, "RT") == ""
    when = {"pass_name": "physical", "interval_start": at(market, "00:10")}
    dropped = in_turn(*(put(name, 0, resource="GT", **when) for name in ("mw", "lower_mw")))
    found = faults(market, "RT", dispatch=in_turn(dropped, add("mw", 40, resource="BASE", **when)))
    assert found == "physical 00:10:00-0400 GT is 40 MW below its limit"


@pytest.mark.parametrize("tariff", ["2019", "2001"])
def test_a_real_time_run_that_ends_early_is_caught(tariff):
    market = started(0, tariff)
    assert faults(market, "RT") == ""
    assert "short of its minimum run time" in faults(market, "RT", resources=put("min_run_hours", 2, resource="GT"))


@pytest.mark.parametrize(
    ("table", "change", "by"),
    [
        ("resources", add("startup_cost", 80, resource="GT"), 1),
        ("resources", add("min_gen_cost", -80, resource="GT"), 2),
        ("offers", add("price", 3, resource="GT"), 3),
    ],
)
def test_a_flexible_unit_that_is_not_priced_as_it_bid_is_caught(table, change, by):
    assert started().price("A", "RT", "00:05") == 120
    assert f"GT is {by} $/MWh from its offer as a flexible unit" in faults(started(), "RT", **{table: change})


def test_a_flexible_unit_is_priced_on_its_convex_hull():
    # The least average cost is at 30 MW: (1,000 + 20 x 40) / 30 = $60.
    market = run_market(
        resources="resource,min_mw,max_mw,min_gen_cost,start_minutes,initial_mw \n BASE,0,100,,, \n GT,10,50,1000,10,0",
        offers="resource,up_to_mw,price \n BASE,100,20 \n GT,30,40 \n GT,50,90",
        load_bids=load(90),
        load_forecast=load(90, market="RT"),
        load_actual=load(115),
        until="00:05",
    )
    assert market.price("A", "RT") == 60
    assert faults(market, "RT") == ""
    assert "GT is 2 $/MWh from its offer" in faults(market, "RT", offers=put("price", 43, price=40))


def test_an_ex_post_price_from_a_block_that_never_ran_is_caught():
    market = started(0, "2001")
    woken = put("upper_mw", 10, resource="GT", pass_name="pricing", interval_start=at(market, "00:00"))
    assert "GT is 10 MW while the physical pass has it offline" in faults(market, "RT", dispatch=woken)


@cache
def stopping(ramp, initial_mw=100):
    """U's load ends at 01:00, where day-ahead stops it."""
    return run_market(
        **units(
            U={"min_mw": 100, "max_mw": 200, "price": 10, "min_gen_cost": 1000}
            | {"ramp_mw_per_min": ramp, "initial_mw": initial_mw},
            BACK={"max_mw": 500, "price": 90},
        ),
        load_bids=load({"00:00": 300, "01:00": 50}),
        load_actual=load(300),
        until="01:15",
    )


def test_a_unit_that_was_not_brought_down_for_its_stop_is_caught():
    assert faults(stopping(1), "RT") == faults(stopping(4), "RT") == ""
    found = faults(stopping(4), "RT", resources=put("ramp_mw_per_min", 1, resource="U"))
    assert "MW too high to stop on time" in found


def test_a_unit_that_runs_past_its_stop_or_leaves_before_it_is_caught():
    market = stopping(50)
    stays = in_turn(
        *(put(*cell, resource="U", interval_start=at(market, "01:00")) for cell in (("online", True), ("mw", 100)))
    )
    assert "01:00:00-0400 U is 100 MW when it is due to be off" in faults(market, "RT", dispatch=stays)
    later = put("online", True, resource="U", interval_start=at(market, "01:00"))
    assert "01:00:00-0400 U is 1 start short of its day-ahead" in faults(market, "RT", cleared_units=later)


def test_a_stop_from_above_the_shut_down_limit_is_caught():
    found = faults(stopping(50), "RT", resources=put("shutdown_limit_mw", 150, resource="U"))
    assert "01:00:00-0400 U is 50 MW above its shut-down limit" in found


def test_a_late_unit_must_come_down_at_its_ramp():
    market = stopping(1, 200)  # day-ahead cannot stop it so soon
    due_off = put("online", False, resource="U", interval_start=at(market, "00:00"))
    held_up = put("mw", 200, resource="U", interval_start=at(market, "00:00"))
    found = faults(market, "RT", cleared_units=due_off, dispatch=held_up)
    assert "00:00:00-0400 U is 5 MW too high after its stop was due" in found


@cache
def storing(meter_mw):
    """S fills in the first hour, at 50 MW, to sell in the second."""
    return run_market(
        **units(
            BASE={"max_mw": 200, "price": 20},
            PEAK={"max_mw": 200, "price": 500},
            S={"kind": "storage", "min_mw": -50, "max_mw": 50, "price": 0},
        ),
        storage="resource,capacity_mwh,initial_mwh \n S,50,0",
        load_bids=load({"00:00": 100, "01:00": 260, "02:00": 100}),
        meter_readings=[{"resource": "S", "interval_start": "00:00", "interval_end": "00:08", "mw": meter_mw}],
        availability=load(50, resource="S"),
        until="00:15",
    )


def test_storage_that_ignores_its_meter_is_caught():
    assert faults(storing(-50), "RT") == faults(storing(-14), "RT") == ""
    assert "00:05:00-0400 S is 3 MWh from what" in faults(storing(-50), "RT", meter_readings=put("mw", -14))


@pytest.mark.parametrize("which", ["DA", "RT"])
def test_storage_that_charges_through_its_outage_is_caught(which):
    assert "S is 20 MW below its limit" in faults(storing(-50), which, availability=put("charge_mw", 30))


@pytest.mark.parametrize("which", ["DA", "RT"])
def test_storage_that_idles_short_of_its_final_level_is_caught(which):
    def market(final_mwh):
        return run_market(
            **units(GEN={"max_mw": 200, "price": 20}, S={"kind": "storage", "min_mw": -1, "max_mw": 1, "price": 0}),
            storage=[{"resource": "S", "capacity_mwh": 50, "initial_mwh": 0, "final_mwh": final_mwh}],
            load_bids=load(100),
            until="00:10",
        )

    assert faults(market(30), which) == ""  # out of reach, but it charges all day
    found = faults(market(0), which, storage=put("final_mwh", 24))
    assert "S is 980 $/MWh forgone towards its final level" in found
