"""Any lawful market solves, keeps its contracts, passes the independent check, settles, and opens the next day."""

from random_markets import checker_failures, random_market, run_draw, settle
from random_markets.trials import holds_on_draws, traits

from lbmp.contracts.inputs import INPUTS


def test_the_independent_checker_passes_every_draw():
    wanted = ["DA congestion with losses", "RT congestion with losses", "RT reserve shortage", "RTD-CAM"]
    holds_on_draws(_check, (0, 3), meeting=wanted)


def test_the_draws_use_every_table_of_the_case_format():
    assert {name for seed in range(40) for name in random_market(seed).tables} == set(INPUTS) - {"opening_state"}


def _check(draw):
    """One draw in sixteen runs past the first hour, and another into the next day's day-ahead market."""
    run = run_draw(draw, "01:15" if draw.seed % 16 == 5 else "00:30", contracts=draw.seed % 16 == 3)
    assert not (failures := checker_failures(run)), failures
    assert len(settle(run)["residual_losses"]["loss_residuals"]) >= 24
    if draw.seed % 16 == 6:
        assert not (failures := checker_failures(run_draw(draw, after=run))), failures
    yield from traits(run, "DA") | traits(run, "RT")
    yield from ["RTD-CAM"] * len(run.table("RT", "cam_runs"))
