"""Transmission limits, added when a dispatch breaks them, at the Transmission Shortage Cost (17.1.1, 17.1.4)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.model import objective
from lbmp.market.model.balance import Balance
from lbmp.market.model.flow_rows import FlowRows
from lbmp.market.model.losses import Losses
from lbmp.market.model.problem import Problem
from lbmp.market.model.program import Program
from lbmp.market.network.state import BASE_CASE, Constraint
from lbmp.market.network.topology import PowerFlow

_OVERLOAD_MW = 1e-6
_PLENTY_MW = 1e7
_PRICED = 1e-9


class Limit(NamedTuple):
    """A facility's normal or emergency limit in one direction and period.

    The two share one shortage, over all contingencies, so that a facility's overload is charged once: at its worst.
    """

    period: int
    facility: int
    emergency: bool
    direction: int

    @classmethod
    def of(cls, period: int, constraint: Constraint) -> "Limit":
        return cls(period, constraint.facility, constraint.contingency != BASE_CASE, constraint.direction)

    @property
    def normal(self) -> "Limit":
        return self._replace(emergency=False)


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
    def __init__(self, program: Program, problem: Problem, balance: Balance, losses: Losses) -> None:
        self._program, self._problem = program, problem
        self._rows = FlowRows(program, problem.network, balance, losses)
        self.monitored: dict[tuple[int, Constraint], int] = {}
        self.shortage: dict[Limit, Ints] = {}
        """Each limit's demand-curve steps, then its overload at the cap."""
        self._steps: dict[Limit, Ints] = {}
        self.relaxed_mw: dict[Limit, float] = {}

    def monitor(self, wanted: Iterable[tuple[int, Constraint]], injection_mw: Floats, flow: PowerFlow) -> bool:
        """Add a row for each constraint not yet held, exact at the given power flow. True if any was new."""
        network = self._problem.network
        new = [pair for pair in wanted if pair not in self.monitored and network.limit_mw(*pair) < np.inf]
        if not new:
            return False
        limits = [Limit.of(*pair) for pair in new]
        self._add_shortage(limits)
        periods = np.array([period for period, _ in new])
        factors = [network.configurations[period].factors(constraint) for period, constraint in new]
        weights, lossless = (np.array(part) for part in zip(*factors, strict=True))
        limit_mw = np.array([network.limit_mw(*pair) for pair in new])
        limit_mw += [self.relaxed_mw.get(limit, 0) for limit in limits]
        shortage = np.array([self.shortage[limit] for limit in limits])
        self.monitored.update({pair: at for at, pair in enumerate(new, start=len(self._rows.row))})
        self._rows.add(periods, (weights, lossless), limit_mw, shortage, injection_mw, flow)
        return True

    def price_on_losses(self) -> Floats:
        """By period: the most that the limits add to the price that multiplies the slope of the losses."""
        rows = self._rows
        added = np.abs(self._shadow_prices() * rows.bend)
        return np.bincount(rows.period, added, len(self._problem.periods)).astype(np.float64)

    def refine(self, injection_mw: Floats, flow: PowerFlow, tolerance: Floats, priced: Flags) -> bool:
        """Follow the losses' effect on flows, and hold what is newly overloaded. True if the solve must repeat."""
        drifted = self._rows.refine(injection_mw, flow, self._shadow_prices(), tolerance, priced)
        overloaded = [
            (period, constraint)
            for period, constraint, over_mw in self._problem.network.overloads(flow.flow_mw, _OVERLOAD_MW)
            if over_mw > self.relaxed_mw.get(Limit.of(period, constraint), 0)
        ]
        return self.monitor(overloaded, injection_mw, flow) or drifted

    def relax(self, raised_mw: dict[Limit, float]) -> None:
        """Raise limits by these amounts above their normal values."""
        limit_mw = self._rows.limit_mw.copy()
        for pair, at in self.monitored.items():
            if (limit := Limit.of(*pair)) in raised_mw:
                limit_mw[at] = self._problem.network.limit_mw(*pair) + raised_mw[limit]
        self.relaxed_mw.update(raised_mw)
        self._rows.hold(np.arange(len(limit_mw)), limit_mw)

    def binding(self, flow: PowerFlow) -> list[BindingConstraint]:
        """The constraints that have a shadow price, and the tightest one of each limit that was raised."""
        prices, flows = self._shadow_prices(), self._rows.flow_mw(flow)
        found, shown = [], set()
        for pair, at in sorted(self.monitored.items(), key=lambda it: (-prices[it[1]], -flows[it[1]])):
            limit = Limit.of(*pair)
            if prices[at] > _PRICED or (limit in self.relaxed_mw and limit not in shown):
                shown.add(limit)
                found.append(pair)
        found.sort()
        rows = np.array([self.monitored[pair] for pair in found], dtype=np.int64)
        # A row with no price is not kept up to date, and no price rests on its factors.
        factors, idle = self._rows.used_factors(rows), prices[rows] <= _PRICED
        factors[idle] = self._rows.true_factors(rows[idle], flow)
        return [
            BindingConstraint(
                *pair,
                flow_mw=flows[at],
                limit_mw=self._problem.network.limit_mw(*pair),
                relaxed_mw=self.relaxed_mw.get(Limit.of(*pair), 0.0),
                shortage_mw=max(self._program.values[self.shortage[Limit.of(*pair)]].sum(), 0.0),
                shadow_price=max(prices[at], 0.0),
                shift_factor=shift_factor,
            )
            for pair, at, shift_factor in zip(found, rows, factors, strict=True)
        ]

    def _shadow_prices(self) -> Floats:
        return -self._program.duals(self._rows.row) / objective.weights(self._problem.periods)[self._rows.period]

    def _add_shortage(self, limits: list[Limit]) -> None:
        wanted = dict.fromkeys(limit.normal for limit in limits)
        if new := [limit for limit in wanted if limit not in self._steps]:
            self._steps.update(zip(new, self._new_steps(new), strict=True))
        self.shortage.update({limit: self._steps[limit.normal] for limit in limits})

    def _new_steps(self, limits: list[Limit]) -> Ints:
        rule = self._problem.shortage_cost
        step_mw, price = np.array([*rule.curve, (_PLENTY_MW, rule.cap)], dtype=np.float64).T
        periods, facilities = np.array([limit[:2] for limit in limits]).T
        on_curve = self._problem.network.has_margin[periods, facilities]
        upper = np.where(on_curve[:, None] | (step_mw == _PLENTY_MW), step_mw, 0)
        return self._program.variables(0, upper, price * objective.weights(self._problem.periods)[periods, None])
