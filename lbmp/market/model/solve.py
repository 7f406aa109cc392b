"""The two things that a pass can ask: a commitment, or a dispatch with prices."""

from dataclasses import dataclass, replace

import numpy as np

from lbmp.market.arrays import Flags
from lbmp.market.model.commitment import with_initial_obligations
from lbmp.market.model.model import Model
from lbmp.market.model.problem import Hints, Problem
from lbmp.market.model.relaxation import relax_unattainable_limits
from lbmp.market.model.search import Decision, decide
from lbmp.market.model.solution import Solution, read_solution


@dataclass(frozen=True)
class Commitment:
    online: Flags
    cost: float
    bound: float
    gap: float
    hints: Hints


def commit(problem: Problem, hints: Hints) -> Commitment:
    """Security constrained unit commitment of every unit that may run and need not."""
    model, decision, online = _search(problem, hints)
    binding = {each.constraint for each in model.transmission.binding(model.flow.flow_mw)}
    hints = Hints(model.injection_mw, tuple(sorted(binding)), online)
    return Commitment(online, decision.cost, decision.bound, decision.gap, hints)


def commit_roughly(problem: Problem, hints: Hints) -> Solution:
    """The same, with the dispatch on which the search ended. Its prices are fit for advice, not for settlement."""
    model, _, online = _search(problem, hints)
    return replace(read_solution(model), problem=problem.with_units(problem.units.committed(online)))


def _search(problem: Problem, hints: Hints) -> tuple[Model, Decision, Flags]:
    model = Model(problem.with_units(with_initial_obligations(problem.units, problem.periods)), hints)
    on, program = model.status.on, model.program
    decision = decide(model, on, None if hints.online is None else hints.online.astype(np.float64))
    if model.storage.wastes(program.values):
        program.bound(on, program.lower[on], program.upper[on])
        decision = decide(model, np.hstack([on, model.storage.add_modes(program)]))
    return model, decision, decision.values[:, : on.shape[1]] > 0.5


def dispatch(problem: Problem, hints: Hints) -> Solution:
    """Least-cost dispatch of a given commitment, priced from its duals."""
    model = Model(problem, hints)
    model.settle()
    relax_unattainable_limits(model)
    if model.storage.wastes(model.program.values):
        modes = model.storage.add_modes(model.program)
        chosen = decide(model, modes).values
        model.program.bound(modes, chosen, chosen)
        model.settle()
    return read_solution(model)
