"""Transmission limits, added when a dispatch breaks them, at the Transmission Shortage Cost (17.1.1, 17.1.4)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lbmp.market.arrays import Floats, Ints
from lbmp.market.model import objective
from lbmp.market.model.balance import Balance
from lbmp.market.model.problem import Problem
from lbmp.market.model.program import Program
from lbmp.market.network.state import BASE_CASE, Constraint

_OVERLOAD_MW = 1e-6
_PLENTY_MW = 1e7


class Limit(NamedTuple):
    """A facility's normal or emergency limit in one direction and period.

    All contingencies share the emergency limit's shortage, so one overload is not priced once for each of them.
    """

    period: int
    facility: int
    emergency: bool
    direction: int

    @classmethod
    def of(cls, period: int, constraint: Constraint) -> "Limit":
        return cls(period, constraint.facility, constraint.contingency != BASE_CASE, constraint.direction)


@dataclass(frozen=True)
class BindingConstraint:
    period: int
    constraint: Constraint
    flow_mw: float
    limit_mw: float
    relaxed_mw: float
    shortage_mw: float
    shadow_price: float
    shift_factor: Floats


def remembered(binding: Iterable[BindingConstraint]) -> tuple[Constraint, ...]:
    """The constraints that the next solve should hold from its start."""
    return tuple(sorted({each.constraint for each in binding}))


class Transmission:
    def __init__(self, program: Program, problem: Problem, balance: Balance) -> None:
        self._program, self._problem, self._balance = program, problem, balance
        self.monitored: dict[tuple[int, Constraint], int] = {}
        self.shortage: dict[Limit, Ints] = {}
        """Each limit's demand-curve steps, then its overload at the cap."""
        self.relaxed_mw: dict[Limit, float] = {}
        self._row, self._period = np.zeros((2, 0), dtype=np.int64)
        self._limit_mw, self._offset_mw = np.zeros((2, 0))
        self._weights = np.zeros((0, len(problem.network.grid.branches)))
        self._shift_factor = np.zeros((0, len(problem.network.grid.buses)))

    def monitor(self, wanted: Iterable[tuple[int, Constraint]], injection_mw: Floats, flow_mw: Floats) -> bool:
        """Add a row for each constraint not yet held, exact at the given power flow. True if any was new."""
        network, balance = self._problem.network, self._balance
        new = [pair for pair in wanted if pair not in self.monitored and network.limit_mw(*pair) < np.inf]
        if not new:
            return False
        limits = [Limit.of(*pair) for pair in new]
        self._add_shortage(list(dict.fromkeys(limit for limit in limits if limit not in self.shortage)))
        periods = np.array([period for period, _ in new])
        factors = [network.configurations[period].factors(constraint) for period, constraint in new]
        weights, shift_factor = (np.array(part) for part in zip(*factors, strict=True))
        limit_mw = np.array([network.limit_mw(*pair) for pair in new])
        limit_mw += [self.relaxed_mw.get(limit, 0) for limit in limits]
        offset_mw = self._offsets(periods, weights, shift_factor, injection_mw, flow_mw)
        rows = self._program.constrain(
            np.ones(len(new), dtype=bool),
            -np.inf,
            limit_mw - offset_mw,
            (balance.injectors[periods], balance.coefficients(shift_factor, periods)),
            (np.array([self.shortage[limit] for limit in limits]), -1),
            keep=True,
        )
        self.monitored.update({pair: at for at, pair in enumerate(new, start=len(self._row))})
        self._row, self._period = np.concatenate([self._row, rows]), np.concatenate([self._period, periods])
        self._limit_mw = np.concatenate([self._limit_mw, limit_mw])
        self._offset_mw = np.concatenate([self._offset_mw, offset_mw])
        self._weights = np.vstack([self._weights, weights])
        self._shift_factor = np.vstack([self._shift_factor, shift_factor])
        return True

    def refine(self, injection_mw: Floats, flow_mw: Floats, tolerance_mw: Floats) -> bool:
        """Follow the losses' effect on flows, and hold what is newly overloaded. True if the solve must repeat."""
        drifted = False
        if len(self._row):
            offset_mw = self._offsets(self._period, self._weights, self._shift_factor, injection_mw, flow_mw)
            over = np.sum(self._weights * flow_mw[self._period], axis=1) > self._limit_mw
            matters = over | (self._program.duals(self._row) != 0)
            stale = np.abs(offset_mw - self._offset_mw) > tolerance_mw[self._period]
            if drifted := bool((matters & stale).any()):
                self._offset_mw[stale] = offset_mw[stale]
                self._program.bound_rows(self._row[stale], -np.inf, (self._limit_mw - offset_mw)[stale])
        overloaded = [
            (period, constraint)
            for period, constraint, over_mw in self._problem.network.overloads(flow_mw, _OVERLOAD_MW)
            if over_mw > self.relaxed_mw.get(Limit.of(period, constraint), 0)
        ]
        return self.monitor(overloaded, injection_mw, flow_mw) or drifted

    def relax(self, raised_mw: dict[Limit, float]) -> None:
        """Raise limits by these amounts above their normal values."""
        for pair, at in self.monitored.items():
            if (limit := Limit.of(*pair)) in raised_mw:
                self._limit_mw[at] = self._problem.network.limit_mw(*pair) + raised_mw[limit]
        self.relaxed_mw.update(raised_mw)
        self._program.bound_rows(self._row, -np.inf, self._limit_mw - self._offset_mw)

    def binding(self, flow_mw: Floats) -> list[BindingConstraint]:
        """The constraints that have a shadow price, and the tightest one of each limit that was raised."""
        prices = -self._program.duals(self._row) / objective.weights(self._problem.periods)[self._period]
        flows = np.sum(self._weights * flow_mw[self._period], axis=1)
        found, shown = [], set()
        for (period, constraint), at in sorted(self.monitored.items(), key=lambda it: (-prices[it[1]], -flows[it[1]])):
            limit = Limit.of(period, constraint)
            if prices[at] > 1e-9 or (limit in self.relaxed_mw and limit not in shown):
                shown.add(limit)
                found.append(
                    BindingConstraint(
                        period,
                        constraint,
                        flow_mw=flows[at],
                        limit_mw=self._problem.network.limit_mw(period, constraint),
                        relaxed_mw=self.relaxed_mw.get(limit, 0.0),
                        shortage_mw=max(self._program.values[self.shortage[limit]].sum(), 0.0),
                        shadow_price=max(prices[at], 0.0),
                        shift_factor=self._shift_factor[at],
                    )
                )
        return sorted(found, key=lambda each: (each.period, each.constraint))

    def _offsets(
        self, periods: Ints, weights: Floats, factors: Floats, injection_mw: Floats, flow_mw: Floats
    ) -> Floats:
        """The part of each flow that comes from loads, losses and phase shifts rather than from the variables."""
        scheduled = (injection_mw - self._balance.fixed_mw)[periods]
        return np.asarray(np.sum(weights * flow_mw[periods], axis=1) - np.sum(factors * scheduled, axis=1))

    def _add_shortage(self, limits: list[Limit]) -> None:
        if not limits:
            return
        rule = self._problem.shortage_cost
        step_mw, price = np.array([*rule.curve, (_PLENTY_MW, rule.cap)], dtype=np.float64).T
        periods, facilities = np.array([limit[:2] for limit in limits]).T
        on_curve = self._problem.network.has_margin[periods, facilities]
        upper = np.where(on_curve[:, None] | (step_mw == _PLENTY_MW), step_mw, 0)
        steps = self._program.variables(0, upper, price * objective.weights(self._problem.periods)[periods, None])
        self.shortage.update(zip(limits, steps, strict=True))
