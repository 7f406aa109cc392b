"""A large commitment is relaxed over the units near the margin, and bounded by what the others regret."""

import numpy as np
import pytest
from markets import load, random_network, run_market, units

from lbmp.market.model import sifting

GAP = 0.01
LOAD = {"00:00": 600, "06:00": 900, "12:00": 1250, "15:00": 1000, "21:00": 700}


def fleet(buses):
    """Thirty unlike units, whose starts and minimum runs make the order of their offers a poor guide."""
    rng = np.random.default_rng(0)
    described = {
        f"G{number:02}": {
            "bus": buses[number % len(buses)],
            "min_mw": 20,
            "max_mw": 60,
            "price": 20 + number,
            "min_gen_cost": 20 * (22 + number),
            "startup_cost": int(rng.integers(0, 1500)),
            "min_run_hours": int(rng.integers(1, 6)),
        }
        for number in range(30)
    }
    return units(**described)


def pass_1a(monkeypatch, large, **tables):
    monkeypatch.setattr(sifting, "LARGE", large)
    return run_market(**tables).outcomes["pass_1a"]


def test_only_units_that_cover_their_costs_run(monkeypatch):
    """Ten of the 50 MW blocks meet 500 MW all day: those at $20 to $29, for 24 x 50 x 245 dollars."""
    blocks = {
        f"G{number:02}": {"min_mw": 40, "max_mw": 50, "price": 20 + number, "min_gen_cost": 40 * (20 + number)}
        for number in range(20)
    }
    outcome = pass_1a(monkeypatch, 250, **units(**blocks), load_bids=load(499.99))
    assert outcome.objective == pytest.approx(24 * (50 * 245 - 0.01 * 29), abs=0.1)
    assert outcome.bound <= outcome.objective


@pytest.mark.parametrize("has_network", [False, True])
def test_the_bound_holds_for_the_commitment_found_with_every_unit_open(monkeypatch, has_network):
    tables = fleet(["A"]) | {"load_bids": load(LOAD)}
    if has_network:
        network = random_network(0, lossy=True, limited=False)
        tables["branches"] = network["branches"]
        tables["buses"] = [{"bus": row["bus"]} for row in network["buses"]]
        tables |= fleet([row["bus"] for row in network["buses"]])
    whole, sifted = (pass_1a(monkeypatch, large, **tables) for large in (10**9, 250))
    assert sifted.bound <= whole.objective
    assert whole.bound <= sifted.objective <= sifted.bound / (1 - GAP)
