"""A bus's price is the cost of one more MW there (17.1.1), in both markets.

The pricing problem is solved again with its commitment as it was and a little more load at one bus, then a little
less. Over a step the cost lies between the prices at its two ends, which differ only if the step crosses a kink.
"""

from dataclasses import replace

import numpy as np
from random_markets import run_draw
from random_markets.trials import holds_on_draws

from lbmp.market.model.solve import dispatch
from lbmp.market.results.report import Sheet
from lbmp.market.threads import one_thread

STEP_MW, CENTS = 0.25, 0.02
SHARE_OF_PRICE = 1e-4
"""Losses are iterated to a share of the price, which at a shortage price is more than two cents."""


def test_a_bus_price_is_the_cost_of_one_more_mw_there(monkeypatch):
    priced, record = [], Sheet.bus_prices

    def watch(sheet, *scarce):
        priced.append(sheet.solution)
        record(sheet, *scarce)

    def check(draw):
        priced.clear()
        run = run_draw(draw, "00:20")
        hours = [each for each in priced if len(each.mw) >= 24]
        pass_5, last_interval = hours[-2], priced[-1]
        assert np.allclose(pass_5.energy_price[:24], run.rows("balance")["energy_price"])
        rng = np.random.default_rng(draw.seed)
        hardest_hour = int(np.ptp(pass_5.congestion[:24], axis=1).argmax())
        for market, solution, period in (("DA", pass_5, hardest_hour), ("RT", last_interval, 0)):
            inside = np.flatnonzero(~solution.problem.network.grid.external)
            for bus, step_mw in zip(rng.permutation(inside), (STEP_MW, -STEP_MW), strict=False):
                yield from (f"{market} {trait}" for trait in _costs_its_price(solution, period, bus, step_mw))

    monkeypatch.setattr(Sheet, "bus_prices", watch)
    wanted = [f"{market} {trait}" for market in ("DA", "RT") for trait in ("congestion with losses", "no kink")]
    # Behind two tie lines, the tariff gives an external bus a weighted delivery factor that is not the slope of losses.
    holds_on_draws(check, (1, 5, 6), meeting=wanted, without=["external_loops"])


@one_thread()
def _costs_its_price(solution, period, bus, step_mw):
    # The losses of advisory periods are settled too loosely for a difference of two costs.
    problem = replace(solution.problem, binding_periods=len(solution.mw))
    unmoved = (
        solution if problem.binding_periods == solution.problem.binding_periods else dispatch(problem, solution.hints)
    )
    moved = dispatch(_with_more_load(problem, period, bus, step_mw), solution.hints)
    if not _is_same_market(solution, moved, period):
        return
    cost = (moved.cost - unmoved.cost) / (step_mw * problem.periods.hours[period])
    low, high = sorted(each.lbmp[period, bus] for each in (solution, moved))
    slack = CENTS + SHARE_OF_PRICE * np.abs(solution.lbmp[period]).max()
    where = f"{step_mw:+} MW at {problem.network.grid.buses[bus]} in period {period} of {len(problem.periods)}"
    assert low - slack <= cost <= high + slack, f"{where} costs {cost:.3f}, but is priced from {low:.3f} to {high:.3f}"
    if high - low < 0.1:
        yield "no kink"
        if np.ptp(solution.congestion[period]) > 1 and solution.losses_mw[period] > 0.1:
            yield "congestion with losses"


def _with_more_load(problem, period, bus, mw):
    """Fixed load alone moves: the weights that spread zonal bids stay."""
    locations = problem.locations
    bus_mw, zone_mw = locations.spread_load(problem.load_mw), problem.load_mw.copy()
    bus_mw[period, bus] += mw
    zone_mw[period, locations.zone_of_bus[bus]] += mw
    shares = np.divide(bus_mw, zone_mw[:, locations.zone_of_bus], out=np.zeros_like(bus_mw), where=bus_mw != 0)
    return replace(problem, load_mw=zone_mw, locations=replace(locations, load_share=shares))


def _is_same_market(solution, moved, period):
    """A limit that 17.1.4 raises follows the load, and so does the pattern in which load is shed."""
    before, after = (sum(limit.relaxed_mw for limit in each.constraints) for each in (solution, moved))
    return abs(before - after) < 1e-6 and solution.unserved_mw[period] < 1e-3
