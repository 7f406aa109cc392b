"""The mixed-integer search, guided by the linear relaxation.

Handed a whole commitment problem, HiGHS is slow to find good answers. The relaxation is tight, so the search fixes
what the relaxation settles and frees more only until the gap is proven.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lbmp.errors import SolverError
from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.model import objective
from lbmp.market.model.model import Model

_SMALL = 250
"""With no more binaries than this, the search goes for the optimum whatever the gap."""
_NODES = 2000
_INTEGRAL = 1e-6
_REPEATS = 3


@dataclass(frozen=True)
class Decision:
    values: Floats
    """The binaries, in the shape they were given in."""
    cost: float
    bound: float

    @property
    def gap(self) -> float:
        return max(self.cost - self.bound, 0) / max(abs(self.cost), 1)


def decide(model: Model, binaries: Ints, start: Floats | None = None) -> Decision:
    """Choose the binaries (period by unit), and leave the model settled with them fixed."""
    program, scale = model.program, objective.scale(model.problem.periods)
    lower, upper = program.lower[binaries], program.upper[binaries]
    model.settle(roughly=True)
    relaxed, bound = program.values[binaries], model.cost
    if np.abs(relaxed - relaxed.round()).max(initial=0) < _INTEGRAL:
        return Decision(relaxed.round(), bound, bound)
    small = (upper > lower).sum() <= _SMALL
    target = 1e-7 if small else model.problem.settings.mip_gap
    best: Decision | None = None
    for free in [upper > lower] if small else _neighbourhoods(relaxed, upper > lower):
        whole = bool((free == (upper > lower)).all())
        low, high = np.where(free, lower, relaxed.round()), np.where(free, upper, relaxed.round())
        for _ in range(_REPEATS):  # until the search has seen the limits and losses that its answer meets
            gap = target if whole else target / 5
            values, proven = program.search(binaries, low, high, gap=gap, nodes=_NODES, start=start)
            if values is None:
                break
            promised, chosen = float(program.cost[: len(values)] @ values) / scale, values[binaries].round()
            bound = max(bound, proven / scale) if whole else bound
            program.bound(binaries, chosen, chosen)
            model.settle(roughly=True)
            if best is None or model.cost < best.cost:
                best, start = Decision(chosen, model.cost, bound), chosen
            if model.cost - promised <= max(target / 10, 1e-5) * abs(promised) + 0.01:
                break
        if best is not None and Decision(best.values, best.cost, bound).gap <= target:
            break
    if best is None:
        raise SolverError("HiGHS found no commitment")
    if not np.array_equal(program.values[binaries].round(), best.values):
        program.bound(binaries, best.values, best.values)
        model.settle(roughly=True)
    return Decision(best.values, best.cost, min(bound, best.cost))


def _neighbourhoods(relaxed: Floats, undecided: Flags) -> Iterator[Flags]:
    """The units that the relaxation leaves fractional at any time, then everything."""
    fractional = np.abs(relaxed - relaxed.round()) >= _INTEGRAL
    yield undecided & fractional.any(axis=0)
    yield undecided
