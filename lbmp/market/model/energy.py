"""Output along stepped offers, and the ramps between periods."""

import numpy as np

from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.model import objective
from lbmp.market.model.commitment import Status
from lbmp.market.model.problem import Problem
from lbmp.market.model.program import ABSENT, Program, Term
from lbmp.market.model.reach import Reach


def add_output(program: Program, problem: Problem, status: Status, limits: Reach) -> Ints:
    """Output = minimum x on + steps. A unit with one step in reach needs no step variables."""
    units = problem.units
    weight = objective.weights(problem.periods)[:, None]
    price = units.curves.price + objective.tie_break(len(units.bus))[:, None]
    base = np.where(status.open, units.min_mw, limits.lower_mw)
    widths = units.curves.widths(base, limits.upper_mw)
    stepped = status.open | ((widths > 0).sum(axis=-1) > 1)
    slope = np.where(stepped, 0, np.sum(price * (widths > 0), axis=-1))
    output = program.variables(limits.lower_mw, limits.upper_mw, slope * weight)
    steps = program.variables(0, widths * stepped[..., None], price * weight[..., None])
    # The cost of the output between the minimum and `base` is a constant, kept so that the objective is whole.
    settled = np.sum(units.curves.widths(units.min_mw, base) * price, axis=-1) - slope * base
    program.variables(1, np.ones(1), float(np.sum(settled * weight * units.may_run)))
    program.constrain(stepped, 0, 0, (output, 1), (status.on, -base), (steps, -1))
    if status.open.any():
        tops = base[..., None] + widths.cumsum(axis=-1)
        limit_while_on(program, problem, status, limits, status.open[:, None] & (widths > 0), tops, widths, (steps, 1))
    return output


def limit_while_on(
    program: Program,
    problem: Problem,
    status: Status,
    limits: Reach,
    where: Flags,
    top_mw: Floats,
    width_mw: Floats,
    *terms: Term,
    family: str = "",
) -> None:
    """Hold the terms within a band of output while on, less the part of it that a start or a stop rules out.

    Arrays are period by unit by band. The cuts are those of Gentile, Morales-España and Ramos (2017).
    """
    stops_next = np.vstack([status.stop[1:], np.full_like(status.stop[:1], ABSENT)])[..., None]
    stop_limit = np.roll(limits.shutdown_limit_mw, -1, axis=0)[..., None]
    after_start = np.clip(top_mw - limits.startup_limit_mw[..., None], 0, width_mw)
    before_stop = np.clip(top_mw - stop_limit, 0, width_mw)
    units = problem.units
    # A unit that may start and then stop at once is held by the tighter of the two limits, not by both.
    brief = ((units.min_run_hours <= problem.periods.hours.max()) | ~units.may_run.all(axis=0))[:, None]
    on, start = (status.on[..., None], -width_mw), status.start[..., None]
    stop_share = np.where(brief, np.maximum(before_stop - after_start, 0), before_stop)
    program.constrain(where, -np.inf, 0, *terms, on, (start, after_start), (stops_next, stop_share), family=family)
    start_share = np.maximum(after_start - before_stop, 0)
    both = where & brief & (after_start > 0) & (before_stop > 0)
    program.constrain(both, -np.inf, 0, *terms, on, (start, start_share), (stops_next, before_stop), family=family)


def add_ramps(program: Program, problem: Problem, status: Status, limits: Reach, output: Ints, held: Ints) -> None:
    """Two-period ramps (Damci-Kurt, Küçükyavuz, Rajan and Atamtürk, 2016). `held` reserves ramp with output."""
    units = problem.units
    known = ~np.isnan(limits.initial_mw)
    initial = np.where(known, limits.initial_mw, 0)
    before = np.vstack([program.variables(initial, initial), output[:-1]])
    minimum = units.min_mw
    earlier_minimum = np.vstack([minimum[:1], minimum[:-1]])
    least = np.minimum(minimum, earlier_minimum)
    linked = np.ones(output.shape, dtype=bool)
    linked[0] = known

    up, highest = limits.ramp_up_mw, units.max_mw
    start = np.minimum(limits.startup_limit_mw, highest)
    program.constrain(
        linked & (up < highest - least),
        -np.inf,
        0,
        *((output, 1), (held, 1), (before, -1)),
        *((status.on, -(up + least)), (status.was_on, least), (status.start, up + least - start)),
        family="ramp",
        lazy=bool(status.open.any()),
    )
    highest = np.vstack([initial, units.max_mw[:-1]])
    down, stop = np.minimum(limits.ramp_down_mw, highest - least), np.minimum(limits.shutdown_limit_mw, highest)
    binds = down < highest - least
    binds[0] |= stop[0] < initial
    program.constrain(
        linked & binds,
        -np.inf,
        0,
        *((before, 1), (output, -1)),
        *((status.was_on, -(down + least)), (status.on, least), (status.stop, down + least - stop)),
        family="ramp",
        lazy=bool(status.open.any()),
    )
