"""The reference bus moves a price's components, but no LBMP and no schedule (17.1.1)."""

from random_markets import random_market, run_draw
from random_markets.trials import assert_same_market, holds_on_draws, traits


def test_the_reference_bus_moves_no_lbmp_and_no_schedule():
    wanted = ["DA congestion with losses", "RT congestion with losses", "energy component moved"]
    # A supplied B matrix is written for one reference bus, and tie weights are those of a flow to it (16.1.6.5).
    holds_on_draws(_check, (2, 3), meeting=wanted, without=["loss_coefficients", "external_loops"])


def test_a_dispatch_that_swings_behind_an_overloaded_line_settles_at_the_same_prices():
    """From this draw's other reference bus, two units trade 3 MW back and forth at a shadow price of $4,000."""
    draw = random_market(158, without=["loss_coefficients", "external_loops"])
    assert "DA congestion with losses" in set(_check(draw))


def _check(draw):
    first, was = run_draw(draw, "00:20"), draw.settings["reference_bus"]
    inside = [row["bus"] for row in draw.rows("buses") if not row.get("external") and row["bus"] != was]
    other = max(inside, key=lambda bus: abs(first.price(bus) - first.price(was)))
    moved = run_draw(draw.with_settings(reference_bus=other), "00:20")
    assert max(map(abs, moved.components(other)[1:])) < 1e-6
    if abs(moved.components(other)[0] - first.components(other)[0]) > 1:
        yield "energy component moved"
    assert_same_market(first, moved, "DA")
    yield from traits(first, "DA")
    # The 2010 text's scarcity rules set the price at the reference bus itself.
    if all(run.rows("bus_prices", "RT")["dispatch_lbmp"].fill_nan(None).count() == 0 for run in (first, moved)):
        assert_same_market(first, moved, "RT")
        yield from traits(first, "RT")
