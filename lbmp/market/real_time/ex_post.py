"""Prices computed after the event, from what the units really produced (2001 text, I)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lbmp.market.arrays import NON_ZERO_MW
from lbmp.market.model.solution import Solution
from lbmp.market.model.solve import dispatch
from lbmp.market.real_time.conditions import Conditions
from lbmp.market.real_time.timeline import Run
from lbmp.market.results.applied import EX_ANTE, EX_POST, AppliedRule


def ex_post(
    known: Conditions, run: Run, physical: Solution, ex_ante: Solution, priced: Callable[[Solution], Solution]
) -> tuple[Solution, list[AppliedRule]]:
    """Price the interval again, with each unit that missed its base point where its meter found it at the end.

    One that fell short can give no more than it did. One that ran over keeps that output, and may rise from it.
    Meters need not add up to the load; where the other units cannot make up the difference, the ex ante price stands.
    That is judged on the dispatch as `priced`, since blocking units on takes away room to make it up.
    """
    fleet, units = known.day.fleet, ex_ante.problem.units
    metered_mw = np.clip(known.metered_mw(run.end), np.minimum(units.min_mw[0], 0), units.max_mw[0])
    band_mw = known.day.settings.overgeneration_share * np.abs(units.max_mw[0]) + NON_ZERO_MW
    # A run that an event cut short left its units on their way to their base points.
    counts = physical.online[0] & (run.end == run.points.edges[1])
    short, over = (counts & (sign * (metered_mw - physical.mw[0]) > band_mw) for sign in (-1, 1))
    if not (short | over).any():
        return ex_ante, []

    lower_mw, upper_mw = units.lower_mw.copy(), units.upper_mw.copy()
    room_mw = np.where(lower_mw[0] < upper_mw[0], units.ramp_up_mw[0], 0)
    lower_mw[0] = np.select([short, over], [np.minimum(lower_mw[0], metered_mw), metered_mw], lower_mw[0])
    upper_mw[0] = np.select([short, over], [metered_mw, np.minimum(metered_mw + room_mw, units.max_mw[0])], upper_mw[0])
    held = replace(units, lower_mw=lower_mw, upper_mw=upper_mw, min_mw=np.minimum(units.min_mw, lower_mw))
    found = dispatch(ex_ante.problem.with_units(held), ex_ante.hints)

    missed = zip(*(each[short | over] for each in (fleet.names, metered_mw, physical.mw[0])), strict=True)
    listed = "; ".join(f"{name} made {mw:,.1f} MW against {base_point:,.1f}" for name, mw, base_point in missed)
    if _imbalance_mw(priced(found)) > _imbalance_mw(priced(ex_ante)) + NON_ZERO_MW:
        return ex_ante, [AppliedRule(EX_ANTE, f"Priced ex ante, as the meters cannot be balanced with load: {listed}.")]
    return found, [AppliedRule(EX_POST, f"Priced from metered output: {listed}.")]


def _imbalance_mw(solution: Solution) -> float:
    return float(solution.unserved_mw[0] + solution.excess_mw[0])
