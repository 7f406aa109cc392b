"""A load that exactly fills the only line to it."""

import pytest
from markets import load, run_market, units

LINE = {"buses": "bus,load_weight \n A,0 \n B,1", "branches": "branch,from_bus,to_bus,limit_mw \n AB,A,B,100"}
FAR = {"max_mw": 300, "price": 20}


def test_behind_a_full_line_the_next_mw_is_local():
    market = run_market(**LINE, **units(FAR=FAR, NEAR={"bus": "B", "max_mw": 50, "price": 65}), load_bids=load(100))
    assert (market.price("A"), market.price("B"), market.shadow_price("AB")) == (20, 65, 45)


@pytest.mark.parametrize("mw", [99.9, 100, 100.1])
def test_a_line_that_nothing_can_relieve_never_prices_at_the_cap(mw):
    # 17.1.4: up to the limit nothing is short, and past it the limit is raised.
    assert run_market(**LINE, **units(FAR=FAR), load_bids=load(mw)).price("B") == 20
