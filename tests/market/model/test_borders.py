"""Day-ahead limits on trade (17.1.6.1). At home power costs $50; P and Q share interface WEST."""

import pytest
from markets import load, run_market, units

SPAN, BIDS = "interval_start,interval_end,", "transaction,party,proxy,side,mw,price \n"
IMPORTS = BIDS + "ONE,T,P,import,200,10 \n TWO,T,Q,import,200,30"


def run(p=None, **tables):
    proxies = [
        {"proxy": name, "bus": "A", "scheduling": "hourly", "rule": "general", "interface": interface} | own
        for name, interface, own in (("P", "WEST", p or {}), ("Q", "WEST", {}), ("R", "NORTH", {}))
    ]
    return run_market(
        **units(HOME={"max_mw": 900, "price": 50}) | {"load_bids": load(500), "proxy_buses": proxies} | tables
    )


def state(market, at="00:00"):
    return 500 - market.mw("HOME", at=at), *(market.price(proxy, at=at) for proxy in "PQR")


def test_a_proxys_transfer_limits_hold_its_net_schedule():
    assert state(run({"import_limit_mw": 80}, transactions=IMPORTS)) == (280, 10, 50, 50)
    exports = BIDS + "OUT,T,P,export,200,70 \n IN,T,P,import,30,60"
    assert state(run({"export_limit_mw": 80}, transactions=exports)) == (-80, 70, 50, 50)


def test_an_interfaces_limit_is_shared_by_its_proxies():
    market = run(transactions=IMPORTS, interchange_limits="interface,import_limit_mw \n WEST,250")
    assert state(market) == (250, 30, 30, 50)


@pytest.mark.parametrize(("own", "imports"), [({"import_limit_mw": 80}, [280, 220, 250]), ({}, [400, 220, 220])])
def test_a_timed_limit_replaces_a_proxys_own(own, imports):
    market = run(own, transactions=IMPORTS, interchange_limits=SPAN + "interface,import_limit_mw \n 01:00,02:30,P,20")
    assert [state(market, f"0{hour}:00")[0] for hour in range(3)] == imports


@pytest.mark.parametrize(("where", "prices"), [("P", (10, 50, 50)), ("WEST", (10, 10, 50)), ("NYCA", (10, 10, 10))])
def test_a_ramp_limit_holds_the_hourly_change_at_a_proxy_an_interface_or_the_whole_border(where, prices):
    market = run(
        transactions=SPAN + BIDS + "01:00,24:00,ONE,T,P,import,100,10",
        interchange_limits=f"interface,ramp_limit_mw \n {where},60",
    )
    assert [state(market, f"0{hour}:00")[0] for hour in range(3)] == [0, 60, 100]
    assert state(market, "01:00")[1:] == prices


def test_the_first_hour_has_no_schedule_to_ramp_from():
    assert state(run({"ramp_limit_mw": 60}, transactions=IMPORTS))[0] == 400


def test_a_transfer_limit_is_overrun_at_the_cap_before_load_is_shed():
    market = run({"import_limit_mw": 80}, transactions=BIDS + "ONE,T,P,import,200,10", load_bids=load(1000))
    assert (market.price("A"), market.price("P")) == (4010, 10)
    row = market.rows("proxy_constraints", at="00:00").select("net_import_mw", "limit_mw").row()
    assert row == pytest.approx((100, 80), abs=1e-3)


@pytest.mark.parametrize(("bid", "far_mw", "price"), [(35, 60, 50), (25, 100, 50)])
def test_a_wheel_flows_if_it_bids_the_price_difference(bid, far_mw, price):
    market = run_market(
        buses="bus,load_weight \n A,0 \n B,1",
        branches="branch,from_bus,to_bus,limit_mw \n AB,A,B,100",
        **units(FAR={"max_mw": 900, "price": 20}, NEAR={"bus": "B", "max_mw": 900, "price": 50}),
        load_bids=load(400),
        proxy_buses="proxy,bus,scheduling,rule \n P,A,hourly,general \n Q,B,hourly,general",
        wheels=f"wheel,party,from_proxy,to_proxy,mw,price \n W,T,P,Q,40,{bid}",
    )
    assert (market.mw("FAR"), market.mw("NEAR"), market.price("Q")) == (far_mw, 400 - far_mw, price)


def test_a_wheel_uses_a_proxys_limit():
    wheel = "wheel,party,from_proxy,to_proxy,mw,price \n W,T,P,R,50,45"
    assert state(run({"import_limit_mw": 80}, transactions=IMPORTS, wheels=wheel)) == (230, 10, 50, 50)
