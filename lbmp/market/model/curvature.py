"""The losses' second-order term as a piecewise-linear one, which makes each solve nearly a step of Newton's method.

Tangents alone close in on several units that share the margin only one direction at a time. But moving the flows by d
adds the sum of r d^2 to the tangent, and that is a sum of squares along any orthonormal axes. So the flows of the units
that are moving become axes, and each has steps of rising slope on both sides of the latest dispatch. Ramps, reserves
and stores stay in the same program, and its dispatch and prices are checked against the power flow as ever.
"""

import numpy as np

from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.model.balance import Balance
from lbmp.market.model.program import ABSENT, Program, Term
from lbmp.market.network.state import Network

_EDGES = np.append(0, 4e-6 * 2.0 ** np.arange(16))
"""Where the steps end, as changes in a delivery factor. They widen, so a move's error is a fixed share of it."""
_SLOPES = (_EDGES[:-1] + _EDGES[1:]) / 2
_PLENTY_MW = 1e6
_MOVED_MW = 1e-3
_NEW_AXES = 8
_MOST_AXES = 40
_SLIGHT = 0.3
"""Of the error allowed in the factors: a move that the axes miss by less needs no axis of its own."""
_OPTIONS = {"simplex_dual_edge_weight_strategy": 1, "dual_simplex_cost_perturbation_multiplier": 1e-3}
"""Devex weights need no fresh start after each new row, and the usual perturbation would swamp the finest steps."""


class Curvature:
    def __init__(self, program: Program, network: Network, balance: Balance) -> None:
        self._program, self._network, self._balance = program, network, balance
        self._root = np.sqrt(2 * np.maximum(network.grid.resistance, 0))
        self._patterns = [np.zeros((0, len(self._root)))] * len(balance.fixed_mw)
        """By period: the axes as orthonormal rows of flows, each scaled by the root of its branch's curvature."""
        # One entry for each axis: factors . injection = its value at the centre + steps up - steps down.
        self._period, self._row = np.zeros((2, 0), dtype=np.int64)
        self._factors = balance.fixed_mw[:0]
        self._steps = np.zeros((0, 2, len(_SLOPES)), dtype=np.int64)

    def centre(self, which: Flags, injection_mw: Floats, moved_mw: Floats, allowed: Floats) -> None:
        """Measure these periods' moves from this dispatch, with axes for the injectors that moved to reach it."""
        self._add_axes(np.flatnonzero(which), moved_mw, allowed)
        own = which[self._period]
        at_centre = np.sum(self._factors[own] * (injection_mw - self._balance.fixed_mw)[self._period[own]], axis=1)
        self._program.bound_rows(self._row[own], at_centre, at_centre)

    def term(self, periods: Ints) -> Term:
        """Minus the losses that the steps add, in each of these periods."""
        own = self._period == periods[:, None]
        steps = np.full((len(periods), own.sum(axis=1).max(), *self._steps.shape[1:]), ABSENT)
        steps[np.nonzero(own)[0], own.cumsum(axis=1)[own] - 1] = self._steps[np.nonzero(own)[1]]
        return steps.reshape(len(periods), -1), np.tile(-_SLOPES, 2 * steps.shape[1])

    def losses_mw(self) -> Floats:
        """By period: the same for the last solve's move, with the steps taken in order."""
        up_mw, down_mw = self._program.values[self._steps].sum(axis=2).T
        width_mw = self._program.upper[self._steps[:, 0]]
        taken_mw = np.clip(np.abs(up_mw - down_mw)[:, None] - (width_mw.cumsum(axis=1) - width_mw), 0, width_mw)
        return np.bincount(self._period, taken_mw @ _SLOPES, len(self._patterns)).astype(np.float64)

    def priced_slope(self) -> Floats:
        """Period by bus: the slope that the last solve's steps added to the losses, times the losses' dual."""
        own = self._period == np.arange(len(self._patterns))[:, None]
        return np.asarray((own * -self._program.duals(self._row)) @ self._factors)

    def _add_axes(self, periods: Ints, moved_mw: Floats, allowed: Floats) -> None:
        """Gram-Schmidt on the flows of the injectors that moved furthest."""
        distance_mw = np.abs(moved_mw[periods])
        furthest = np.argsort(-distance_mw, axis=1, kind="stable")[:, :_NEW_AXES]
        rows, ranks = np.nonzero(np.take_along_axis(distance_mw, furthest, axis=1) > _MOVED_MW)
        periods, injectors = periods[rows], furthest[rows, ranks]
        patterns = self._root * self._network.transfer(periods, self._balance.directions(periods, injectors))
        is_new = np.zeros(len(periods), dtype=bool)
        for at, (period, mw) in enumerate(zip(periods.tolist(), distance_mw[rows, injectors].tolist(), strict=True)):
            known = self._patterns[period]
            missed = patterns[at] - (known @ patterns[at]) @ known
            if len(known) < _MOST_AXES and mw * (missed @ missed) > _SLIGHT * allowed[period]:
                patterns[at], is_new[at] = missed / np.linalg.norm(missed), True
                self._patterns[period] = np.vstack([known, patterns[at]])
        if is_new.any():
            periods, weights = periods[is_new], self._root * patterns[is_new]
            self._add_rows(periods, self._network.lossless_factors(periods, weights))

    def _add_rows(self, periods: Ints, factors: Floats) -> None:
        """Each axis is scaled to be in MW at the bus that moves it most."""
        for option, value in _OPTIONS.items():
            self._program.highs.setOptionValue(option, value)
        scale = np.abs(factors).max(axis=1, keepdims=True)
        factors, width_mw = factors / scale, np.diff(_EDGES) / scale**2
        width_mw[:, -1] = _PLENTY_MW
        steps = self._program.variables(0, np.stack([width_mw, width_mw], axis=1))
        rows = self._program.constrain(
            np.ones(len(periods), dtype=bool),
            0,
            0,
            (self._balance.injectors[periods], self._balance.coefficients(factors, periods)),
            (steps[:, 0], -1),
            (steps[:, 1], 1),
            keep=True,
        )
        self._period, self._row = np.append(self._period, periods), np.append(self._row, rows)
        self._factors, self._steps = np.vstack([self._factors, factors]), np.vstack([self._steps, steps])
