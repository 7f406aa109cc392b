"""One line from A to the load at B. With a flow f it loses R f^2, half at each end.

So A sends f + R f^2 / 2, B receives f - R f^2 / 2, and one more MW at B takes (1 + R f) / (1 - R f) MW from A.
"""

from math import sqrt

import pytest
from markets import load, run_market, units

from lbmp.errors import SolverError
from lbmp.market.model.program import Program

R = 0.012 / 100
LINE = {"buses": "bus,load_weight \n A,0 \n B,1", "branches": "branch,from_bus,to_bus,r_pu \n AB,A,B,0.012"}


def flow_to_deliver(mw):
    return (1 - sqrt(1 - 2 * R * mw)) / R


@pytest.mark.parametrize("offer", [32, 0, -45])
def test_the_losses_component_has_the_sign_of_the_energy_price(offer):
    market = run_market(**LINE, **units(FAR={"max_mw": 900, "price": offer}), load_bids=load(400), until="00:05")
    flow = flow_to_deliver(400)
    for each in ("DA", "RT"):
        marginal_loss = (1 + R * flow) / (1 - R * flow) - 1
        assert market.components("B", each) == pytest.approx((offer, offer * marginal_loss, 0), abs=0.005)
        assert market.mw("FAR", each) == pytest.approx(400 + R * flow**2, abs=0.01)


@pytest.mark.parametrize("reference_bus", ["A", "B"])
def test_two_units_share_the_margin_where_their_delivered_costs_meet(reference_bus):
    market = run_market(
        **LINE,
        **units(FAR={"max_mw": 900, "price": 30}, NEAR={"bus": "B", "max_mw": 900, "price": 32}),
        load_bids=load(500),
        settings={"reference_bus": reference_bus},
        until="00:05",
    )
    flow = (32 - 30) / (32 + 30) / R
    for each in ("DA", "RT"):
        assert (market.price("A", each), market.price("B", each)) == (30, 32)
        assert market.mw("FAR", each) == pytest.approx(flow + R * flow**2 / 2, abs=0.5)


def test_at_negative_prices_losses_favour_the_distant_unit_and_no_energy_is_burnt():
    market = run_market(
        **LINE,
        **units(FAR={"max_mw": 300, "price": -30}, NEAR={"bus": "B", "max_mw": 900, "price": -29}),
        load_bids=load(500),
    )
    flow = (sqrt(1 + 2 * R * 300) - 1) / R
    assert (market.mw("FAR"), market.price("B")) == (300, -29)
    assert market.mw("NEAR") == pytest.approx(200 + R * flow**2, abs=0.01)
    assert market.price("A") == pytest.approx(-29 * (1 - R * flow) / (1 + R * flow), abs=0.01)


@pytest.mark.parametrize("needs_commitment", [False, True])
def test_a_transfer_that_only_a_lossless_line_could_carry_does_not_end_the_run(needs_commitment):
    """The line can deliver at most 1 / (2 R) = 4,167 MW. Ignoring losses, FAR would send all 20,000."""
    near = {"bus": "B", "max_mw": 30_000, "price": 32, "startup_cost": 10 * needs_commitment}
    market = run_market(**LINE, **units(FAR={"max_mw": 30_000, "price": 30}, NEAR=near), load_bids=load(20_000))
    flow = (32 - 30) / (32 + 30) / R
    assert (market.price("A"), market.price("B")) == (30, 32)
    assert market.mw("FAR") == pytest.approx(flow + R * flow**2 / 2, abs=0.5)


def test_a_load_that_the_line_can_never_carry_points_to_the_resistances():
    with pytest.raises(SolverError, match="check r_pu and base_mva"):
        run_market(**LINE, **units(FAR={"max_mw": 30_000, "price": 30}), load_bids=load(20_000))


def test_a_solve_that_has_drifted_off_the_balance_is_repeated_from_fresh_factors(monkeypatch):
    """Real drift takes hundreds of tangents, so here the output is 0.02 MW high until its program is refactorised."""
    solve, refactorise, fresh = Program.solve, Program.refactorise, []

    def drifting(program):
        solve(program)
        program.values[program.values > 300] += 0 if program in fresh else 0.02

    monkeypatch.setattr(Program, "solve", drifting)
    monkeypatch.setattr(Program, "refactorise", lambda program: fresh.append(program) or refactorise(program))
    market = run_market(**units(GEN={"max_mw": 500, "price": 30}), load_bids=load(400))
    assert market.mw("GEN") == pytest.approx(400, abs=0.001)
