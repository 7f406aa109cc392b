"""Losses and congestion together: an LBMP is the cost of one more MW, whichever bus is the reference (17.1.1)."""

from math import sqrt

import numpy as np
import polars as pl
import pytest
from corruption import faults
from markets import load, run_market, units
from nonlinear import least_cost, secured_network

R = 0.005 / 100


def pocket(reference_bus, outside_price, local_mw, **more):
    """A sends its 100 MW limit to B without loss, and B feeds 500 MW at C over a lossy line."""
    return run_market(
        buses="bus,load_weight \n A,0 \n B,0 \n C,1",
        branches="branch,from_bus,to_bus,r_pu,limit_mw \n AB,A,B,0,100 \n BC,B,C,0.005,",
        **units(
            GA={"max_mw": 900, "price": outside_price},
            GB={"bus": "B", "max_mw": 900, "price": 500},
            GC={"bus": "C", "max_mw": local_mw, "price": 510},
        ),
        load_bids=load(500),
        settings={"reference_bus": reference_bus},
        **more,
    )


@pytest.mark.parametrize("reference_bus", "AC")
def test_losses_behind_a_limit_cost_the_local_price(reference_bus):
    market, flow = pocket(reference_bus, 20, 100, until="00:05"), (1 - sqrt(1 - 2 * R * 400)) / R
    for each in ("DA", "RT"):
        assert market.mw("GC", each) == 100
        assert market.price("C", each, digits=4) == pytest.approx(500 * (1 + R * flow) / (1 - R * flow), abs=0.01)


@pytest.mark.parametrize(("reference_bus", "outside_price"), [("A", 20), ("A", 0), ("A", -30), ("C", -30)])
def test_two_units_share_the_margin_behind_a_limit(reference_bus, outside_price):
    market, flow = pocket(reference_bus, outside_price, 900), (510 - 500) / (510 + 500) / R
    assert [market.price(bus) for bus in "ABC"] == [outside_price, 500, 510]
    assert market.mw("GC") == pytest.approx(500 - flow + R * flow**2 / 2, abs=0.5)
    assert faults(market) == ""


def test_the_independent_check_refuses_lossless_shift_factors():
    def lossless(rows):
        return rows.with_columns(pl.col("shift_factor").round())

    assert "from a stored shift factor" in faults(pocket("A", 20, 100), shift_factors=lossless)


@pytest.mark.parametrize(
    ("seed", "lowest_offer", "tariff"), [(0, 10, None), (1, -8, None), (6, 2, None), (23, -30, None), (4, 10, "2001")]
)
def test_prices_and_schedules_are_those_of_a_nonlinear_solve(seed, lowest_offer, tariff):
    tables, expected = secured_network(seed, lowest_offer=lowest_offer), None
    for reference_bus in ("B1", "B4"):
        market = run_market(**tables, tariff=tariff, settings={"reference_bus": reference_bus})
        mw = np.array([market.mw(f"G{bus}") for bus in range(6)])
        expected = expected or least_cost(tables, mw, at_sender=tariff == "2001")
        assert len(market.rows("binding_constraints"))
        assert [market.price(f"B{bus}", digits=4) for bus in range(6)] == pytest.approx(expected[0], abs=0.01)
        assert mw == pytest.approx(expected[1], abs=0.5)
        assert faults(market) == ""
