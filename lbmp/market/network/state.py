"""The network over a run of periods: its topology and limits in each."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.network.contingencies import Contingencies
from lbmp.market.network.grid import Grid
from lbmp.market.network.topology import PowerFlow, Topology

BASE_CASE = -1
_SAME_MW = 1e-6


class Constraint(NamedTuple):
    """A facility's limit in one direction (+1 or -1), in the base case or after a contingency."""

    facility: int
    contingency: int
    direction: int


class Configuration:
    """One topology with its contingencies, remembering the shift factors asked of it."""

    def __init__(self, grid: Grid, in_service: Flags) -> None:
        self.topology = Topology(grid, in_service)
        self.contingencies = Contingencies(self.topology)
        self._known: dict[Constraint, tuple[Floats, Floats]] = {}

    def factors(self, constraint: Constraint) -> tuple[Floats, Floats]:
        """The constraint's flow as weights on branch flows, and its lossless shift factors by bus."""
        if constraint not in self._known:
            grid, (facility, contingency, direction) = self.topology.grid, constraint
            if contingency != BASE_CASE:
                weights = self.contingencies.branch_weights(facility, contingency)
            elif facility >= len(grid.branches):
                weights = grid.interface_weights[facility - len(grid.branches)]
            else:
                weights = np.eye(1, len(grid.branches), facility)[0]
            weights = direction * weights
            self._known[constraint] = weights, self.topology.shift_factors(weights[None])[0]
        return self._known[constraint]


@dataclass(frozen=True)
class Network:
    grid: Grid
    configurations: tuple[Configuration, ...]
    """One for each period."""
    forward_limit_mw: Floats
    reverse_limit_mw: Floats
    """Period by facility, less the reliability margin; both are positive for an ordinary branch."""
    has_margin: Flags

    def limit_mw(self, period: int, constraint: Constraint) -> float:
        """The limit that the constraint is enforced at; infinite where it does not apply."""
        facility, contingency, direction = constraint
        if contingency == BASE_CASE:
            return float((self.forward_limit_mw if direction > 0 else self.reverse_limit_mw)[period, facility])
        applies = self.configurations[period].contingencies.applies(contingency)
        return float(self.grid.emergency_limit_mw[facility]) if applies else np.inf

    def power_flow(self, periods: Ints, injection: Floats) -> PowerFlow:
        """The power flow of each row of `injection`, in that row's period."""
        configurations, rows = zip(*self._alike(periods), strict=True)
        parts = [each.topology.power_flow(injection[own]) for each, own in zip(configurations, rows, strict=True)]
        return parts[0] if len(parts) == 1 else PowerFlow.stacked(parts).rows(np.argsort(np.concatenate(rows)))

    def transfer(self, periods: Ints, injection: Floats) -> Floats:
        """The lossless flows that each row of `injection` adds, in that row's period."""
        flow_mw = np.empty((len(periods), len(self.grid.branches)))
        for configuration, rows in self._alike(periods):
            flow_mw[rows] = configuration.topology.transfer(injection[rows])
        return flow_mw

    def lossless_factors(self, periods: Ints, branch_weights: Floats) -> Floats:
        """Each bus's lossless shift factor on each weighted sum of branch flows, in that row's period."""
        factors = np.empty((len(periods), len(self.grid.buses)))
        for configuration, rows in self._alike(periods):
            factors[rows] = configuration.topology.shift_factors(branch_weights[rows])
        return factors

    def shift_factors(self, periods: Ints, lossless: Floats, flow_mw: Floats) -> Floats:
        """Each row's shift factors on the lossy flow (17.1.1), at its period's row of `flow_mw`."""
        factors = lossless.copy()
        for configuration, rows in self._alike(periods) if self.grid.losses_move_flows else ():
            factors[rows] = configuration.topology.with_losses(lossless[rows], flow_mw[periods[rows]])
        return factors

    def overloads(self, flow_mw: Floats, above_mw: float) -> Iterator[tuple[int, Constraint, float]]:
        """Each period's overloaded facilities: in the base case, and after the contingency worst for each.

        A contingency that neither adds to a flow nor lowers its limit is the base case's overload over again.
        """
        monitored = np.hstack([flow_mw, flow_mw @ self.grid.interface_weights.T])
        for direction, limit in ((1, self.forward_limit_mw), (-1, self.reverse_limit_mw)):
            over = direction * monitored - limit
            for period, facility in np.argwhere(over > above_mw).tolist():
                yield period, Constraint(facility, BASE_CASE, direction), over[period, facility]
        if not self.grid.contingencies:
            return
        for configuration, periods in self._alike(np.arange(len(flow_mw))):
            branches, contingencies, after = configuration.contingencies.overloads(flow_mw[periods])
            over = np.abs(after) - self.grid.emergency_limit_mw[branches]
            rows, pairs = np.nonzero(over > above_mw)
            at, found = (periods[rows], branches[pairs]), after[rows, pairs]
            is_worse = np.sign(found) * (found - flow_mw[at]) > _SAME_MW
            is_worse |= self.grid.emergency_limit_mw[branches[pairs]] < self.forward_limit_mw[at]
            rows, pairs = rows[is_worse], pairs[is_worse]
            order = np.argsort(-over[rows, pairs], kind="stable")
            rows, pairs = rows[order], pairs[order]
            forward = after[rows, pairs] > 0
            _, worst = np.unique((rows * len(self.grid.branches) + branches[pairs]) * 2 + forward, return_index=True)
            for row, pair, sign in zip(rows[worst], pairs[worst], forward[worst], strict=True):
                constraint = Constraint(int(branches[pair]), int(contingencies[pair]), 1 if sign else -1)
                yield int(periods[row]), constraint, over[row, pair]

    def _alike(self, periods: Ints) -> Iterator[tuple[Configuration, Ints]]:
        rows: dict[Configuration, list[int]] = {}
        for row, period in enumerate(periods.tolist()):
            rows.setdefault(self.configurations[period], []).append(row)
        return ((configuration, np.array(found)) for configuration, found in rows.items())
