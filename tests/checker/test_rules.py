"""The checker passes lawful results and catches each kind of corrupted one."""

from functools import cache

import polars as pl
import pytest
from corruption import add, faults, put
from markets import load, random_day, run_market, units


@cache
def everything():
    """A lossy triangle, secured against the loss of AC and of the spur to D, with one of each kind of participant."""
    return run_market(
        buses="bus,load_weight \n A,0 \n B,0 \n C,1 \n D,0",
        branches="""branch,from_bus,to_bus,r_pu,limit_mw,emergency_limit_mw,shift_deg
            AB,A,B,0.005,300,150,0 \n BC,B,C,0.005,300,400,1 \n AC,A,C,0.005,300,400,0 \n CD,C,D,0,300,300,0""",
        contingencies="contingency,branch \n LOSE_AC,AC \n SPUR,CD",
        interfaces="interface,branch \n EXPORT,AB \n EXPORT,AC",
        interface_limits="interface,forward_limit_mw \n EXPORT,280",
        **units(
            CHEAP={"max_mw": 400, "price": 20, "ramp_mw_per_min": 5, "initial_mw": 100},
            LOCAL={"bus": "C", "max_mw": 300, "price": 50},
            STEAM={"bus": "D", "min_mw": 20, "max_mw": 60, "price": 30, "min_gen_cost": 600, "initial_mw": 0},
            BATTERY={"bus": "C", "kind": "storage", "min_mw": -10, "max_mw": 10, "price": 0},
        ),
        storage="resource,capacity_mwh,initial_mwh,charge_efficiency \n BATTERY,30,5,0.9",
        load_bids=load({"00:00": 100, "06:00": 350, "10:00": 100, "14:00": 350}),
        load_actual=load({"00:00": 100, "00:05": 120}),
        virtual_bids=load(5, trader="T", zone="EAST", side="load", price=35),
        proxy_buses="proxy,bus,scheduling,rule,import_limit_mw \n PJM,C,hourly,general,15",
        transactions=load(40, transaction="IN", party="P", proxy="PJM", side="import", price=10, market="DA"),
        reserve_offers="resource,product,max_mw,price \n LOCAL,spin_10,50,1",
        reserve_requirements="requirement,product,mw,price \n SPIN,spin_10,40,500",
        until="00:15",
    )


@pytest.mark.parametrize("which", ["DA", "RT"])
def test_lawful_results_pass(which):
    assert everything().shadow_price("AB", at="15:00") > 0
    assert faults(everything(), which) == ""
    assert faults(run_market(**random_day(3), until="00:20"), which) == ""


@pytest.mark.parametrize(
    ("table", "change", "found"),
    [
        ("dispatch", add("mw", 0.2, resource="LOCAL"), "out of balance"),
        ("dispatch", lambda rows: rows.filter(pl.col("resource") != "STEAM"), "STEAM is nan MW above its limit"),
        ("balance", add("losses_mw", 0.1), "from its stored losses"),
        ("branches", put("limit_mw", 50, branch="AC"), "over its forward limit"),
        ("interface_limits", put("forward_limit_mw", 140), "EXPORT is 10"),
        ("branches", put("emergency_limit_mw", 149, branch="AB"), "AB after LOSE_AC is 1"),
        ("branches", put("emergency_limit_mw", 151, branch="AB"), "under its limit, yet priced"),
        ("binding_constraints", add("flow_mw", 1), "from its stored flow"),
        ("binding_constraints", add("shadow_price", 0.01), "from its congestion"),
        ("shift_factors", add("shift_factor", 0.001, bus="B"), "from a stored shift factor"),
        ("bus_prices", add("delivery_factor", 0.003, bus="B"), "from its delivery factor"),
        ("resources", put("max_mw", 59, resource="STEAM"), "STEAM is 1 MW above its limit"),
        ("resources", put("min_mw", 61, resource="STEAM"), "below its limit"),
        ("resources", put("ramp_mw_per_min", 0.1, resource="CHEAP"), "beyond its ramp"),
        ("resources", put("initial_mw", 400, resource="CHEAP"), "beyond its ramp down"),
        ("resources", put("startup_limit_mw", 50, resource="STEAM"), "10 MW above its start-up limit"),
        ("resources", put("shutdown_limit_mw", 50, resource="STEAM"), "10 MW above its shut-down limit"),
        ("resources", put("min_run_hours", 5, resource="STEAM"), "1 hours short of its minimum run time"),
        ("resources", put("min_down_hours", 6, resource="STEAM"), "2 hours short of its minimum down time"),
        ("dispatch", add("stored_mwh", 1), "1 MWh from what its output leaves"),
        ("storage", put("capacity_mwh", 29), "1 MWh above its capacity"),
        ("storage", put("min_mwh", 1), "1 MWh below its least charge"),
        ("reserve_awards", add("mw", 11), "1 MW of spin_10 beyond its offer"),
        ("resources", put("max_mw", 39, resource="LOCAL"), "beyond its headroom"),
        ("reserve_awards", add("mw", -1), "SPIN is 1 MW neither held nor reported short"),
        ("proxy_buses", put("import_limit_mw", 14), "PJM is 1 MW over its import limit"),
        ("offers", add("price", 0.01, resource="CHEAP"), "CHEAP is 0.0"),
        ("bus_prices", add("energy", 0.02), "forgone on its next MW"),
        ("bus_prices", add("energy", -0.02), "lost on its last MW"),
        ("dispatch", put("mw", 0, resource="T"), "better off on another schedule"),
        ("proxy_prices", add("congestion", 1), "IN is 1 $/MWh better off"),
    ],
)
def test_a_day_ahead_fault_is_caught(table, change, found):
    assert found in faults(everything(), **{table: change})


@pytest.mark.parametrize(
    ("table", "change", "found"),
    [
        ("load_actual", add("mw", 1), "out of balance"),
        ("dispatch", add("mw", 1, resource="LOCAL", pass_name="physical"), "physical 00:00:00-0400 the system"),
        ("resources", put("ramp_mw_per_min", 1, resource="CHEAP"), "beyond its ramp up"),
        ("dispatch", add("stored_mwh", 1), "from what its output leaves"),
        ("bus_prices", add("energy", 0.02), "forgone on its next MW"),
    ],
)
def test_a_real_time_fault_is_caught(table, change, found):
    assert found in faults(everything(), "RT", **{table: change})


def test_a_shortage_excuses_only_the_overload_that_is_stored():
    market = run_market(
        buses="bus,load_weight \n A,0 \n B,1",
        branches="branch,from_bus,to_bus,limit_mw \n ONE,A,B,100 \n TWO,A,B,200 \n THREE,A,B,200",
        contingencies="contingency,branch \n BOTH,TWO \n BOTH,THREE",
        **units(GEN={"max_mw": 200, "price": 40}),
        load_bids=load(130),
    )
    assert faults(market) == ""
    assert "ONE after BOTH is 30 MW over" in faults(market, binding_constraints=lambda rows: rows.clear())


def test_a_mitigated_unit_responds_to_its_mitigated_offer():
    market = run_market(**units(GEN={"max_mw": 200, "price": 40}), load_bids=load(100))
    step = {"bid": pl.lit("energy"), "up_to_mw": 200.0, "offered": 900.0, "mitigated": 40.0}
    mitigated = market.rows("dispatch").select("interval_start", "interval_end", "resource", **step)
    assert "GEN is 860 $/MWh lost" in faults(market, offers=put("price", 900))
    assert faults(market, offers=put("price", 900), mitigations=lambda rows: mitigated) == ""


def test_a_reserve_shortage_counts_to_the_last_fraction():
    market = run_market(
        **units(GEN={"max_mw": 110.5, "price": 40}),
        load_bids=load(100),
        reserve_offers="resource,product,max_mw,price \n GEN,spin_10,50,1",
        reserve_requirements="requirement,product,mw,price \n SPIN,spin_10,40,500",
    )
    assert faults(market) == ""
    assert "SPIN is 0.5 MW" in faults(market, requirement_results=put("shortage_mw", 29))
