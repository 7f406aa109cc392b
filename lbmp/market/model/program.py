"""A linear program, written in blocks of arrays and kept alive in HiGHS."""

from dataclasses import dataclass
from typing import TypeAlias

import highspy
import numpy as np

from lbmp.errors import SolverError
from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.model.waiting import WaitingRows

Number: TypeAlias = Floats | Flags | float
Term: TypeAlias = tuple[Ints, Number]
"""Variables and their coefficients. An axis beyond the rows' shape is summed."""

ABSENT = 0
"""The variable that is always zero, and the row whose dual is always zero."""

_OPTIMAL, _INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible
# Ways to start afresh when the simplex method stalls just short of its tolerance: an option, its value, its usual one.
_FALLBACKS = (("presolve", "on", "off"), ("simplex_strategy", "4", "1"), ("solver", "ipm", "simplex"))
_DEVEX = 1
_MANY_ROWS = 500
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class _Block:
    family: str
    row: Ints
    variable: Ints
    coefficient: Floats


class Program:
    """Fixed variables and rows that cannot bind never reach the solver, so a family need not special-case them.

    Bounds may therefore be tightened and restored later, but never widened past the first ones.
    """

    def __init__(self) -> None:
        self.highs = _solver()
        for option, value in (("presolve", "off"), ("solver", "simplex")):
            self.highs.setOptionValue(option, value)
        self.lower, self.upper, self.cost, self.values = np.zeros(1), np.zeros(1), np.zeros(1), np.zeros(1)
        self.objective = 0.0
        self._column = np.full(1, -1)
        self._live = np.zeros(0, dtype=np.int64)
        self._offset = np.zeros(0)
        self._duals = np.zeros(1)
        self._blocks: list[_Block] = []
        self._waiting: list[WaitingRows] = []

    def variables(self, lower: Number, upper: Floats | Flags, cost: Number = 0.0) -> Ints:
        """New variables, in the shape of `upper`."""
        given = np.empty((3, *upper.shape))
        given[0], given[1], given[2] = lower, upper, cost
        low, high, price = given.reshape(3, -1)
        index = np.arange(len(self.lower), len(self.lower) + low.size)
        live = high > low
        self._column = np.concatenate([self._column, np.where(live, len(self._live) + live.cumsum() - 1, -1)])
        self._live = np.concatenate([self._live, index[live]])
        self.lower, self.upper = np.concatenate([self.lower, low]), np.concatenate([self.upper, high])
        self.cost, self.values = np.concatenate([self.cost, price]), np.concatenate([self.values, low])
        if count := int(live.sum()):
            none = np.zeros(0, dtype=np.int32)
            self.highs.addCols(count, price[live], low[live], high[live], 0, none, none, np.zeros(0))
        return index.reshape(upper.shape)

    def constrain(
        self,
        where: Flags,
        lower: Number,
        upper: Number,
        *terms: Term,
        family: str = "",
        keep: bool = False,
        lazy: bool = False,
    ) -> Ints:
        """Add `lower <= sum of terms <= upper` wherever asked. Rows whose bounds will change must be kept.

        Many `lazy` rows reach the solver only as they are broken, and have no duals.
        """
        rows = np.zeros(where.shape, dtype=np.int64)
        if not where.any():
            return rows
        variable, coefficient = _gather(where, terms)
        live = (self._column[variable] >= 0) & (np.abs(coefficient) > _NEGLIGIBLE)
        at_lower = coefficient * self.lower[variable]
        offset = np.where(live, 0, at_lower).sum(axis=1)
        low, high = _pick(lower, where), _pick(upper, where)
        needed = np.ones(len(low), dtype=bool)
        if not keep:
            swing = np.where(live, coefficient * self.upper[variable] - at_lower, 0)
            base = at_lower.sum(axis=1)
            least, most = base + np.minimum(swing, 0).sum(axis=1), base + np.maximum(swing, 0).sum(axis=1)
            needed = live.any(axis=1) & ((least < low - 1e-9) | (most > high + 1e-9))
            live &= needed[:, None]
        numbers = len(self._offset) + needed.cumsum()
        counts = live.sum(axis=1)[needed]
        block = _Block(family, np.repeat(numbers[needed], counts), variable[live], coefficient[live])
        low, high, columns = (low - offset)[needed], (high - offset)[needed], self._column[block.variable]
        if lazy and len(counts) > _MANY_ROWS:
            self._waiting.append(WaitingRows(low, high, counts, columns, block.coefficient))
            return rows
        if len(counts):
            starts, columns = (counts.cumsum() - counts).astype(np.int32), columns.astype(np.int32)
            self.highs.addRows(len(counts), low, high, len(columns), starts, columns, block.coefficient)
        if family:
            self._blocks.append(block)
        self._offset = np.concatenate([self._offset, offset[needed]])
        rows[where] = np.where(needed, numbers, ABSENT)
        return rows

    def bound_rows(self, rows: Ints, lower: Number, upper: Number) -> None:
        offset = self._offset[rows - 1]
        self.highs.changeRowsBounds(len(rows), (rows - 1).astype(np.int32), lower - offset, upper - offset)  # type: ignore[attr-defined]

    def rewrite(self, rows: Ints, variables: Ints, old: Floats, new: Floats) -> None:
        """Change kept rows' coefficients in place, which keeps the basis. Their bounds must then be set again."""
        column = self._column[variables]
        self._offset[rows - 1] += np.sum((new - old) * self.lower[variables] * (column < 0), axis=1)
        old, new = (np.where(np.abs(each) > _NEGLIGIBLE, each, 0) for each in (old, new))
        changed = (column >= 0) & (new != old)
        entries = rows[np.nonzero(changed)[0]] - 1, column[changed], new[changed]
        for row, at, value in zip(*(each.tolist() for each in entries), strict=True):
            self.highs.changeCoeff(row, at, value)

    def bound(self, variables: Ints, lower: Floats, upper: Floats) -> None:
        """Hold variables within new bounds; `self.lower` and `self.upper` keep the first ones."""
        columns, live = self.columns(variables)
        self.highs.changeColsBounds(len(columns), columns, lower[live], upper[live])

    def reprice(self, variables: Ints, cost: Floats) -> None:
        self.cost[variables] = cost
        columns, live = self.columns(variables)
        self.highs.changeColsCost(len(columns), columns, cost[live])

    def is_free(self, variables: Ints) -> Flags:
        return self._column[variables] >= 0

    def solve(self) -> None:
        if not self.try_solve():
            raise SolverError("HiGHS found no dispatch within the units' limits")

    def try_solve(self) -> bool:
        """Solve the linear program from the last basis. False if it is infeasible."""
        while self._run():
            solution = self.highs.getSolution()
            found = np.array(solution.col_value)
            if admitted := sum(rows.admit_broken(self.highs, found) for rows in self._waiting):
                self._offset = np.append(self._offset, np.zeros(admitted))
                continue
            self.values[self._live] = found
            self._duals = np.array([0.0, *solution.row_dual])
            self.objective = float(self.cost @ self.values)
            return True
        return False

    def start_from_within(self) -> None:
        """Find a first basis by the interior point method, whose work grows only with the size of the program."""
        self.highs.setOptionValue("solver", "ipm")
        self.highs.setOptionValue("presolve", "on")
        self.highs.run()
        self.highs.setOptionValue("solver", "simplex")
        self.highs.setOptionValue("presolve", "off")
        # Steepest edge weights would be worked out afresh, for every row, each time that one is added.
        self.highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)

    def refactorise(self) -> None:
        """Keep the basis for the next solve, but not the rounding errors of the pivots that led to it."""
        basis = self.highs.getBasis()
        self.highs.clearSolver()
        self.highs.setBasis(basis)

    def copy(self) -> highspy.Highs:
        """A solver of its own, with every row and the whole objective."""
        highs = _solver()
        highs.passModel(self.highs.getLp())
        highs.changeObjectiveOffset(float(self.cost @ self.lower - self.cost[self._live] @ self.lower[self._live]))
        for rows in self._waiting:
            rows.copy_to(highs)
        return highs

    def with_columns(self, found: Floats) -> Floats:
        """Every variable's value, given those of the solver's columns."""
        values = self.lower.copy()
        values[self._live] = found
        return values

    def duals(self, rows: Ints) -> Floats:
        """The objective's change for one more unit on each row's bound."""
        return self._duals[rows]

    def marginal(self) -> Flags:
        """The variables whose own cost the last solve's duals match, so that they may set a price."""
        marginal = np.zeros(len(self.lower), dtype=bool)
        marginal[self._live] = np.abs(self.highs.getSolution().col_dual) < _NEGLIGIBLE
        return marginal

    def opportunity_cost(self, family: str) -> Floats:
        """What one family's rows add to the cost of raising each variable."""
        total = np.zeros(len(self.lower))
        for block in self._blocks:
            if block.family == family:
                total -= np.bincount(block.variable, block.coefficient * self._duals[block.row], len(total))
        return total

    def columns(self, variables: Ints) -> tuple[np.ndarray[tuple[int, ...], np.dtype[np.int32]], Flags]:
        live = self.is_free(variables)
        return self._column[variables[live]].astype(np.int32), live

    def _run(self) -> bool:
        self.highs.run()
        for option, value, usual in _FALLBACKS:
            if self.highs.getModelStatus() in (_OPTIMAL, _INFEASIBLE):
                break
            self.highs.clearSolver()
            self.highs.setOptionValue(option, value)
            self.highs.run()
            self.highs.setOptionValue(option, usual)
        if (status := self.highs.getModelStatus()) not in (_OPTIMAL, _INFEASIBLE):
            raise SolverError(f"HiGHS ended a dispatch with the status '{self.highs.modelStatusToString(status)}'")
        return status == _OPTIMAL


def _solver() -> highspy.Highs:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def _pick(values: Number, where: Flags) -> Floats:
    spread = np.empty(where.shape)
    spread[...] = values
    return spread[where]


def _gather(where: Flags, terms: tuple[Term, ...]) -> tuple[Ints, Floats]:
    """Lay the terms side by side, one row for each place asked for."""
    widths = [variables.shape[-1] if variables.ndim > where.ndim else 1 for variables, _ in terms]
    variable = np.empty((*where.shape, sum(widths)), dtype=np.int64)
    coefficient = np.empty(variable.shape)
    at = 0
    for (variables, coefficients), width in zip(terms, widths, strict=True):
        place = slice(at, at + width) if variables.ndim > where.ndim else at
        variable[..., place], coefficient[..., place] = variables, coefficients
        at += width
    return variable[where], coefficient[where]
