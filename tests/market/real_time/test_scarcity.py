"""The Scarcity Reserve Demand Curve (17.1). GEN has 20 MW to spare, and offers it as reserve at $2."""

import pytest
from markets import load, run_market, units


def run(called_mw, zone="EAST", **tables):
    return run_market(
        buses="bus,zone \n A,EAST \n B,WEST",
        branches="branch,from_bus,to_bus \n L,A,B",
        **units(GEN={"max_mw": 100, "price": 20}),
        load_bids=load(80),
        reserve_offers="resource,product,max_mw,price \n GEN,reserve_30,100,2",
        demand_response_calls=[{"interval_start": "00:05", "interval_end": "00:10", "zone": zone, "mw": called_mw}],
        until="00:15",
        **tables,
    )


def test_a_shortage_of_scarcity_reserve_is_in_the_price_only_during_the_call():
    market = run(30, contracts=True)
    assert [market.price("A", "RT", at) for at in ("00:00", "00:05", "00:10")] == [20, 20 + 500 - 2, 20]
    assert [market.reserve_price("reserve_30", "RT", "00:05", zone) for zone in ("EAST", "WEST")] == [500, 0]
    assert market.price("A", "DA") == 20


def test_a_call_that_can_be_met_costs_the_offer():
    market = run(15)
    assert (market.reserve_mw("GEN", "reserve_30", "RT", "00:05"), market.price("A", "RT", "00:05")) == (15, 20)


def test_reserve_outside_the_called_zones_does_not_count():
    market = run(15, "WEST")
    assert (market.reserve_price("reserve_30", "RT", "00:05", "WEST"), market.price("A", "RT", "00:05")) == (500, 20)


@pytest.mark.parametrize(("called_mw", "price"), [(15, 100), (25, 500)])
def test_it_adds_to_the_requirement_of_those_zones(called_mw, price):
    market = run(called_mw, reserve_requirements="requirement,product,region,mw,price \n R,reserve_30,EAST,10,100")
    assert market.reserve_price("reserve_30", "RT", "00:05") == price
