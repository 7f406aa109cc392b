"""The passes of 17.1.3. Each takes the Bid Load problem, with offers as mitigated so far."""

from dataclasses import replace

import numpy as np

from lbmp.market.arrays import Flags, Floats
from lbmp.market.day_ahead.forecast import at_incremental_cost, to_forecast_load
from lbmp.market.day_ahead.handoff import Cleared
from lbmp.market.fixed_blocks import with_unneeded_blocked_on
from lbmp.market.inputs.day import MarketDay
from lbmp.market.model.problem import Hints, Problem
from lbmp.market.model.solution import Solution
from lbmp.market.model.solve import Commitment, commit, dispatch

_SHORT_MW = 0.01


def pass_1(day: MarketDay, bid_load: Problem, hints: Hints) -> tuple[Commitment, Solution]:
    """Each step of Pass 1: a complete SCUC to Bid Load, then a dispatch with Fixed Block Units flexible."""
    commitment = commit(bid_load, hints, mends_shortages=True)
    return commitment, _dispatch(day, bid_load, commitment.online, commitment.hints)


def pass_2(day: MarketDay, bid_load: Problem, first: Cleared) -> tuple[Commitment, Solution]:
    """Commit what more the forecast needs, at the least incremental Minimum Generation and Start Up cost."""
    forecast = to_forecast_load(day, bid_load, first)
    as_committed = _dispatch(day, _imports_within(day, forecast, first.bid_mw), first.online, first.hints)
    if not _falls_further_short(as_committed, first):
        return Commitment(first.online, 0.0, 0.0, 0.0, as_committed.hints), as_committed
    incremental = at_incremental_cost(day, forecast, first)
    commitment = commit(incremental, as_committed.hints)
    chosen = dispatch(incremental.with_units(incremental.units.committed(commitment.online)), commitment.hints)
    return commitment, _dispatch(
        day, _imports_within(day, forecast, chosen.bid_mw, exactly=True), commitment.online, chosen.hints
    )


def pass_4(day: MarketDay, bid_load: Problem, first: Cleared, second: Cleared) -> Solution:
    """Dispatch to forecast Load all that Passes 1 and 2 committed, less any added imports that it may release."""
    forecast = to_forecast_load(day, bid_load, first)
    forecast = _imports_within(day, forecast, second.bid_mw, exactly=not day.tariff.pass_4_releases_imports)
    return _dispatch(day, forecast, second.online, second.hints)


def pass_5(day: MarketDay, bid_load: Problem, first: Cleared, second: Cleared) -> Solution:
    """Dispatch to Bid Load for settlement prices, without the Fixed Block Units that only Pass 2 committed."""
    online = _settled_commitment(day, first, second)
    hybrid = _dispatch(day, bid_load, online, first.hints)
    if "DA" in day.tariff.blocks_unneeded_units_in:
        return with_unneeded_blocked_on(online & day.fleet.fixed_block, hybrid)
    return hybrid


def pass_6(day: MarketDay, bid_load: Problem, first: Cleared, second: Cleared, fifth: Cleared) -> Solution:
    """Dispatch again with Pass 1's Fixed Block Units blocked on at their maximum, for their schedules."""
    return dispatch(bid_load.with_units(bid_load.units.committed(_settled_commitment(day, first, second))), fifth.hints)


def _settled_commitment(day: MarketDay, first: Cleared, second: Cleared) -> Flags:
    return np.asarray(first.online | (second.online & ~day.fleet.fixed_block))


def _dispatch(day: MarketDay, problem: Problem, online: Flags, hints: Hints) -> Solution:
    return dispatch(problem.with_units(problem.units.committed(online).flexible(day.fleet.flexible_blocks)), hints)


def _imports_within(day: MarketDay, forecast: Problem, bid_mw: Floats, *, exactly: bool = False) -> Problem:
    bids, imports = forecast.bids, day.book.steps_of("import")
    upper_mw = np.where(imports, np.maximum(bid_mw, bids.lower_mw), bids.upper_mw)
    lower_mw = np.where(imports & exactly, upper_mw, bids.lower_mw)
    return replace(forecast, bids=replace(bids, lower_mw=lower_mw, upper_mw=upper_mw))


def _falls_further_short(solution: Solution, first: Cleared) -> bool:
    """What Pass 1 already chose to leave short is no need of the forecast."""
    reserves_mw = (solution.reserve_shortage_mw - first.reserve_shortage_mw).max(initial=0)
    return bool(max((solution.shortfall_mw - first.shortfall_mw).max(), reserves_mw) > _SHORT_MW)
