"""Reserve is awarded only where it could be delivered. GAS has 30 MW of room, and 50 MW are wanted at $600."""

import pytest
from markets import load, run_market, units

GAS = {"max_mw": 200, "price": 25}
JET = {"kind": "fixed_block", "min_mw": 40, "max_mw": 40, "price": 90, "start_minutes": 10}
CELL = {"kind": "storage", "min_mw": -40, "max_mw": 40, "price": 900}
OFFERS, CURVE = "resource,product,max_mw,price \n", "requirement,product,mw,price \n"


def run(other, product="nonsync_10", mw=170, **tables):
    return run_market(
        **units(GAS=GAS, OTHER=other),
        load_bids=load(mw),
        reserve_offers=OFFERS + f"GAS,spin_10,200,0 \n OTHER,{product},40,2",
        reserve_requirements=CURVE + f"NEED,{product},50,600",
        **tables,
    )


@pytest.mark.parametrize("tariff", ["2019", "2010", "2003", "2001"])
def test_a_unit_that_opens_inside_its_minimum_down_time_holds_none_until_it_is_rested(tariff):
    market = run(JET | {"min_down_hours": 3, "initial_hours": 2}, until="01:05", tariff=tariff)
    for each in ("DA", "RT"):
        assert [market.price("A", each, at) for at in ("00:55", "01:00")] == [25 + 600, 25 + 2]
        assert [market.reserve_mw("OTHER", "nonsync_10", each, at) for at in ("00:55", "01:00")] == [0, 20]


def test_commitment_knows_that_a_stop_takes_the_reserve_away():
    """A stop at midnight would leave two hours 20 MW short, at $24,000. Running to 03:00 costs 3 x 40 x 65 = $7,800."""
    market = run(JET | {"min_down_hours": 2, "initial_mw": 40}, mw={"00:00": 170, "03:00": 100})
    assert market.hours_online("OTHER") == [0, 1, 2]


def test_a_unit_holds_none_in_the_rest_after_a_stop():
    outage = [{"resource": "OTHER", "mw": 0, "interval_start": "00:00", "interval_end": "01:00"}]
    market = run(JET | {"min_down_hours": 3, "initial_mw": 40}, availability=outage)
    assert [market.reserve_price("nonsync_10", at=at) for at in ("02:00", "03:00")] == [600, 2]


def test_a_unit_that_real_time_cannot_start_holds_none_and_a_notice_says_so():
    market = run(JET | {"start_minutes": "", "price": 1000})
    assert (market.reserve_mw("OTHER", "nonsync_10"), market.reserve_price("nonsync_10")) == (0, 600)
    assert "OTHER's offer of nonsync_10 has no effect: its start_minutes do not let it start in time" in market.notices


def test_a_unit_at_rest_holds_what_its_ramp_reaches():
    slow = {"min_mw": 5, "max_mw": 40, "price": 900, "min_gen_cost": 50_000, "start_minutes": 10}
    market = run(slow | {"ramp_mw_per_min": 1.2}, until="00:05")
    assert [market.reserve_mw("OTHER", "nonsync_10", each) for each in ("DA", "RT")] == [12, 12]


@pytest.mark.parametrize(
    ("product", "other", "mw"),
    [("nonsync_10", "spin_10", 20 - 8), ("spin_10", "regulation", 20 - 8), ("reserve_30", "regulation", 60 - 8)],
)
def test_one_ramp_serves_all_the_products_of_its_time_or_less(product, other, mw):
    """The dearer requirement takes 8 MW of a ramp of 2 MW a minute."""
    market = run_market(
        **units(GAS=GAS | {"ramp_mw_per_min": 2}),
        load_bids=load(100),
        reserve_offers=OFFERS + f"GAS,{product},90,1 \n GAS,{other},90,3",
        reserve_requirements=CURVE + f"FIRST,{other},8,900 \n SECOND,{product},90,400",
    )
    assert (market.reserve_mw("GAS", product), market.reserve_price(product)) == (mw, 400)


@pytest.mark.parametrize(("stored", "mw"), [(2, 0), (12, 8)])
def test_storage_needs_the_energy_for_an_hour(stored, mw):
    """Of what it holds above 2 MWh, 80% reaches the grid."""
    storage = f"resource,capacity_mwh,min_mwh,initial_mwh,discharge_efficiency \n OTHER,12,2,{stored},0.8"
    market = run(CELL | {"min_mw": 0}, "spin_10", storage=storage, until="00:05")
    for each in ("DA", "RT"):
        assert (market.reserve_mw("OTHER", "spin_10", each), market.price("A", each)) == (mw, 25 + 600)


def test_storage_counts_charging_that_it_would_stop():
    """GAS offers no reserve, so the empty store takes 10 MW in order to hold them. It sells them again later."""
    market = run_market(
        **units(GAS=GAS, CELL=CELL | {"price": 0}),
        load_bids=load(100),
        storage="resource,capacity_mwh,initial_mwh \n CELL,900,0",
        reserve_offers=OFFERS + "CELL,spin_10,40,0",
        reserve_requirements=load({"00:00": 10, "01:00": 0}, requirement="NEED", product="spin_10", price=600),
    )
    assert (market.mw("CELL"), market.reserve_mw("CELL", "spin_10")) == (-10, 10)


@pytest.mark.parametrize(("hours", "price"), [(1, 500), (9, 25)])
def test_available_reserves_leave_out_a_resting_unit(hours, price):
    """With JET, 70 MW less the 10 MW called meet the 50 required. Without it scarcity rule A applies."""
    market = run_market(
        **units(GAS=GAS, JET=JET | {"min_down_hours": 8, "initial_hours": hours}),
        load_bids=load(170),
        reserve_offers=OFFERS + "GAS,reserve_30,200,0 \n JET,reserve_30,40,0",
        reserve_requirements=CURVE + "NEED,reserve_30,50,5",
        demand_response_calls=load(10, zone="EAST", program="edrp"),
        until="00:05",
        tariff="2010",
    )
    assert market.price("A", "RT") == price
