"""What each unit would do on its own at given prices: the Lagrangian relaxation of all that joins the units."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.model import objective
from lbmp.market.model.commitment import add_commitment
from lbmp.market.model.energy import add_output, add_ramps
from lbmp.market.model.problem import Problem
from lbmp.market.model.program import Program
from lbmp.market.model.reach import reach
from lbmp.market.model.reserves import add_reserves
from lbmp.market.model.solution import Solution


@dataclass(frozen=True)
class Prices:
    energy: Floats
    """Period by unit, or one for all units."""
    reserve: Floats | float = 0.0
    """Period by unit by product."""

    @classmethod
    def of(cls, solution: Solution) -> "Prices":
        problem = solution.problem
        counts = problem.reserves.counts[:, problem.locations.zone_of_bus[problem.units.bus]]
        reserve = np.einsum("tr,rup->tup", solution.requirement_price, counts)
        return cls(solution.location_lbmp[:, problem.units.bus], reserve)


class PriceTakers:
    """One program for the chosen units, with no row that holds two of them, so that its pivots cost next to nothing."""

    def __init__(self, problem: Problem, which: Flags) -> None:
        units = problem.units
        units = replace(units, must_run=units.must_run & which, may_run=units.may_run & which)
        problem = problem.with_units(units)
        self._program = program = Program()
        limits = reach(units)
        status = add_commitment(program, problem, limits.path)
        self._output = add_output(program, problem, status, limits)
        reserves = add_reserves(program, problem, status, limits, self._output, are_required=False)
        ramping = reserves.online if problem.settings.reserves_share_ramp else reserves.online[..., :0]
        add_ramps(program, problem, status, limits, self._output, ramping)
        self._on, self._reserves = status.on, np.stack([reserves.online, reserves.offline])
        self._offered = program.cost.copy()
        self._weight, self._scale = objective.weights(problem.periods)[:, None], objective.scale(problem.periods)
        self._owner = _owners(program, status.on)

    def choose(self, prices: Prices) -> Floats:
        """Each unit's most profitable commitment, which may have fractions."""
        program = self._program
        program.reprice(self._output, self._offered[self._output] - prices.energy * self._weight)
        program.reprice(self._reserves, self._offered[self._reserves] - prices.reserve * self._weight[..., None])
        program.solve()
        return program.values[self._on]

    def regrets(self, prices: Prices, online: Flags, held: Flags) -> Floats:
        """By unit: the dollars that each `held` one gives up at these prices by keeping to `online`."""
        program = self._program
        differs = held & (self.choose(prices) != online).any(axis=0)
        free, on = self._net_costs(), self._on[:, differs]
        kept = online[:, differs].astype(np.float64)
        program.bound(on, kept, kept)
        program.solve()
        program.bound(on, program.lower[on], program.upper[on])
        return np.asarray(np.maximum(self._net_costs() - free, 0) * differs)

    def _net_costs(self) -> Floats:
        owned, spent = self._owner >= 0, self._program.cost * self._program.values
        return np.bincount(self._owner[owned], spent[owned], self._on.shape[1]) / self._scale


def _owners(program: Program, on: Ints) -> Ints:
    """By variable: the unit to whose commitment some chain of rows ties it, or -1."""
    highs = program.copy()
    count = highs.getNumCol()
    _, starts, rows, _ = highs.getColsEntries(count, np.arange(count, dtype=np.int32))
    columns = np.repeat(np.arange(count), np.diff(starts, append=len(rows)))
    size = count + highs.getNumRow()
    links = sparse.coo_array((np.ones(len(rows)), (columns, count + rows)), shape=(size, size))
    pieces, piece = connected_components(links, directed=False)
    unit = np.full(pieces, -1)
    commitments, live = program.columns(on)
    unit[piece[commitments]] = np.nonzero(live)[1]
    owner = np.full(len(program.cost), -1)
    owner[program.is_free(np.arange(len(owner)))] = unit[piece[:count]]
    return owner
