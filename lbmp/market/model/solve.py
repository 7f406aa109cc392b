"""The two things that a pass can ask: a commitment, or a dispatch with prices."""

from dataclasses import dataclass, replace

import numpy as np

from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.model import sifting
from lbmp.market.model.aim import SMALL, Aim, Decision
from lbmp.market.model.commitment import with_initial_obligations
from lbmp.market.model.model import Model
from lbmp.market.model.problem import Hints, Problem
from lbmp.market.model.relaxation import relax_unattainable_limits
from lbmp.market.model.search import decide
from lbmp.market.model.solution import Solution, read_solution
from lbmp.market.model.twins import Twins

_ROUNDING = 1e-6
_RELAXATIONS = 4


@dataclass(frozen=True)
class Commitment:
    online: Flags
    cost: float
    bound: float
    gap: float
    hints: Hints
    unproven: tuple[int, ...] = ()
    """The periods left short where a cheaper commitment nearby was not ruled out."""


def commit(problem: Problem, hints: Hints, *, mends_shortages: bool = False) -> Commitment:
    """Security constrained unit commitment of every unit that may run and need not.

    With `mends_shortages`, the commitment around each short period is searched to optimality, whatever the gap.
    """
    model, decision, online = _search(problem, hints, mends_shortages)
    return Commitment(online, decision.cost, decision.bound, decision.gap, model.hints(online), decision.unproven)


def commit_roughly(problem: Problem, hints: Hints) -> Solution:
    """The same, with the dispatch on which the search ended. Its prices are fit for advice, not for settlement."""
    model, _, online = _search(problem, hints)
    return replace(read_solution(model), problem=problem.with_units(problem.units.committed(online)))


def _search(problem: Problem, hints: Hints, mends_shortages: bool = False) -> tuple[Model, Decision, Flags]:
    problem = problem.with_units(with_initial_obligations(problem.units, problem.periods))
    binaries = _binaries(problem)
    aim, bound = replace(Aim.of(problem, binaries), mends_shortages=mends_shortages), -np.inf
    if binaries > SMALL and (twins := Twins(problem)).size.max() > 1:
        merged, online, hints = _decided_as_twins(twins, hints, aim)
        model, apart = _decided(problem.with_units(problem.units.committed(online)), hints, aim)
        decision = replace(merged, cost=apart.cost, bound=min(merged.bound, apart.cost))
        if decision.gap <= max(aim.gap, merged.gap) + _ROUNDING and set(apart.short) <= set(merged.short):
            return model, decision, online
        bound = merged.bound  # apart, the twins cost too much more or fall short: search them one by one
    start = None if hints.online is None else hints.online.astype(np.float64)
    model, decision = _decided(problem, hints, aim, 1, start)
    decision = replace(decision, bound=min(max(bound, decision.bound), decision.cost))
    return model, decision, decision.values[:, : len(problem.units.bus)] > 0.5


def _decided_as_twins(twins: Twins, hints: Hints, aim: Aim) -> tuple[Decision, Flags, Hints]:
    start = None if hints.online is None else twins.shares(hints.online)
    model, decision = _decided(twins.merged(), hints, aim, twins.size, start)
    online = twins.apart(decision.values[:, : len(twins.size)])
    return decision, online, model.hints(online)


def _decided(
    problem: Problem, hints: Hints, aim: Aim, size: Ints | int = 1, start: Floats | None = None
) -> tuple[Model, Decision]:
    if _binaries(problem) > sifting.LARGE:
        model, bound = sifting.sift(problem, hints, aim)
        aim = replace(aim, wider_bound=bound)
    else:
        model = Model(problem, hints)
    on, program = model.status.on, model.program
    decision = decide(model, on, aim, size, start)
    if model.storage.wastes(program.values):
        program.bound(on, program.lower[on], program.upper[on])
        modes = model.storage.add_modes(program)
        sizes = np.append(np.broadcast_to(size, on.shape[1]), np.ones(modes.shape[1], dtype=np.int64))
        decision = decide(model, np.hstack([on, modes]), aim, sizes)
    if aim.wider_bound is not None:  # a held unit might have mended a shortage
        decision = replace(decision, unproven=decision.short)
    return model, decision


def _binaries(problem: Problem) -> int:
    return int((problem.units.may_run & ~problem.units.must_run).sum())


def dispatch(problem: Problem, hints: Hints) -> Solution:
    """Least-cost dispatch of a given commitment, priced from its duals."""
    model = Model(problem, hints)
    modes = _settled(model, None)
    for _ in range(_RELAXATIONS):  # a raised limit changes the dispatch, which may overload another
        if not relax_unattainable_limits(model):
            break
        modes = _settled(model, modes)
    return read_solution(model)


def _settled(model: Model, modes: Ints | None) -> Ints | None:
    """Settle with no storage unit both charging and discharging. Returns the modes, once any are needed."""
    program = model.program
    if modes is None:
        model.settle()
        if not model.storage.wastes(program.values):
            return None
        modes = model.storage.add_modes(program)
    program.bound(modes, program.lower[modes], program.upper[modes])
    chosen = decide(model, modes, Aim.of(model.problem, modes.size)).values
    program.bound(modes, chosen, chosen)
    model.settle()
    return modes
