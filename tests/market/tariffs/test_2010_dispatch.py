"""The 2010 text's passes, shortage cost, zonal weights and external losses, each beside the 2019 answer."""

import pytest
from markets import load, run_market, units

BLOCK = {"kind": "fixed_block", "min_mw": 50, "max_mw": 50, "price": 80}
HELD = {"initial_mw": 50, "initial_hours": 1, "min_run_hours": 5}
FLEET = units(LOW={"max_mw": 100, "price": 20}, MID={"max_mw": 100, "price": 30}, GT=BLOCK | HELD)


@pytest.mark.parametrize(("tariff", "unneeded_price"), [("2010", 20), ("2019", 30)])
def test_the_third_pass_blocks_on_a_unit_with_a_hybrid_base_point_of_zero(tariff, unneeded_price):
    """At 130 MW the flexible GT gets nothing, and blocked on it leaves LOW 80 MW. At 220 MW it is needed for 20."""
    actual = load({"00:00": 130, "00:05": 220})
    market = run_market(**FLEET, load_bids=load(130), load_actual=actual, until="00:10", tariff=tariff)
    assert [market.price("A", "RT", at) for at in ("00:00", "00:05")] == [unneeded_price, 80]
    assert (market.mw("GT", "RT"), market.price("A", "DA")) == (50, 30)
    if tariff == "2010":
        hybrid = market.rows("dispatch", "RT", "00:00", resource="GT", pass_name="hybrid")
        assert (hybrid["mw"].item(), market.mw("GT", "pricing")) == (0, 50)
        assert market.table("RT", "applied_rules")["rule"].to_list() == ["blocked_on"]


@pytest.mark.parametrize(("mw", "shadow_price"), [(103, 880), (200, 4000)])
def test_the_shortage_cost_is_flat_and_no_limit_is_raised(mw, shadow_price):
    """The 2019 curve gives $350 for the first, and $1,175 with a raised limit for the second."""
    market = run_market(
        buses="bus,load_weight \n A,0 \n B,1",
        branches="branch,from_bus,to_bus,limit_mw,margin_mw \n AB,A,B,120,20",
        **units(FAR={"max_mw": 900, "price": 20}, NEAR={"bus": "B", "max_mw": 50, "price": 900}),
        load_bids=load(mw),
        until="00:05",
        tariff="2010",
    )
    assert [market.price("B", each) for each in ("DA", "RT")] == [20 + shadow_price] * 2
    assert market.rows("binding_constraints")["relaxed_mw"].max() == 0


@pytest.mark.parametrize(("tariff", "price"), [("2010", 0.5 * 20 + 0.5 * 60), ("2019", 0.25 * 20 + 0.75 * 60)])
def test_zonal_weights_do_not_follow_the_load(tariff, price):
    """B takes 150 of the 200 MW, which fills the line; its predetermined half would not."""
    market = run_market(
        buses="bus,load_weight \n A,1 \n B,1",
        branches="branch,from_bus,to_bus,limit_mw \n AB,A,B,120",
        **units(FAR={"max_mw": 900, "price": 20}, NEAR={"bus": "B", "max_mw": 90, "price": 60}),
        load_bids=load(200),
        bus_loads="bus,mw \n A,50 \n B,150",
        until="00:05",
        tariff=tariff,
    )
    assert (market.mw("NEAR", "RT"), market.price("EAST", "RT")) == (30, price)


@pytest.mark.parametrize(("tariff", "mw"), [("2010", 80), ("2019", 95)])
def test_pass_4_keeps_the_imports_that_pass_2_added(tariff, mw):
    """Pass 2 imports 15 MW to free 20 MW of reserve, which Pass 4 would not find worth its cost."""
    market = run_market(
        **units(GAS={"max_mw": 100, "price": 50}),
        proxy_buses="proxy,bus,scheduling,rule \n P,A,hourly,general",
        transactions=load(50, price=60, transaction="ONE", party="T", proxy="P", side="import"),
        reserve_offers="resource,product,max_mw,price \n GAS,spin_10,50,20",
        reserve_requirements="requirement,product,mw,price \n SPIN,spin_10,20,25",
        load_bids=load(50),
        load_forecast=load(95),
        tariff=tariff,
    )
    assert market.mw("GAS", "pass_4") == pytest.approx(mw, abs=0.01)


@pytest.mark.parametrize(("tariff", "mw"), [("2010", 20), ("2019", 0)])
def test_the_forecast_passes_may_move_storage(tariff, mw):
    """Pass 1 has no use for the store's $40 energy. The forecast's peak is 20 MW beyond GAS."""
    store = {"kind": "storage", "min_mw": -30, "max_mw": 30, "price": 40}
    market = run_market(
        **units(GAS={"max_mw": 100, "price": 20}, STORE=store),
        storage="resource,capacity_mwh,initial_mwh,final_mwh \n STORE,60,60,0",
        load_bids=load(50),
        load_forecast=load({"00:00": 50, "12:00": 120, "13:00": 50}),
        tariff=tariff,
    )
    assert market.mw("STORE", "pass_4", "12:00") == pytest.approx(mw, abs=0.01)


@pytest.mark.parametrize(("tariff", "mw", "price"), [("2010", 60, 20), ("2019", 30, 50)])
def test_self_committed_fixed_wind_follows_its_forecast(tariff, mw, price):
    fleet = units(
        WIND={"kind": "wind", "max_mw": 100, "price": 0, "bid_mode": "self_fixed"},
        LOW={"max_mw": 50, "price": 20},
        TOP={"max_mw": 90, "price": 50},
    )
    market = run_market(
        **fleet,
        load_bids=load(100),
        self_schedules=load(30, resource="WIND"),
        availability=load(60, resource="WIND"),
        until="00:05",
        tariff=tariff,
    )
    assert (market.mw("WIND", "RT"), market.price("A", "RT")) == (mw, price)


def test_an_external_bus_takes_the_tie_weighted_losses_of_the_border_buses():
    """From X, 3/4 of a MW enters at A (x 0.1) and 1/4 at B (0.2 + 0.1). The ties' own resistance counts for nothing."""
    market = run_market(
        buses="bus,zone,load_weight,external \n A,EAST,0,false \n B,EAST,1,false \n X,OUT,0,true",
        branches="branch,from_bus,to_bus,x_pu,r_pu \n AB,A,B,0.1,0.02 \n XA,X,A,0.1,0.05 \n XB,X,B,0.2,0.05",
        **units(GAS={"max_mw": 900, "price": 50}),
        proxy_buses="proxy,bus,scheduling,rule \n P,X,hourly,general",
        load_bids=load(100),
        until="00:05",
        tariff="2010",
    )
    for each in ("DA", "RT"):
        at_b = market.components("B", each)[1]
        assert at_b == pytest.approx(50 * 2 * 0.02 * 0.75 * 0.75, rel=0.02)  # AB carries 3/4 of the load
        assert market.components("P", each)[1] == pytest.approx(at_b / 4)
