"""Large commitments: identical units, rows that wait, and what the gap is a share of."""

import numpy as np
import pytest
from markets import load, random_network, run_market, units

from lbmp.engine.gates import DAY_AHEAD_NEEDS, check_independently, select_checked
from lbmp.market.model.moves import Search

TURBINE = {"min_mw": 40, "max_mw": 50, "price": 60, "min_gen_cost": 2400, "startup_cost": 300}
BASE = {"max_mw": 100, "price": 10}


def fleet(count, **changes):
    return units(BASE=BASE, **{f"T{number:02}": TURBINE | changes for number in range(count)})


def is_lawful(market):
    earlier = {name: outcome.tables for name, outcome in market.outcomes.items()}
    inputs = select_checked("DA", market.inputs)
    return check_independently("DA", market.context, inputs, earlier, DAY_AHEAD_NEEDS)["success"].all()


def test_a_group_of_identical_units_runs_a_whole_number_of_them():
    """125 MW beyond BASE takes three turbines. They cost $60/MWh throughout, and three starts."""
    market = run_market(**fleet(12), load_bids=load({"00:00": 100, "10:00": 225, "14:00": 100}))
    assert sorted(len(market.hours_online(f"T{number:02}")) for number in range(12)) == [0] * 9 + [4] * 3
    assert market.outcomes["pass_1a"].objective == pytest.approx(24 * 100 * 10 + 4 * 125 * 60 + 3 * 300, abs=0.1)


def test_each_of_them_keeps_its_own_minimum_times():
    """Two are needed from 02:00 and again from 06:00. The first two must rest until 09:00, so two others start."""
    peaks = {"00:00": 100, "02:00": 200, "05:00": 100, "06:00": 200, "09:00": 100}
    market = run_market(**fleet(24, min_run_hours=3, min_down_hours=4), load_bids=load(peaks))
    runs = sorted(filter(None, (market.hours_online(f"T{number:02}") for number in range(24))))
    assert runs == [[2, 3, 4], [2, 3, 4], [6, 7, 8], [6, 7, 8]]


def test_a_minimum_run_holds_when_its_rows_wait_to_be_broken():
    """Different prices keep the 24 units apart, which makes more rows than reach the solver at first."""
    turbines = {f"T{number:02}": TURBINE | {"price": 60 + number, "min_run_hours": 5} for number in range(24)}
    market = run_market(**units(BASE=BASE, **turbines), load_bids=load({"00:00": 100, "10:00": 150, "11:00": 100}))
    assert len(market.hours_online("T00")) == 5
    assert is_lawful(market)


def test_the_large_unit_that_the_dive_passes_over_is_found_with_no_other_branching(monkeypatch):
    """Four hours of 299 MW cost $20/MWh and a $9,000 start from SNUG, or $19/MWh and $15,000 from ROOMY.

    ROOMY is needed to only three fifths of its size, so the relaxation pays three fifths of its start and prefers it.
    """
    monkeypatch.setattr(Search, "branch", lambda *given, **options: False)
    small = TURBINE | {"min_mw": 10, "min_gen_cost": 900}
    turbines = {f"T{number:02}": small | {"price": 90 + number} for number in range(12)}
    snug = {"min_mw": 100, "max_mw": 300, "price": 20, "min_gen_cost": 2000, "startup_cost": 9000}
    roomy = {"min_mw": 100, "max_mw": 500, "price": 19, "min_gen_cost": 1900, "startup_cost": 15000}
    market = run_market(
        **units(BASE=BASE, SNUG=snug, ROOMY=roomy, **turbines),
        load_bids=load({"00:00": 100, "10:00": 399, "14:00": 100}),
    )
    assert (market.hours_online("SNUG"), market.hours_online("ROOMY")) == ([10, 11, 12, 13], [])
    assert market.outcomes["pass_1a"].objective == pytest.approx(24 * 100 * 10 + 4 * 299 * 20 + 9000, abs=0.1)


def test_the_value_of_bids_to_buy_does_not_loosen_the_gap():
    """The same load, bid at $1,000 rather than fixed, lowers the objective by its value and changes nothing else."""
    mw = {"00:00": 100, "10:00": 225, "14:00": 100}
    fixed, capped = (
        run_market(**fleet(12), load_bids=load(mw, **price) + load(0, lse="OTHER")).outcomes["pass_1a"]
        for price in ({}, {"price": 1000})
    )
    value = 1000 * (20 * 100 + 4 * 225)
    # The model adds 0.00002 MW to the load, which at $1,000 is up to $0.48 a day.
    assert capped.objective + value == pytest.approx(fixed.objective, abs=0.5)
    assert capped.objective - capped.bound <= 0.01 * fixed.objective


@pytest.mark.parametrize("seed", range(3))
def test_losses_converge_where_imports_from_a_meshed_neighbour_share_the_margin(seed):
    rng, tables = np.random.default_rng(seed), random_network(seed, lossy=True, limited=False)
    ties = [("X", "B1"), ("X", "B3"), ("Y", "B2"), ("Y", "B5"), ("X", "Y")]
    tables["buses"] += [{"bus": bus, "zone": "OUT", "load_weight": 0, "external": True} for bus in "XY"]
    tables["branches"] += [
        {"branch": one + other, "from_bus": one, "to_bus": other, "x_pu": rng.uniform(0.02, 0.1)} for one, other in ties
    ]
    market = run_market(
        **tables,
        proxy_buses=[{"proxy": f"P{bus}", "bus": bus, "scheduling": "hourly", "rule": "general"} for bus in "XY"],
        transactions=[
            {"transaction": bus, "party": "T", "proxy": f"P{bus}", "side": "import", "mw": 2000, "price": 5}
            for bus in "XY"
        ],
    )
    assert max(market.price("PX"), market.price("PY")) == 5
    assert is_lawful(market)
