"""On, start and stop variables with minimum run and down times and start-up costs.

The three-binary formulation of Rajan and Takriti (2005), with start-up tiers matched to stops as in Knueven,
Ostrowski and Watson (2020).
"""

from dataclasses import dataclass, replace

import numpy as np

from lbmp.market.arrays import TOLERANCE_MW, Flags, Floats, Ints
from lbmp.market.clock import HOUR, Periods
from lbmp.market.model import objective
from lbmp.market.model.problem import Problem, Units
from lbmp.market.model.program import ABSENT, Program

_EPSILON_HOURS = 1e-6


@dataclass(frozen=True)
class Status:
    """Variables by period and unit; `open` marks the units whose commitment this solve decides."""

    on: Ints
    was_on: Ints
    start: Ints
    stop: Ints
    open: Flags


def with_initial_obligations(units: Units, periods: Periods) -> Units:
    """Hold each unit on, or off, until the minimum time that it began before the first period has passed."""
    initial = units.initial
    so_far = initial.hours + (periods.starts - periods.edges[0])[:, None] / HOUR + _EPSILON_HOURS
    running = initial.online & (so_far < units.min_run_hours) & np.logical_and.accumulate(units.may_run)
    is_resting = ~initial.online & (so_far < units.min_down_hours) & ~np.logical_or.accumulate(units.must_run)
    # One that opens too high to stop must first come down at its ramp.
    descent_mw = np.vstack([np.zeros_like(initial.mw), np.minimum(units.ramp_down_mw, 1e7).cumsum(axis=0)[:-1]])
    lowest_mw = np.minimum(initial.mw - descent_mw, np.minimum.accumulate(np.vstack([initial.mw, units.max_mw[:-1]])))
    too_high = initial.online & (lowest_mw > units.shutdown_limit_mw + TOLERANCE_MW)
    running |= np.logical_and.accumulate(too_high & units.may_run)
    return replace(units, must_run=units.must_run | running, may_run=units.may_run & ~is_resting)


def add_commitment(program: Program, problem: Problem, path: Flags) -> Status:
    units, periods = problem.units, problem.periods
    open_ = units.undecided
    hourly_cost = units.curves.cost_at_minimum(units.min_mw) + objective.tie_break(len(open_)) * np.abs(units.min_mw)
    on = program.variables(units.must_run, units.may_run, hourly_cost * objective.weights(periods)[:, None])
    was_on = np.vstack([program.variables(units.initial.online, units.initial.online), on[:-1]])
    before = np.vstack([units.initial.online, path[:-1]])
    starts, stops = path & ~before, before & ~path
    coldest = units.startup_cost[..., -1] * objective.scale(periods)
    start = program.variables(starts & ~open_, starts | open_, coldest)
    stop = program.variables(stops & ~open_, stops | open_)
    status = Status(on, was_on, start, stop, open_)
    _add_startup_tiers(program, problem, status)
    if open_.any():
        deciding = np.broadcast_to(open_, on.shape)
        program.constrain(deciding, 0, 0, (on, 1), (was_on, -1), (start, -1), (stop, 1))
        _add_minimum_time(program, periods, open_, units.min_run_hours, (start, starts), (on, path), sign=-1)
        _add_minimum_time(program, periods, open_, units.min_down_hours, (stop, stops), (on, path), sign=1)
        _add_reliability_rules(program, problem, on)
    return status


def _add_minimum_time(
    program: Program,
    periods: Periods,
    open_: Flags,
    hours: Floats,
    change: tuple[Ints, Flags],
    state: tuple[Ints, Flags],
    sign: int,
) -> None:
    """Recent starts <= on, or recent stops <= 1 - on; except that a forced change may cut the time short."""
    earlier, recent = _recent(periods, hours[open_])
    recent[..., 0] = True
    variables = change[0][:, open_][earlier].transpose(0, 2, 1)
    forced = change[1][:, open_][earlier].transpose(0, 2, 1)
    on, on_path = state[0][:, open_], state[1][:, open_]
    limit = np.maximum(max(sign, 0), (forced * recent).sum(axis=-1) + sign * on_path)
    program.constrain(np.ones(on.shape, dtype=bool), -np.inf, limit, (on, sign), (variables, recent), lazy=True)


def _recent(periods: Periods, hours: Floats) -> tuple[Ints, Flags]:
    """Period by lag: the earlier periods. Then period by unit by lag: whether one began under `hours` ago."""
    elapsed = (periods.starts - periods.edges[0]) / HOUR
    longest = np.ceil(hours.max() / periods.hours.min() - _EPSILON_HOURS)
    earlier = np.arange(len(periods))[:, None] - np.arange(int(np.clip(longest, 1, len(periods))))
    since = (elapsed[:, None] - elapsed[np.maximum(earlier, 0)])[:, None, :]
    return np.maximum(earlier, 0), (earlier >= 0)[:, None, :] & (since + _EPSILON_HOURS < hours[:, None])


def resting(units: Units, periods: Periods, online: Flags) -> Flags:
    """Where a unit that keeps to this commitment is inside its minimum down time, and so is not free to start."""
    inside = np.empty_like(online)
    was_on, hours = units.initial.online, units.initial.hours
    for period, (on, length) in enumerate(zip(online, periods.hours, strict=True)):
        hours = np.where(on == was_on, hours, 0)
        inside[period] = ~on & (hours + _EPSILON_HOURS < units.min_down_hours)
        was_on, hours = on, hours + length
    return inside


def hold_to_zero_while_resting(
    program: Program, problem: Problem, status: Status, path: Flags, mw: Ints, most_mw: Floats
) -> None:
    """Keep the sum of `mw` (period by unit by any) at zero after a stop that this solve decides."""
    units = problem.units
    which = status.open & (units.min_down_hours > 0) & most_mw.any(axis=0)
    if not which.any():
        return
    earlier, recent = _recent(problem.periods, units.min_down_hours[which])
    stopping = np.vstack([units.initial.online, path[:-1]]) & ~path
    stops = status.stop[:, which][earlier].transpose(0, 2, 1)
    forced = stopping[:, which][earlier].transpose(0, 2, 1)
    # A forced start may cut a rest short, and the row must not forbid that.
    most_mw, limit = most_mw[:, which], np.maximum(1, (forced * recent).sum(axis=-1) + path[:, which])
    terms = (mw[:, which], 1), (status.on[:, which], most_mw), (stops, recent * most_mw[..., None])
    program.constrain(most_mw > 0, -np.inf, most_mw * limit, *terms, lazy=True)


def _add_startup_tiers(program: Program, problem: Problem, status: Status) -> None:
    """Every start pays the coldest cost, less a discount when it is matched with a recent stop."""
    units, periods = problem.units, problem.periods
    discounts = units.startup_cost[..., -1:] - units.startup_cost
    tiered = discounts.any(axis=(0, 2)) & (program.upper[status.start] > 0).any(axis=0)
    if not tiered.any():
        return
    tiers, discounts = units.startup_tier_hours[tiered], discounts[:, tiered] * objective.scale(periods)
    elapsed = (periods.starts - periods.edges[0]) / HOUR
    lags = np.arange(1, min(len(periods), int(tiers[np.isfinite(tiers)].max() / periods.hours.min()) + 2))
    stopped = np.arange(len(periods))[:, None] - lags

    def matches(hours_offline: Floats, possible: Flags) -> Ints:
        tier = (hours_offline[..., None] + _EPSILON_HOURS >= tiers[:, None, :]).sum(axis=-1) - 1
        discount = np.take_along_axis(discounts, tier, axis=-1)
        return program.variables(0, possible & (discount > 0), -discount)

    apart = (elapsed[:, None] - elapsed[np.maximum(stopped, 0)])[:, None, :]
    rested = apart + _EPSILON_HOURS >= units.min_down_hours[tiered, None]
    match = matches(apart, rested & (stopped >= 0)[:, None, :])
    first = matches((elapsed[:, None] + units.initial.hours[tiered])[..., None], ~units.initial.online[tiered, None])
    everywhere = np.ones(match.shape[:2], dtype=bool)
    program.constrain(everywhere, -np.inf, 0, (status.start[:, tiered], -1), (match, 1), (first, 1))
    started = (np.arange(len(periods))[:, None] + lags)[:, None, :]
    by_stop = np.take_along_axis(match, np.minimum(started, len(periods) - 1), axis=0)
    by_stop = np.where(started < len(periods), by_stop, ABSENT)
    program.constrain(everywhere, -np.inf, 0, (status.stop[:, tiered], -1), (by_stop, 1))
    program.constrain(everywhere[0], -np.inf, 1, (first[..., 0].T, 1))


def _add_reliability_rules(program: Program, problem: Problem, on: Ints) -> None:
    """Local reliability (17.1.3). A rule that cannot be met takes all that it can get."""
    rules = problem.reliability
    can_give = problem.units.can_give
    needed = np.minimum(rules.needed, can_give @ rules.weight.T)
    smallest = np.where(rules.weight > 0, rules.weight, np.inf).min(axis=1, initial=np.inf)
    penalty = problem.settings.energy_shortage_cost * problem.units.max_mw.max() / smallest
    short = program.variables(0, needed, penalty * objective.weights(problem.periods)[:, None])
    program.constrain(needed > 0, needed, np.inf, (short, 1), (on[:, None, :], can_give[:, None, :] * rules.weight))
