"""Reserve requirements by nested region and by the hour."""

import pytest
from markets import load, run_market, units

OFFERS = "resource,product,max_mw,price \n"


def test_an_inner_region_adds_its_shadow_price_to_the_outer_one_while_it_is_required():
    market = run_market(
        buses="bus,zone \n A,EAST \n B,CITY",
        branches="branch,from_bus,to_bus \n LINE,A,B",
        **units(FAR={"max_mw": 300, "price": 20}, NEAR={"bus": "B", "max_mw": 100, "price": 50}),
        load_bids=load(50) + load(50, zone="CITY"),
        reserve_offers=OFFERS + "FAR,reserve_30,100,2 \n NEAR,spin_10,100,9",
        reserve_regions="region,zone \n INNER,CITY",
        reserve_requirements="""requirement,product,region,mw,price,interval_start,interval_end
                                ALL,reserve_30,,60,500,,
                                LOCAL,nonsync_10,INNER,25,500,08:00,09:00""",
        contracts=True,
    )
    where = [("reserve_30", "EAST"), ("spin_10", "EAST"), ("reserve_30", "CITY"), ("spin_10", "CITY")]
    assert [market.reserve_price(product, at="08:00", zone=zone) for product, zone in where] == [2, 2, 2, 9]
    assert market.reserve_mw("FAR", "reserve_30", at="08:00") == pytest.approx(60 - 25, abs=0.01)
    assert market.reserve_price("spin_10", at="09:00", zone="CITY") == 2


def test_an_offline_unit_holds_ten_minute_reserve_without_starting():
    turbine = {"min_mw": 20, "max_mw": 40, "price": 90, "min_gen_cost": 1800, "start_minutes": 10}
    market = run_market(
        **units(BASE={"max_mw": 100, "price": 20}, GT=turbine),
        load_bids=load(50),
        reserve_offers=OFFERS + "GT,nonsync_10,40,3",
        reserve_requirements="requirement,product,mw,price \n TEN,nonsync_10,30,500",
    )
    assert (market.reserve_price("nonsync_10"), market.hours_online("GT")) == (3, [])
