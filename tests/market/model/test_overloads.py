"""One overload is charged once, and a limit is raised by what resources can really do (17.1.4)."""

import pytest
from corruption import faults
from markets import load, run_market, units


@pytest.mark.parametrize(
    ("mw", "ratings", "tariff", "shadow_price"),
    [
        (153, "120,,20", None, 350),
        (160, "120,122,20", None, 1175),
        (200, "120,,20", None, 1175),  # the limit is raised
        (160, "100,,0", None, 80),  # raised by 10.2 MW, so NEAR backs off and sets the price
        (160, "100,95,0", None, 80),
        (160, "100,,0", "2010", 4000),
        (160, "100,,0", "2001", 4000),
    ],
)
def test_a_contingency_that_moves_no_flow_adds_nothing_to_an_overload(mw, ratings, tariff, shadow_price):
    market = run_market(
        buses="bus,load_weight \n A,0 \n B,1 \n C,0",
        branches="branch,from_bus,to_bus,limit_mw,emergency_limit_mw,margin_mw \n"
        f"AB,A,B,{ratings} \n AC1,A,C,,, \n AC2,A,C,,,",
        contingencies="contingency,branch \n ONE,AC1 \n OTHER,AC2",
        **units(FAR={"max_mw": 900, "price": 20}, NEAR={"bus": "B", "max_mw": 50, "price": 100}),
        load_bids=load(mw),
        tariff=tariff,
    )
    assert (market.shadow_price("AB"), market.price("B")) == (shadow_price, 20 + shadow_price)
    assert faults(market) == ""


@pytest.mark.parametrize(("mw", "shadow_price"), [(103, 350), (150, 1175)])
def test_a_line_over_both_its_limits_is_charged_for_the_worse(mw, shadow_price):
    """WEAK carries a hundredth of the transfer, so AB is over 100 MW with it and further over without it."""
    market = run_market(
        buses="bus,load_weight \n A,0 \n B,1",
        branches="branch,from_bus,to_bus,x_pu,limit_mw,margin_mw \n AB,A,B,0.01,120,20 \n WEAK,A,B,0.99,,",
        contingencies="contingency,branch \n LOSS,WEAK",
        **units(FAR={"max_mw": 900, "price": 20}),
        load_bids=load(mw),
        until="00:05",
    )
    for each in ("DA", "RT"):
        assert (market.shadow_price("AB", each), market.price("B", each)) == (shadow_price, 20 + shadow_price)
        assert faults(market, each) == ""


@pytest.mark.parametrize(("minimum_mw", "relaxed_mw"), [(105, 5.2), (130, 30.2)])
def test_a_full_battery_cannot_relieve_a_line_by_charging_and_discharging_at_once(minimum_mw, relaxed_mw):
    """Doing both, it would seem to absorb 13.9 MW: all of the first overload, and part of the second."""
    market = run_market(
        buses="bus,zone \n A,EAST \n B,WEST",
        branches="branch,from_bus,to_bus,limit_mw \n AB,A,B,100",
        **units(
            FAR={"max_mw": 500, "price": 20},
            MUST={"bus": "B", "min_mw": minimum_mw, "max_mw": 200, "price": 10, "must_run": True},
            STORE={"bus": "B", "kind": "storage", "min_mw": -50, "max_mw": 50, "price": 0},
        ),
        storage="resource,capacity_mwh,initial_mwh,charge_efficiency,discharge_efficiency \n STORE,10,10,0.85,0.85",
        load_bids=load(300) + load({"00:00": 0, "01:00": 50}, zone="WEST"),
    )
    for stage in ("pass_1a", "pass_4", "pass_5", "pass_6"):
        assert market.price("B", stage) == 10
        raised = market.rows("binding_constraints", stage, "00:00")["relaxed_mw"].item()
        assert raised == pytest.approx(relaxed_mw, abs=1e-3)
    assert faults(market) == ""
