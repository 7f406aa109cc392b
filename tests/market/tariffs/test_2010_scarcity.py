"""Scarcity rules A and B (16.1.1 to 16.1.1.3), worked by arithmetic.

W, the reference bus, is in the West; F and J are in the East, and J has the 100 MW of load. UP, at W, serves it at $20
and has 100 MW of 30-minute reserve. CITY, at J, has 40 MW of 10-minute reserve. So Available Reserves are 140 MW in
the control area and 40 MW in the East.
"""

from datetime import UTC, datetime

import pytest
from markets import DAY, load, run_market, units, write_case
from stored_days import run_stages
from versions import objections

import lbmp
from lbmp.engine.session import DayRequest

STACK = [("N.Y.C.", 10, "scr", 400), ("N.Y.C.", 10, "scr", 300), ("N.Y.C.", 10, "edrp", "")]


def tables(nyca_mw, east_mw, calls=STACK, *, r_pu=0, limit_mw="", city_price=90):
    return {
        "buses": "bus,zone,load_weight \n W,WEST,1 \n F,CAPITL,1 \n J,N.Y.C.,1",
        "branches": f"branch,from_bus,to_bus,r_pu,limit_mw \n WF,W,F,0, \n FJ,F,J,{r_pu},{limit_mw}",
        **units(UP={"bus": "W", "max_mw": 900, "price": 20}, CITY={"bus": "J", "max_mw": 200, "price": city_price}),
        "load_bids": load(100, zone="N.Y.C."),
        "reserve_offers": "resource,product,max_mw,price \n UP,reserve_30,100,0 \n CITY,spin_10,40,0",
        "reserve_requirements": "requirement,product,region,mw,price \n"
        f"ALL,reserve_30,NYCA,{nyca_mw},100 \n TEN,nonsync_10,EAST,{east_mw},100",
        "demand_response_calls": [
            {"interval_start": "00:05", "interval_end": "00:10", "zone": zone, "mw": mw}
            | {"program": program, "price": price}
            for zone, mw, program, price in calls
        ],
    }


def run(*arguments, tariff="2010", **options):
    return run_market(**tables(*arguments, **options), until="00:10", tariff=tariff)


def prices(market, at="00:05"):
    return [market.price(bus, "RT", at) for bus in "WFJ"]


def parts(market, bus):
    return market.components(bus, "RT", "00:05")


@pytest.mark.parametrize(
    ("nyca_mw", "east_mw", "expected"),
    [
        (110, 10, [20, 20, 20]),  # called but not needed: 140 - 30 and 40 - 30 just meet the requirements
        (110, 15, [20, 300, 300]),  # B
        (120, 10, [300, 300, 300]),  # A; the cheaper 10 MW just cover the shortfall
        (125, 15, [400, 400, 400]),  # A, though B is due too
    ],
)
def test_the_table_picks_the_rule_and_the_stack_its_price(nyca_mw, east_mw, expected):
    market = run(nyca_mw, east_mw)
    assert (prices(market, "00:00"), prices(market)) == ([20] * 3, expected)


def test_a_call_in_the_west_does_not_bring_rule_b():
    assert prices(run(100, 35, [("WEST", 30, "scr", 300)])) == [20] * 3


def test_the_early_texts_have_no_scarcity_pricing():
    assert prices(run(135, 35, tariff="2003")) == [20] * 3


def delivery_factor(market):
    """Half of FJ's loss is withdrawn at J, so it carries 1.0102 per unit: DF = 1 + 2rf / (1 - rf)."""
    factor = market.rows("bus_prices", "RT", "00:05", bus="J")["delivery_factor"].item()
    assert factor == pytest.approx(1.041, abs=0.001)
    return factor


def test_rule_a_divides_by_zone_js_delivery_factor_and_leaves_no_congestion():
    """The shortfall of 25 MW is beyond the 20 MW of Special Case Resources, so the price is $500."""
    market = run(135, 10, r_pu=0.02)
    factor = delivery_factor(market)
    assert parts(market, "W") == pytest.approx((500 / factor, 0, 0), abs=1e-6)
    assert parts(market, "J") == pytest.approx((500 / factor, 500 - 500 / factor, 0), abs=1e-6)


def test_rule_b_keeps_the_reference_price_and_gives_the_east_one_congestion_component():
    market = run(110, 35, r_pu=0.02)
    losses = 20 * (delivery_factor(market) - 1)
    assert parts(market, "J") == pytest.approx((20, losses, 480 - losses), abs=1e-4)
    assert parts(market, "F") == pytest.approx((20, 0, 480 - losses), abs=1e-4)


@pytest.mark.parametrize(("nyca_mw", "east_mw", "reference"), [(120, 10, 300), (110, 15, 20)])
def test_neither_rule_lowers_a_price(nyca_mw, east_mw, reference):
    """FJ is full, so the dispatch already prices J at CITY's $700."""
    market = run(nyca_mw, east_mw, limit_mw=80, city_price=700)
    assert prices(market) == [reference, 300, 700]
    assert parts(market, "J") == pytest.approx((reference, 0, 700 - reference), abs=1e-4)
    assert objections(market) == []


def test_explain_adds_up_and_cites_the_rule(tmp_path):
    """The full line puts J at CITY's $90. Rule A lifts the reference price to $300 and takes that congestion away."""
    case = write_case(tmp_path / "case", **tables(120, 10, limit_mw=80))
    until = datetime(2026, 7, 15, 4, 10, tzinfo=UTC)
    run_stages(DayRequest(case, DAY, tmp_path / "store", tariff="2010", until=until), settle=False)
    found = lbmp.explain("N.Y.C.", at=f"{DAY} 00:05", market="RT", store=tmp_path / "store")
    causes = {each.cause: each.amount for each in found.contributions if each.amount}
    assert causes == {"reference_price": 300, "constraint": 70, "scarcity_rule": -70}
    assert found.price.lbmp == 300
    assert {each.section for each in found.sections} == {"16.1.3", "16.1.1.1.2.3", "16.1.1.2", "16.1.5"}
