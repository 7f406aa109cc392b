"""What Passes 1, 2 and 4 commit for reliability (17.1.3)."""

import pytest
from markets import load, run_market, units

BASE = {"max_mw": 200, "price": 22}
STANDBY = {"min_mw": 30, "max_mw": 100, "min_gen_cost": 900, "price": 40}
PROXY = "proxy,bus,scheduling,rule \n PJM,A,hourly,general"
IMPORT = {"transaction": "IN", "party": "TRADER", "proxy": "PJM", "side": "import"}


@pytest.mark.parametrize(("wind_mw", "hours"), [(60, 0), (40, 24)])
@pytest.mark.parametrize("offered_mw", [10, 100])
def test_pass_2_counts_wind_at_its_forecast_whatever_it_offered(wind_mw, hours, offered_mw):
    market = run_market(
        resources=units(BASE=BASE, STANDBY=STANDBY, WIND={"kind": "wind", "max_mw": 100, "price": 0})["resources"],
        offers=f"resource,up_to_mw,price \n BASE,200,22 \n STANDBY,100,40 \n WIND,{offered_mw},0",
        availability=load(wind_mw, resource="WIND"),
        load_bids=load(150),
        load_forecast=load(250),
    )
    assert len(market.hours_online("STANDBY")) == hours
    assert (market.mw("WIND", "pass_4"), market.mw("WIND")) == (wind_mw, min(wind_mw, offered_mw))


@pytest.mark.parametrize(("price", "imported", "hours"), [(30, 20, 0), (40, 0, 24)])
def test_pass_2_weighs_import_capacity_against_a_commitment(price, imported, hours):
    # STANDBY nets 900 - 30 x 22 = $240 an hour; 20 MW of import nets $160 at $30 and $360 at $40.
    market = run_market(
        **units(BASE=BASE, STANDBY=STANDBY),
        proxy_buses=PROXY,
        transactions=load(50, price=price, **IMPORT),
        load_bids=load(150),
        load_forecast=load(220),
        contracts=price == 30,
    )
    added = [market.rows("cleared_bids", each, "00:00")["mw"].sum() for each in ("pass_2", "pass_4", "pass_5")]
    assert added == pytest.approx([imported, imported, 0], abs=0.01)
    assert (len(market.hours_online("STANDBY")), market.price()) == (hours, 22)


def test_pass_4_releases_an_import_that_is_not_worth_keeping():
    # Reserve worth $25 costs Pass 2 the import's $10 premium, and Pass 4 that plus the $20 offer.
    market = run_market(
        **units(GAS={"max_mw": 100, "price": 50}),
        proxy_buses=PROXY,
        transactions=load(50, price=60, **IMPORT),
        reserve_offers="resource,product,max_mw,price \n GAS,spin_10,50,20",
        reserve_requirements="requirement,product,mw,price \n SPIN,spin_10,20,25",
        load_bids=load(50),
        load_forecast=load(95),
    )
    assert [market.mw("GAS", each) for each in ("pass_2", "pass_4")] == pytest.approx([80, 95], abs=0.01)


def test_pass_2_does_not_commit_for_profit():
    # LOCKED would earn 80 x 22 - 100 an hour, but Pass 1 found no room for it, and the forecast needs only one hour.
    market = run_market(
        **units(BASE=BASE, LOCKED={"min_mw": 80, "max_mw": 100, "min_gen_cost": 100, "price": 30}),
        load_bids=load(50),
        load_forecast=load({"00:00": 150, "17:00": 250, "18:00": 150}),
    )
    assert market.hours_online("LOCKED", "pass_2") == [17]


def test_a_day_ahead_reliability_unit_runs_from_pass_1_and_sets_no_price():
    market = run_market(
        **units(BASE=BASE, STANDBY=STANDBY),
        reliability_commitments="resource,interval_start,interval_end \n STANDBY,08:00,10:00",
        load_bids=load(150),
        contracts=True,
    )
    assert market.hours_online("STANDBY", "pass_1a") == market.hours_online("STANDBY") == [8, 9]
    assert (market.mw("STANDBY", at="08:00"), market.price(at="08:00")) == (30, 22)


@pytest.mark.parametrize(
    ("need", "online"),
    [("1,", ["SMALL"]), (",120", ["LARGE"]), ("2,", ["LARGE", "SMALL"]), ("3,", ["LARGE", "SMALL"])],
)
def test_a_local_reliability_rule_takes_the_cheapest_units_that_meet_it(need, online):
    market = run_market(
        **units(BASE=BASE, SMALL=STANDBY, LARGE=STANDBY | {"max_mw": 150, "min_gen_cost": 1500}),
        reliability_units="rule,resource \n CITY,SMALL \n CITY,LARGE",
        reliability_rules=f"rule,min_units,min_capacity_mw,interval_start,interval_end \n CITY,{need},08:00,09:00",
        load_bids=load(150),
    )
    hours = {name: market.hours_online(name, "pass_1a") for name in ("LARGE", "SMALL")}
    assert hours == {name: [8] * (name in online) for name in hours}
    assert ("reliability rule CITY cannot be met in full" in market.notices) == (need == "3,")
