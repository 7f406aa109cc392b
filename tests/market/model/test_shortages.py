"""A shortage that costs less than the gap does not set the price, in a commitment too large to solve whole."""

import pytest
from markets import load, run_market, units

from lbmp.market.model import search

BASE = {"min_mw": 9990, "max_mw": 10_000, "price": 50, "min_gen_cost": 9990 * 50, "must_run": True}
SMALL = {"min_mw": 5, "max_mw": 15, "price": 70, "min_gen_cost": 350, "startup_cost": 900, "min_run_hours": 4}


def run(min_mw, *, alike=False, **tables):
    """10:00 needs 12 MW beyond BASE. The 13 x 24 decisions are more than search.SMALL, and the gap is $120,000.

    A fraction of a turbine is the cheapest way to find them, but a whole one presses BASE down to its minimum.
    """
    turbine = {"min_mw": min_mw, "max_mw": 50, "min_gen_cost": 60 * min_mw, "startup_cost": 100, "initial_mw": 0}
    turbines = {f"T{number:02}": turbine | {"price": 60 + number * (not alike)} for number in range(12)}
    fleet = units(BASE=BASE, SMALL=SMALL | {"initial_mw": 0}, **turbines)
    return run_market(**fleet, load_bids=load({"00:00": 9999, "10:00": 10_012, "11:00": 9999}), **tables)


@pytest.mark.parametrize("alike", [False, True])
def test_excess_energy_within_the_gap_is_searched_away(alike):
    """A turbine leaves 1 MW too many, at $10,000. SMALL costs $900 to start and $20 x 27 MWh more than BASE."""
    market = run(23, alike=alike)
    assert (market.price(at="10:00"), len(market.hours_online("SMALL")), market.notices) == (70, 4, [])


def test_a_regulation_shortage_within_the_gap_is_searched_away():
    """Over a turbine's 22 MW, BASE has no room to regulate down, which costs 2.5 x $775. Beside SMALL it has."""
    market = run(
        22,
        reserve_offers="resource,product,max_mw,price \n BASE,regulation,3,0",
        reserve_requirements="interval_start,interval_end,requirement,product,mw,price \n"
        "10:00,11:00,REG,regulation,2.5,775",
    )
    assert (market.price(at="10:00"), market.mw("SMALL", at="10:00"), market.notices) == (70, 14.5, [])


def test_a_shortage_that_is_not_searched_to_the_end_is_told(monkeypatch):
    monkeypatch.setattr(search, "_SHORT_NODES", 0)
    market = run(23)
    assert market.price(at="10:00") == -10_000
    assert "not proven best around the shortage at 10:00" in market.notices[0]


def test_a_shortage_that_no_commitment_avoids_is_proven():
    market = run(23, availability=load(0, resource="SMALL"))
    assert market.price(at="10:00") == -10_000
    assert not [notice for notice in market.notices if "not proven" in notice]
