"""Each kind of day-ahead bid and bid mode (17.1.3)."""

import pytest
from markets import load, run_market, units

BASE, PEAK = {"max_mw": 100, "price": 20}, {"max_mw": 100, "price": 80}
FLEET = units(BASE=BASE, PEAK=PEAK)
EVENING = load({"00:00": 50, "17:00": 130, "19:00": 50})


@pytest.mark.parametrize(("side", "fixed_mw", "cleared_mw"), [("supply", 130, 30), ("load", 70, -30)])
def test_a_virtual_bid_sets_the_price_and_is_absent_from_pass_4(side, fixed_mw, cleared_mw):
    bids = load(50, trader="FUND", zone="EAST", side=side, price=45)
    market = run_market(**FLEET, load_bids=load(fixed_mw), virtual_bids=bids, contracts=side == "load")
    assert (market.price(), market.mw("FUND")) == (45, cleared_mw)
    assert market.mw("BASE", "pass_4") + market.mw("PEAK", "pass_4") == fixed_mw


@pytest.mark.parametrize(("cap", "served_mw", "price"), [(10, 70, 20), (45, 100, 45), (90, 120, 80)])
def test_price_capped_load_buys_only_up_to_its_price(cap, served_mw, price):
    market = run_market(**FLEET, load_bids=load(70) + load(50, price=cap), contracts=cap == 45)
    assert (market.mw("CITY"), market.price()) == (-served_mw, price)


@pytest.mark.parametrize(("initiation", "hours", "price"), [(1500, [17, 18], 50), (2100, [], 80)])
def test_a_curtailment_must_save_its_initiation_cost(initiation, hours, price):
    # It saves 2 h x 30 MW x (80 - 50) = $1,800.
    shed = {"kind": "demand_response", "min_mw": 10, "max_mw": 40, "price": 50, "min_gen_cost": 500}
    market = run_market(
        **units(BASE=BASE, PEAK=PEAK, SHED=shed | {"startup_cost": initiation}),
        load_bids=EVENING,
        settings={"mip_gap": 0},
        contracts=bool(hours),
    )
    assert (market.hours_online("SHED"), market.price(at="17:00")) == (hours, price)


def test_self_committed_units_keep_their_schedules_whatever_the_price():
    market = run_market(
        **units(
            BASE=BASE,
            PEAK=PEAK,
            FIXED={"bid_mode": "self_fixed", "max_mw": 50, "price": 1},
            FLEX={"bid_mode": "self_flexible", "min_mw": 5, "max_mw": 50, "price": 60},
        ),
        self_schedules="resource,mw,interval_start,interval_end \n FIXED,10,16:00,18:00 \n FLEX,15,16:00,18:00",
        load_bids=EVENING,
        contracts=True,
    )
    hourly = [(market.mw("FIXED", at=at), market.mw("FLEX", at=at), market.price(at=at)) for at in ("16:00", "17:00")]
    assert hourly == [(10, 15, 20), (10, 20, 60)]
    assert (market.mw("FIXED", at="18:00"), market.mw("FLEX", at="18:00"), market.price(at="18:00")) == (0, 0, 80)


def test_an_iso_committed_fixed_unit_is_scheduled_on_price_but_holds_no_reserve():
    market = run_market(
        **units(BASE=BASE | {"bid_mode": "iso_fixed"}, PEAK=PEAK),
        reserve_offers="resource,product,max_mw,price \n BASE,spin_10,50,1 \n PEAK,spin_10,50,7",
        reserve_requirements="requirement,product,mw,price \n SPIN,spin_10,20,500",
        load_bids=load(50),
    )
    assert (market.mw("BASE"), market.reserve_price("spin_10")) == (50, 7)


@pytest.mark.parametrize(("hours_off", "hours"), [(2, [17, 18]), (3, [])])
def test_a_start_costs_more_once_the_unit_is_cold(hours_off, hours):
    # It saves $1,800, or $800 after a hot start. Starting an hour early, still hot, would lose 1,500 - 30 x 20 = $900.
    unit = {"min_mw": 30, "max_mw": 40, "price": 90, "min_gen_cost": 1500, "startup_cost": 1000}
    market = run_market(
        **units(BASE=BASE, PEAK=PEAK, STEAM=unit | {"initial_mw": 0, "initial_hours": hours_off}),
        startup_costs="resource,hours_offline,cost \n STEAM,20,2500",
        load_bids=EVENING,
        settings={"mip_gap": 0},
    )
    assert market.hours_online("STEAM") == hours


def test_an_hourly_offer_overrides_the_standing_one():
    hourly = {"resource": "BASE", "up_to_mw": 100, "price": 33, "interval_start": "08:00", "interval_end": "09:00"}
    standing = [row | {"interval_start": "", "interval_end": ""} for row in FLEET["offers"]]
    market = run_market(resources=FLEET["resources"], offers=[*standing, hourly], load_bids=load(50), contracts=True)
    assert [market.price(at=at) for at in ("07:00", "08:00", "09:00")] == [20, 33, 20]


@pytest.mark.parametrize(("bid", "hours"), [("17:00,18:00,,9000", [18]), ("00:00,18:00,9000,", [18])])
def test_commitment_bids_change_by_the_hour(bid, hours):
    market = run_market(
        **units(BASE=BASE, PEAK=PEAK, STEAM={"min_mw": 30, "max_mw": 40, "price": 90, "min_gen_cost": 1500}),
        commitment_bids=f"resource,interval_start,interval_end,startup_cost,min_gen_cost \n STEAM,{bid}",
        load_bids=EVENING,
        settings={"mip_gap": 0},
    )
    assert market.hours_online("STEAM") == hours


def test_bilaterals_are_scheduled_and_only_those_at_the_border_may_be_cut():
    market = run_market(
        **FLEET,
        proxy_buses="proxy,bus,scheduling,rule,import_limit_mw \n PJM,A,hourly,general,15",
        bilaterals=load(25, bilateral="HOME", party="P", resource="BASE", lse="CITY", zone="EAST")
        + load(40, bilateral="IN", party="P", from_proxy="PJM", lse="CITY", zone="EAST")
        + load(10, bilateral="OUT", party="P", resource="BASE", to_proxy="PJM"),
        load_bids=load(70),
        contracts=True,
    )
    rows = market.rows("bilateral_schedules", "pass_6", "00:00").sort("bilateral")
    assert rows.select("bilateral", "source", "sink", "mw").rows() == [
        ("HOME", "BASE", "EAST", 25),
        ("IN", "PJM", "EAST", 15 + 10),
        ("OUT", "BASE", "PJM", 10),
    ]
    assert market.mw("BASE") == 70 - 15
