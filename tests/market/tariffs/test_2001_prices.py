"""Ex post prices and the fixed-block rule (2001 text, I). LOW gives 100 MW at $20, and MID 100 MW at $30."""

import pytest
from markets import load, run_market, units
from versions import objections

FLEET = {"LOW": {"max_mw": 100, "price": 20}, "MID": {"max_mw": 100, "price": 30}}
GT = {"kind": "fixed_block", "min_mw": 50, "max_mw": 50, "price": 80}
HELD = {"initial_mw": 50, "initial_hours": 1, "min_run_hours": 5}


def run(mw, fleet=FLEET, tariff="2001", **metered_mw):
    readings = [row for name, each in metered_mw.items() for row in load(each, resource=name)]
    meters = {"meter_readings": readings} if readings else {}
    return run_market(**units(**fleet), load_bids=load(mw), **meters, until="00:05", tariff=tariff)


def outcome(market):
    return market.price("A", "RT"), market.table("RT", "applied_rules")["rule"].to_list()


@pytest.mark.parametrize(
    ("tariff", "mw", "metered", "expected"),
    [
        ("2001", 90, {"LOW": 70}, (30, ["ex_post"])),  # MID makes up the 20 MW
        ("2010", 90, {"LOW": 70}, (20, [])),
        ("2001", 90, {"LOW": 87}, (20, [])),  # within 3% of its upper limit
        ("2003", 110, {"MID": 40}, (20, ["ex_post"])),  # LOW backs down to 70 MW
        ("2001", 150, {"LOW": 10}, (30, ["ex_ante"])),  # MID cannot give 140 MW
    ],
)
def test_a_unit_off_its_base_point_is_priced_where_its_meter_found_it(tariff, mw, metered, expected):
    assert outcome(run(mw, tariff=tariff, **metered)) == expected


def test_meters_that_leave_no_room_for_a_blocked_on_unit_do_not_post_the_surplus_price():
    """MID's 40 MW and the GT's 50 exceed the load of 80, so the GT takes the 40 that LOW can give up."""
    assert outcome(run(80, FLEET | {"GT": GT | HELD}, MID=40)) == (20, ["ex_post", "blocked_on"])


def test_the_independent_checker_accepts_an_ex_post_price_with_a_unit_blocked_on():
    """LOW's 60 MW and the GT's 50 leave MID 20."""
    market = run(130, FLEET | {"GT": GT | HELD}, LOW=60)
    assert (outcome(market), objections(market)) == ((30, ["ex_post", "blocked_on"]), [])


@pytest.mark.parametrize(("mw", "price"), [(130, 20), (220, 80)])
def test_a_block_sets_the_price_only_when_some_of_it_is_needed(mw, price):
    """At 130 MW it backs MID off and LOW down to 80 MW; treated as flexible it would leave the price at $30."""
    market = run(mw, FLEET | {"GT": GT | HELD})
    assert [market.price("A", each) for each in ("DA", "RT")] == [price, price]


def test_a_block_that_frees_reserve_is_needed():
    """MID must keep 80 MW as reserve, so 10 MW of the 130 fall to the GT."""
    market = run_market(
        **units(**FLEET, GT=GT | HELD),
        load_bids=load(130),
        reserve_offers="resource,product,max_mw,price \n MID,spin_10,100,0",
        reserve_requirements="requirement,product,mw,price \n SPIN,spin_10,80,500",
        until="00:05",
        tariff="2001",
    )
    assert [market.price("A", each) for each in ("DA", "RT")] == [80, 80]


def test_a_block_takes_only_the_room_that_other_units_can_make_for_it():
    """Pass 2 commits STEAM for the first hour's forecast. Its 60 MW and the GT's 50 exceed the 90 MW bid."""
    steam = {"min_mw": 60, "max_mw": 200, "price": 45, "min_gen_cost": 2700}
    market = run_market(
        **units(**FLEET, GT=GT | HELD, STEAM=steam),
        load_bids=load({"00:00": 90, "01:00": 130}),
        load_forecast=load({"00:00": 300, "01:00": 130}),
        tariff="2001",
    )
    assert [market.price(at=at) for at in ("00:00", "01:00")] == [20, 20]
    assert [market.mw("GT", "pass_5", at) for at in ("00:00", "01:00")] == pytest.approx([90 - 60, 50], abs=0.02)
