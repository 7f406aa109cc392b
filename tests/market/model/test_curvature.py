"""Many units that share the margin through losses: each has a line of its own to the load at HUB.

With a flow f, one more MW at HUB takes (1 + R f) / (1 - R f) MW from the far end. So at a price of p, the unit that
offers c has a flow of (p - c) / (p + c) / R, sends f + R f^2 / 2 and delivers f - R f^2 / 2.
"""

from collections import Counter

import numpy as np
import pytest
from corruption import faults
from markets import load, run_market, units

from lbmp.market.model import model
from lbmp.market.model.program import Program

R, PRICE = 0.012 / 100, 32
OFFERS = 30 + 0.2 * np.arange(8)
FLOWS = (PRICE - OFFERS) / (PRICE + OFFERS) / R


def star(**more):
    spokes = range(len(OFFERS))
    return run_market(
        buses="bus,load_weight \n HUB,1" + "".join(f"\n S{at},0" for at in spokes),
        branches="branch,from_bus,to_bus,r_pu" + "".join(f"\n L{at},S{at},HUB,0.012" for at in spokes),
        **units(**{f"G{at}": {"bus": f"S{at}", "max_mw": 900, "price": OFFERS[at]} for at in spokes}),
        load_bids=load(float(np.sum(FLOWS - R * FLOWS**2 / 2))),
        **more,
    )


def assert_least_cost(market):
    assert market.price("HUB") == PRICE
    assert [market.mw(f"G{at}") for at in range(len(OFFERS))] == pytest.approx(FLOWS + R * FLOWS**2 / 2, abs=0.5)


@pytest.mark.parametrize("reference_bus", ["HUB", "S3"])
def test_eight_units_share_the_margin_after_a_few_solves(reference_bus, monkeypatch):
    solve, solves = Program.solve, Counter()
    monkeypatch.setattr(Program, "solve", lambda program: solves.update([program]) or solve(program))
    market = star(settings={"reference_bus": reference_bus})
    assert_least_cost(market)
    assert faults(market) == ""
    assert max(solves.values()) <= 20


def test_tangents_finish_what_curvature_has_not(monkeypatch):
    monkeypatch.setattr(model, "_CURVING", range(2, 4))
    assert_least_cost(star())
