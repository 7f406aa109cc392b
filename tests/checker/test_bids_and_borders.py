"""Weights, bids and limits at the border, against the case."""

from functools import cache

import polars as pl
import pytest
from corruption import add, at, faults, in_turn, put, without
from markets import load, run_market, units

MARKETS = pytest.mark.parametrize("which", ["DA", "RT"])


@cache
def trading(tariff="2019"):
    """Nothing but their bids holds the imports back: 50 MW, and 120 from 01:00."""
    return run_market(
        buses="bus,load_weight \n A,1 \n B,3",
        branches="branch,from_bus,to_bus \n AB,A,B",
        bus_loads=[*load(10, bus="A"), *load({"00:00": 10, "00:20": 30}, bus="B")],
        **units(GEN={"max_mw": 900, "price": 40}),
        load_bids=[*load(500), *load(7, price=45)],
        virtual_bids=[*load(5, trader="V", zone="EAST", side="load", price=35)],
        proxy_buses="proxy,bus,scheduling,rule,interface \n PJM,A,hourly,general,WEST \n HQ,B,variable,general,",
        ties="tie,proxy,bus \n ABC,PJM,B",
        interchange_limits="interface,import_limit_mw,ramp_limit_mw \n NYCA,,900 \n WEST,800,800",
        transactions=[
            *load({"00:00": 30, "01:00": 100}, transaction="IN", party="P", proxy="PJM", side="import", price=10),
            *load(20, transaction="IN", party="P", proxy="PJM", side="import", price=15),
            *load(8, transaction="OUT", party="P", proxy="HQ", side="export", price=60),
        ],
        wheels=load(4, wheel="W", party="P", from_proxy="HQ", to_proxy="PJM", price=2),
        dc_lines="line,from_bus,to_bus,limit_mw \n DC,A,B,25",
        dc_schedules=[{"line": "DC", "interval_start": "00:00", "interval_end": "00:20", "mw": -9}],
        until="01:05",
        tariff=tariff,
    )


@MARKETS
@pytest.mark.parametrize("tariff", ["2019", "2001"])
def test_lawful_trade_passes(which, tariff):
    assert faults(trading(tariff), which) == ""


@pytest.mark.parametrize(
    ("table", "change", "found"),
    [
        ("bus_loads", put("mw", 0, bus="A"), "from its share of its zone's load"),
        ("bus_prices", add("load_weight", 0.01, bus="A"), "A is 0.01 from its weight in its zone's price"),
        ("ties", put("share", 0.31), "PJM is 0.1 from its weight at a bus"),
        ("proxy_weights", without(proxy="HQ"), "HQ is 1 from its weight at a bus"),
        ("transactions", put("mw", 19, price=15), "IN is 1 MW more than it bid at that price"),
        ("transactions", put("price", 16, price=15), "IN is 20 MW more than it bid at that price"),
        ("dispatch", put("offer_price", 2, resource="W"), "W is 4 MW more than it bid at that price"),
        ("transactions", without(transaction="OUT"), "OUT is 8 MW more than it bid at that price"),
        ("dc_schedules", put("mw", -8), "DC is 1 MW from its limit or schedule"),
        ("dc_lines", put("limit_mw", 24), "DC is 1 MW from its limit or schedule"),
        ("proxy_buses", put("ramp_limit_mw", 60, proxy="PJM"), "PJM is 10 MW beyond its limit on ramping up"),
        ("interchange_limits", put("ramp_limit_mw", 50, interface="WEST"), "WEST is 20 MW beyond its limit on ramping"),
        ("interchange_limits", put("ramp_limit_mw", 40, interface="NYCA"), "NYCA is 30 MW beyond its limit on ramping"),
        ("interchange_limits", put("import_limit_mw", 110, interface="WEST"), "WEST is 6 MW over its import limit"),
    ],
)
def test_a_real_time_fault_is_caught(table, change, found):
    assert found in faults(trading(), "RT", **{table: change})


@pytest.mark.parametrize(
    ("table", "change", "found"),
    [
        ("dispatch", without(resource="V"), "V is 5 MW less than it bid at that price"),
        ("load_bids", put("mw", 9, price=45), "CITY is 2 MW less than it bid at that price"),
        ("dispatch", put("lower_mw", 20, offer_price=15), "IN is 20 MW that it had no choice but to take"),
        ("proxy_buses", put("ramp_limit_mw", 60, proxy="PJM"), "PJM is 10 MW beyond its limit on ramping up"),
    ],
)
def test_a_day_ahead_fault_is_caught(table, change, found):
    assert found in faults(trading(), **{table: change})


def test_the_earlier_tariffs_weigh_a_zone_as_listed():
    found = faults(trading("2001"), buses=put("load_weight", 1))
    assert "A is 0.25 from its weight in its zone's price" in found and "share" not in found


@MARKETS
def test_a_bilateral_that_overruns_its_limit_before_2010_is_caught(which):
    def market(tariff):
        return run_market(
            **units(GEN={"max_mw": 1500, "price": 40}),
            load_bids=load(600),
            proxy_buses="proxy,bus,scheduling,rule,import_limit_mw \n HQ,A,hourly,general,100",
            bilaterals=load(200, bilateral="B", party="P", from_proxy="HQ", lse="CITY", zone="EAST"),
            settings={"offer_limit": 5000},
            until="00:05",
            tariff=tariff,
        )

    later, early = market("2010"), market("2001")
    assert (later.mw("B", which), early.mw("B", which)) == (200, 100)
    assert faults(later, which) == faults(early, which) == ""
    assert "HQ is 100 MW over its import limit" in faults(early, which, dispatch=put("mw", 200, resource="B"))


@MARKETS
def test_a_ramp_may_be_overrun_at_the_shortage_cost(which):
    market = run_market(
        **units(GEN={"max_mw": 100, "price": 40}),
        load_bids=load({"00:00": 50, "01:00": 300}),
        proxy_buses="proxy,bus,scheduling,rule,ramp_limit_mw \n HQ,A,hourly,general,20",
        transactions=load(400, transaction="IN", party="P", proxy="HQ", side="import", price=60),
        until="01:05",
    )
    assert market.mw("IN", which, "01:00") - market.mw("IN", which) == 150
    assert faults(market, which) == ""


def test_a_decremental_bid_that_is_ignored_is_caught():
    market = run_market(
        **units(OWN={"max_mw": 100, "price": 50}, OTHER={"max_mw": 200, "price": 30}),
        load_bids=load(150),
        bilaterals=load(60, bilateral="B", party="P", resource="OWN", lse="CITY", zone="EAST", price=35),
        tariff="2001",
    )
    assert faults(market) == ""
    assert "OWN is 5 $/MWh forgone on its next MW" in faults(market, bilaterals=put("price", 25))


def test_a_self_scheduled_reduction_that_clears_under_the_floor_is_caught():
    def market(tariff):
        reduction = {"kind": "demand_response", "max_mw": 10, "price": 0, "bid_mode": "self_fixed"}
        fleet = units(GEN={"max_mw": 200, "price": 20}, DR=reduction)
        return run_market(**fleet, load_bids=load(100), self_schedules=load(10, resource="DR"), tariff=tariff)

    assert faults(market("2003")) == ""
    cleared = in_turn(put("mw", 10, resource="DR"), put("mw", 90, resource="GEN"))
    assert "DR is 30 $/MWh lost on its last MW" in faults(market("2003"), dispatch=cleared)
    forced = in_turn(cleared, put("lower_mw", 10, resource="DR"))
    assert "DR is 10 MW forced in" in faults(market("2003"), dispatch=forced)


def test_an_overload_that_is_charged_twice_is_caught():
    market = run_market(
        buses="bus,load_weight \n A,0 \n B,1 \n C,0",
        branches="branch,from_bus,to_bus,limit_mw,margin_mw \n AB,A,B,120,20 \n AC1,A,C,, \n AC2,A,C,,",
        contingencies="contingency,branch \n LOSE_AC1,AC1",
        **units(G={"max_mw": 500, "price": 20}),
        load_bids=load({"00:00": 103, "01:00": 110}),
    )
    assert market.price("B") == 370
    assert faults(market) == ""
    twice = {
        "binding_constraints": lambda rows: pl.concat([rows, rows.with_columns(contingency=pl.lit("LOSE_AC1"))]),
        "bus_prices": put("congestion", 2 * pl.col("congestion")),
    }
    assert faults(market, **twice).startswith("pass_5 00:00:00-0400 AB is 350 $/MWh over the cost of its overload")
    cheap = put("shadow_price", 350, interval_start=at(market, "01:00"))
    assert "AB is 825 $/MWh under the cost of its overload" in faults(market, binding_constraints=cheap)
