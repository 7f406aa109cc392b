"""Prices that rounding, the solver's path or the error in the losses would decide, if no rule did."""

from math import sqrt

import pytest
from markets import load, run_market, units

LOW = {"max_mw": 100, "price": 20}
HELD = {"max_mw": 300, "min_mw": 200, "price": 40, "must_run": True}
with_and_without_losses = pytest.mark.parametrize("r_pu", [0, 0.012])


def line(r_pu, limit_mw=""):
    return {
        "buses": "bus,load_weight \n A,0 \n B,1",
        "branches": f"branch,from_bus,to_bus,r_pu,limit_mw \n AB,A,B,{r_pu},{limit_mw}",
    }


def after_a_marginal_trade(side, bus="A", mw=130, **tables):
    """RTD's first two prices. RTC has scheduled part of a $30 transaction at B, for the load that then comes."""
    market = run_market(
        load_bids=load(mw),
        load_actual=load(mw),
        proxy_buses="proxy,bus,scheduling,rule \n P,B,variable,general",
        transactions=f"transaction,party,proxy,side,mw,price \n T,T,P,{side},100,30",
        until="00:10",
        **tables,
    )
    assert not market.notices
    return {market.price(bus, "RT", at) for at in ("00:00", "00:05")}


@with_and_without_losses
def test_where_a_marginal_import_leaves_a_unit_full_the_next_offer_sets_the_price(r_pu):
    assert after_a_marginal_trade("import", **line(r_pu), **units(LOW=LOW, TOP=LOW | {"price": 50})) == {50}


@with_and_without_losses
def test_where_a_marginal_export_leaves_a_unit_at_its_minimum_that_unit_sets_the_price(r_pu):
    assert after_a_marginal_trade("export", **line(r_pu), **units(HELD=HELD)) == {40}


@with_and_without_losses
def test_exactly_enough_energy_is_no_shortage(r_pu):
    assert after_a_marginal_trade("import", **line(r_pu), **units(LOW=LOW)) == {20}


@with_and_without_losses
@pytest.mark.parametrize(("side", "unit", "product"), [("import", LOW, "spin_10"), ("export", HELD, "regulation")])
def test_exactly_enough_reserve_is_no_shortage(r_pu, side, unit, product):
    reserve = {
        "reserve_offers": f"resource,product,max_mw,price \n GEN,{product},50,1",
        "reserve_requirements": f"requirement,product,mw,price \n NEED,{product},20,500",
    }
    assert after_a_marginal_trade(side, **line(r_pu), **units(GEN=unit), **reserve) == {unit["price"]}


@with_and_without_losses
def test_an_exactly_full_line_is_no_shortage(r_pu):
    fleet = units(FAR=LOW | {"max_mw": 300}, NEAR={"bus": "B", "max_mw": 20, "price": 25})
    assert after_a_marginal_trade("import", "B", 177.7123456789123, **line(r_pu, 80), **fleet) == {25}


def test_a_hundredth_of_a_mw_is_a_shortage():
    """With 100 MW sent, the flow f has f + R f^2 / 2 = 100, and R f^2 is lost."""
    r = 0.012 / 100
    flow = (sqrt(1 + 2 * r * 100) - 1) / r
    market = run_market(
        **line(0.012), **units(LOW=LOW), load_bids=load(90), load_actual=load(100.01 - r * flow**2), until="00:05"
    )
    assert market.price("B", "RT") == 10_000


@pytest.mark.parametrize("hour", [3, 20])
def test_of_two_hours_whose_reserve_one_charge_backs_the_later_takes_the_price(hour):
    """The full store keeps 10 MWh from a $50 hour for the reserve, and then sells it at $20. Its offer is $1."""
    start, second, end = (f"{hour + later:02}:00" for later in range(3))
    curve = {"requirement": "SPIN", "product": "spin_10", "price": 500}
    cell = {"kind": "storage", "min_mw": 0, "max_mw": 50, "price": 0}
    market = run_market(
        **units(LOW=LOW, TOP=LOW | {"price": 50}, CELL=cell),
        storage="resource,capacity_mwh,initial_mwh,charge_efficiency,discharge_efficiency \n CELL,30,30,1,1",
        load_bids=load({"00:00": 150, "01:00": 80}),
        reserve_offers="resource,product,max_mw,price \n CELL,spin_10,50,1",
        reserve_requirements=load(10, interval_start=start, interval_end=end, **curve),
    )
    assert [market.reserve_price("spin_10", at=at) for at in (start, second)] == [1, 1 + 50 - 20]


def test_a_price_that_a_ramp_carries_back_has_the_losses_of_the_later_points():
    """One more MW at 00:05 lets FAR displace NEAR at four later points, each near where the last run left it."""
    r = 0.012 / 100
    far = {"max_mw": 900, "price": 20, "ramp_mw_per_min": 1, "initial_mw": 420}
    market = run_market(
        **line(0.012),
        **units(FAR=far, NEAR={"bus": "B", "max_mw": 900, "price": 30}),
        load_bids=load(400),
        load_forecast=load({"00:00": 400, "00:10": 600}, market="RT"),
        load_actual=load({"00:00": 400, "00:05": 402}),
        until="00:10",
    )
    sent_mw, saved = 402 + r * ((1 - sqrt(1 - 2 * r * 402)) / r) ** 2, 0
    for minutes_later, minutes in ((5, 5), (20, 15), (35, 15), (50, 15)):
        flow = (sqrt(1 + 2 * r * (sent_mw + minutes_later)) - 1) / r
        saved += (30 * (1 - r * flow) / (1 + r * flow) - 20) * minutes / 5
    assert market.price("A", "RT", "00:05", digits=4) == pytest.approx(20 - saved, abs=0.01)
