"""The Transmission Shortage Cost (17.1.4) on one line, enforced at 100 MW, from a $20 unit to the load."""

import pytest
from markets import load, run_market, units


def run(mw, margin_mw, **tables):
    """NEAR has 50 MW at the load's bus."""
    return run_market(
        buses="bus,load_weight \n A,0 \n B,1",
        branches=f"branch,from_bus,to_bus,limit_mw,margin_mw \n AB,A,B,{100 + margin_mw},{margin_mw}",
        **units(FAR={"max_mw": 900, "price": 20}, NEAR={"bus": "B", "max_mw": 50, "price": 900}),
        load_bids=load(mw),
        **tables,
    )


@pytest.mark.parametrize(
    ("mw", "margin_mw", "near_mw", "shadow_price", "relaxed_mw"),
    [
        (103, 20, 0, 350, 0),
        (110, 20, 5, 880, 0),
        (160, 20, 50, 1175, 0),
        (169.9, 20, 50, 1175, 0),
        (200, 20, 50, 1175, 30.2),  # 150 MW is achievable, of which the curve covers 20
        (103, 0, 3, 880, 0),
        (200, 0, 49.8, 880, 50.2),
    ],
)
def test_each_step_and_the_raised_limit(mw, margin_mw, near_mw, shadow_price, relaxed_mw):
    market = run(mw, margin_mw, until="00:05")
    for each in ("DA", "RT"):
        assert (market.mw("NEAR", each), market.price("B", each)) == (near_mw, 20 + shadow_price)
        row = market.rows("binding_constraints", each, "00:00").select("shadow_price", "relaxed_mw").row()
        assert row == pytest.approx((shadow_price, relaxed_mw), abs=1e-3)


@pytest.mark.parametrize("margin_mw", [0, 20])
def test_relief_dearer_than_the_cap_is_not_bought_and_the_limit_is_not_raised(margin_mw):
    # A tenth of the transfer flows on WEAK, so a MW of relief costs (900 - 20) x 10.
    market = run_market(
        buses="bus,load_weight \n A,0 \n B,1",
        branches="branch,from_bus,to_bus,x_pu,limit_mw,margin_mw \n STRONG,A,B,0.1,, \n"
        f"WEAK,A,B,0.9,{10 + margin_mw},{margin_mw}",
        **units(FAR={"max_mw": 900, "price": 20}, NEAR={"bus": "B", "max_mw": 900, "price": 900}),
        load_bids=load(400),
    )
    assert (market.mw("NEAR"), market.shadow_price("WEAK"), market.price("B")) == (0, 4000, 420)
    assert market.rows("binding_constraints")["relaxed_mw"].max() == 0


def test_a_bid_that_can_be_left_unserved_counts_as_capacity():
    market = run(200, 0, virtual_bids="trader,zone,side,mw,price \n T,EAST,supply,30,950")
    assert market.rows("binding_constraints", at="00:00")["relaxed_mw"].item() == pytest.approx(20.2, abs=1e-3)
    assert market.price("B") == 950
