"""Reserve that could not be delivered, and reserve prices that the curves do not give."""

from functools import cache

import polars as pl
import pytest
from corruption import add, faults, put, without
from markets import load, run_market, units


@cache
def reserves():
    """Of 100 MW of ten-minute reserve, SLOW holds 20, GT 30, STORE 10 and FULL 15. The 25 MW short cost $300."""
    return run_market(
        **units(
            FULL={"max_mw": 100, "price": 20},
            SLOW={"max_mw": 200, "price": 40, "ramp_mw_per_min": 3},
            GT={"min_mw": 10, "max_mw": 50, "price": 400, "min_gen_cost": 9000, "ramp_mw_per_min": 4}
            | {"start_minutes": 10, "initial_mw": 0, "initial_hours": 1},
            STORE={"kind": "storage", "min_mw": -10, "max_mw": 10, "price": 0},
        ),
        storage="resource,capacity_mwh,initial_mwh,final_mwh \n STORE,10,10,10",
        load_bids=load(150),
        reserve_offers="""resource,product,max_mw,price
            FULL,spin_10,15,2 \n SLOW,spin_10,20,1 \n SLOW,regulation,10,5
            GT,nonsync_10,30,3 \n STORE,spin_10,10,0""",
        reserve_requirements="""requirement,product,mw,price
            TEN,nonsync_10,10,100 \n TEN,nonsync_10,30,300 \n TEN,nonsync_10,60,750 \n REG,regulation,8,50""",
        until="00:10",
    )


@pytest.mark.parametrize("which", ["DA", "RT"])
def test_lawful_reserves_pass(which):
    assert reserves().reserve_price("spin_10", which) == 300
    assert faults(reserves(), which) == ""


@pytest.mark.parametrize(
    ("table", "change", "found"),
    [
        ("resources", put("min_down_hours", 2, resource="GT"), "GT is 30 MW of reserve inside its minimum down time"),
        ("resources", put("start_minutes", 11, resource="GT"), "GT is 30 MW beyond what it can start in 10 minutes"),
        ("resources", put("start_minutes", None, resource="GT"), "GT is 30 MW beyond what it can start in 10 minutes"),
        ("resources", put("ramp_mw_per_min", 2, resource="GT"), "GT is 10 MW beyond what it can start in 10 minutes"),
        ("resources", put("ramp_mw_per_min", 2.5, resource="SLOW"), "SLOW is 3 MW beyond 10 minutes of its ramp"),
        ("resources", put("ramp_mw_per_min", 1.5, resource="SLOW"), "SLOW is 0.5 MW beyond 5 minutes of its ramp"),
        ("storage", put("min_mwh", 4), "STORE is 4 MW beyond the energy in its store"),
        ("storage", put("discharge_efficiency", 0.9), "STORE is 1 MW beyond the energy in its store"),
        ("reserve_awards", put("product", pl.lit("spin_10"), resource="GT"), "GT is 30 MW spinning while offline"),
        ("zone_reserve_prices", add("price", 1, product="reserve_30"), "EAST is 1 $/MWh from its shadow prices"),
        ("zone_reserve_prices", without(product="spin_10"), "EAST is 300 $/MWh from its shadow prices for spin_10"),
        ("requirement_results", put("shadow_price", 100, requirement="TEN"), "TEN is 200 $/MWh under its demand curve"),
        ("requirement_results", put("shadow_price", 750, requirement="TEN"), "TEN is 450 $/MWh over its demand curve"),
        ("reserve_requirements", put("price", 4, requirement="REG"), "REG is 1 $/MWh over its demand curve"),
        ("reserve_requirements", put("mw", 7, requirement="REG"), "REG is 1 MW from what the case requires"),
        ("reserve_awards", add("mw", 1, product="regulation"), "REG is 5 $/MWh over its demand curve"),
        ("reserve_offers", put("price", 301, resource="GT"), "GT is 1 $/MWh lost on reserve that it holds"),
        ("dispatch", add("reserve_effect", 7, resource="SLOW"), "SLOW is 7 $/MWh from the effect that its reserves"),
    ],
)
def test_a_reserve_fault_is_caught(table, change, found):
    assert found in faults(reserves(), "RT", **{table: change})


def test_reserve_that_is_passed_over_is_caught():
    found = faults(reserves(), reserve_offers=put("max_mw", 31, resource="GT"))
    assert "GT is 297 $/MWh forgone on reserve that it has room for" in found


def test_a_ramp_that_is_spent_on_the_cheaper_product_is_caught():
    # With 28 MW in ten minutes SLOW is full, and regulation, which earns it nothing, keeps out spin at $299.
    changes = {"resources": put("ramp_mw_per_min", 2.8, resource="SLOW"), "reserve_offers": add("max_mw", 1, price=1)}
    assert "SLOW is 299 $/MWh forgone on another reserve product" in faults(reserves(), **changes)


def test_reserve_after_a_stop_within_the_day_is_caught():
    market = run_market(
        **units(
            BASE={"max_mw": 100, "price": 20},
            GT={"min_mw": 20, "max_mw": 50, "price": 80, "min_gen_cost": 2000, "start_minutes": 10},
        ),
        load_bids=load({"00:00": 130, "01:00": 50}),
        reserve_offers="resource,product,max_mw,price \n GT,nonsync_10,30,3",
        reserve_requirements="requirement,product,mw,price \n TEN,nonsync_10,30,5",
    )
    assert faults(market) == ""
    found = faults(market, resources=put("min_down_hours", 2, resource="GT"))
    assert "pass_5 02:00:00-0400 GT is 30 MW of reserve inside" in found and "03:00" not in found


def test_reserve_on_a_unit_that_has_tripped_is_caught():
    market = run_market(
        **units(STEAM={"min_mw": 20, "max_mw": 200, "price": 20, "initial_mw": 50}, BACK={"max_mw": 99, "price": 90}),
        load_bids=load(50),
        reserve_offers="resource,product,max_mw,price \n STEAM,spin_10,30,3",
        reserve_requirements="requirement,product,mw,price \n SPIN,spin_10,30,50",
        meter_readings=load({"00:00": 50, "00:10": 49}, resource="STEAM"),
        until="00:25",
    )
    assert faults(market, "RT") == ""
    found = faults(market, "RT", meter_readings=put("mw", 0, mw=49))
    assert "00:20:00-0400 STEAM is 30 MW of reserve while it is out" in found


@pytest.mark.parametrize("region", ["EAST", "WEST"])
def test_scarcity_reserve_is_the_called_load_reduction_at_its_price(region):
    market = run_market(
        buses="bus,zone \n A,EAST \n B,WEST",
        branches="branch,from_bus,to_bus \n AB,A,B",
        **units(GEN={"max_mw": 200, "price": 20}),
        load_bids=load(100),
        reserve_offers="resource,product,max_mw,price \n GEN,reserve_30,15,1",
        reserve_requirements=[{"requirement": "R", "product": "reserve_30", "region": region, "mw": 10, "price": 750}],
        demand_response_calls=load(20, zone="EAST"),
        until="00:05",
    )
    assert market.reserve_price("reserve_30", "RT") == 500
    assert faults(market, "RT") == ""
    assert "5 MW from what the case requires" in faults(market, "RT", demand_response_calls=add("mw", 5))
    assert "under its demand curve" in faults(market, "RT", requirement_results=put("shadow_price", 499))
