"""Regulation and operating reserves, co-optimised with energy."""

import pytest
from markets import load, run_market, units

OFFERS, CURVE = "resource,product,max_mw,price \n", "requirement,product,mw,price \n"
FLEET = units(COAL={"max_mw": 200, "price": 18}, GAS={"max_mw": 300, "price": 45})


def test_reserve_is_paid_its_offer_plus_the_energy_margin_that_it_gives_up():
    market = run_market(
        **FLEET,
        load_bids=load({"00:00": 250, "12:00": 100}),
        reserve_offers=OFFERS + "COAL,spin_10,80,4",
        reserve_requirements=CURVE + "SPIN,spin_10,30,500",
        until="00:05",
    )
    for each in ("DA", "RT"):
        assert (market.mw("COAL", each), market.reserve_mw("COAL", "spin_10", each)) == (170, 30)
        assert (market.price("A", each), market.reserve_price("spin_10", each)) == (45, 4 + 45 - 18)
    assert market.reserve_price("spin_10", at="12:00") == 4


def test_a_shortage_climbs_the_demand_curve_and_lifts_the_energy_price():
    market = run_market(
        **units(GAS={"max_mw": 300, "price": 45}),
        load_bids=load({"00:00": 200, "01:00": 250, "02:00": 280}),
        reserve_offers=OFFERS + "GAS,reserve_30,100,0",
        reserve_requirements=CURVE + "THIRTY,reserve_30,20,40 \n THIRTY,reserve_30,40,300",
    )
    hours = ("00:00", "01:00", "02:00")
    assert [market.reserve_price("reserve_30", at=at) for at in hours] == [0, 40, 300]
    assert [market.price(at=at) for at in hours] == [45, 85, 345]
    assert any(notice.startswith("THIRTY is short: up to 40.0 MW") for notice in market.notices)


def test_a_faster_reserve_earns_the_shadow_price_of_every_slower_one():
    market = run_market(
        **units(
            GAS={"max_mw": 300, "price": 45},
            JET={"min_mw": 20, "max_mw": 90, "price": 200, "min_gen_cost": 4_000, "start_minutes": 10},
        ),
        load_bids=load(100),
        reserve_offers=OFFERS + "GAS,spin_10,100,9 \n JET,nonsync_10,50,5 \n GAS,reserve_30,100,2",
        reserve_requirements=CURVE + "SPIN,spin_10,10,500 \n TEN,nonsync_10,35,500 \n THIRTY,reserve_30,75,500",
    )
    awards = [("GAS", "spin_10"), ("JET", "nonsync_10"), ("GAS", "reserve_30")]
    assert [market.reserve_mw(*award) for award in awards] == [10, 25, 40]
    assert [market.reserve_price(product) for _, product in awards] == [9, 5, 2]
    assert market.hours_online("JET") == []


@pytest.mark.parametrize(("product", "mw"), [("regulation", 10), ("spin_10", 20), ("reserve_30", 60)])
def test_an_award_is_limited_to_what_the_ramp_delivers_in_time(product, mw):
    market = run_market(
        **units(GAS={"max_mw": 300, "price": 45, "ramp_mw_per_min": 2}),
        load_bids=load(100),
        reserve_offers=OFFERS + f"GAS,{product},100,1",
        reserve_requirements=CURVE + f"NEED,{product},80,150",
    )
    assert (market.reserve_mw("GAS", product), market.reserve_price(product)) == (mw, 150)


def test_regulation_needs_room_below_as_well_as_above():
    market = run_market(
        **FLEET,
        load_bids=load(100),
        reserve_offers=OFFERS + "GAS,regulation,50,6",
        reserve_requirements=CURVE + "REG,regulation,15,400",
    )
    assert (market.mw("GAS"), market.price(), market.reserve_price("regulation")) == (15, 18, 6 + 45 - 18)


def test_reserve_dearer_than_the_demand_curve_is_not_bought():
    market = run_market(
        **FLEET,
        load_bids=load(100),
        reserve_offers=OFFERS + "GAS,spin_10,50,60",
        reserve_requirements=CURVE + "SPIN,spin_10,15,25",
    )
    assert (market.reserve_mw("GAS", "spin_10"), market.reserve_price("spin_10")) == (0, 25)


def test_a_requirement_that_ends_on_an_offer_is_priced_at_its_last_mw():
    market = run_market(
        **FLEET,
        load_bids=load(100),
        reserve_offers=OFFERS + "COAL,spin_10,20,4 \n GAS,spin_10,50,9",
        reserve_requirements=CURVE + "SPIN,spin_10,20,500 \n TEN,nonsync_10,20,500",
    )
    assert [market.reserve_price(product) for product in ("spin_10", "nonsync_10")] == [4, 0]
