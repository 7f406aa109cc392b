"""Rows that hold lossy flows within limits, made linear again whenever the dispatch leaves them behind (17.1.1).

Losses bend a flow, and a straight row would leave two units that share the margin behind a limit swinging between
their bounds. So each row also has a multiple of its period's losses, which the loss tangents bend. The multiple
matches the flow's own bend along the dispatch's latest move, so the solve prices losses where they are changing,
whichever bus is the reference.
"""

import numpy as np

from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.model.balance import Balance
from lbmp.market.model.losses import Losses
from lbmp.market.model.program import Program
from lbmp.market.network.state import Network
from lbmp.market.network.topology import PowerFlow

_STILL_MW = 1e-14
_PRICES = 2.0, 1000.0
"""Shift factors are held as closely as a shadow price within this range needs."""


class FlowRows:
    """Each row's flow is slope . scheduled injections + bend x losses + offset."""

    def __init__(self, program: Program, network: Network, balance: Balance, losses: Losses) -> None:
        self._program, self._network, self._balance, self._losses = program, network, balance, losses
        grid = network.grid
        self.row, self.period = np.zeros((2, 0), dtype=np.int64)
        self.limit_mw, self.bend, self._offset_mw = np.zeros((3, 0))
        self._weights = np.zeros((0, len(grid.branches)))
        self._lossless, self._slope = np.zeros((2, 0, len(grid.buses)))
        self._last_flow_mw = np.zeros((len(network.configurations), len(grid.branches)))
        self._changing = np.zeros_like(balance.fixed_mw)
        """Period by bus: where the latest move bent the losses."""

    def add(
        self,
        periods: Ints,
        factors: tuple[Floats, Floats],
        limit_mw: Floats,
        shortage: Ints,
        injection_mw: Floats,
        flow: PowerFlow,
    ) -> None:
        """New rows, exact at this power flow. `factors` are their weights on branch flows and lossless factors."""
        self._notice_move(flow)
        (weights, lossless), balance = factors, self._balance
        slope, bend = self._split(periods, self._network.shift_factors(periods, lossless, flow.flow_mw), flow)
        new = np.arange(len(self.row), len(self.row) + len(periods))
        self.period, self.limit_mw = np.append(self.period, periods), np.append(self.limit_mw, limit_mw)
        self._weights, self._lossless = np.vstack([self._weights, weights]), np.vstack([self._lossless, lossless])
        self._slope, self.bend = np.vstack([self._slope, slope]), np.append(self.bend, bend)
        offset_mw = self._offsets(new, injection_mw, flow)
        rows = self._program.constrain(
            np.ones(len(periods), dtype=bool),
            -np.inf,
            limit_mw - offset_mw,
            (balance.injectors[periods], balance.coefficients(slope, periods)),
            (self._losses.variable[periods], bend),
            (shortage, -1),
            keep=True,
        )
        self.row, self._offset_mw = np.append(self.row, rows), np.append(self._offset_mw, offset_mw)

    def flow_mw(self, flow: PowerFlow) -> Floats:
        return np.asarray(np.einsum("rb,rb->r", self._weights, flow.flow_mw[self.period]))

    def used_factors(self, which: Ints) -> Floats:
        """The shift factors that the last solve used."""
        return self._slope[which] + self.bend[which, None] * self._losses.marginal()[self.period[which]]

    def true_factors(self, which: Ints, flow: PowerFlow) -> Floats:
        return self._network.shift_factors(self.period[which], self._lossless[which], flow.flow_mw)

    def refine(self, injection_mw: Floats, flow: PowerFlow, price: Floats, tolerance: Floats, priced: Flags) -> bool:
        """Follow the dispatch where a row that binds or is broken is off, in MW or in $/MWh. True if any was."""
        self._notice_move(flow)
        if not len(self.row):
            return False
        offset_mw = self._offsets(slice(None), injection_mw, flow)
        stale = np.abs(offset_mw - self._offset_mw) > tolerance[self.period]
        matters = (price != 0) | (self.flow_mw(flow) > self.limit_mw)
        turned = self._turn(np.flatnonzero((price != 0) | (matters & stale)), flow, price, tolerance, priced)
        if not (len(turned) or (matters & stale).any()):
            return False
        offset_mw[turned], stale[turned] = self._offsets(turned, injection_mw, flow), True
        self._offset_mw[stale] = offset_mw[stale]
        self.hold(np.flatnonzero(stale), self.limit_mw[stale])
        return True

    def hold(self, which: Ints, limit_mw: Floats) -> None:
        self.limit_mw[which] = limit_mw
        self._program.bound_rows(self.row[which], -np.inf, limit_mw - self._offset_mw[which])

    def _turn(self, which: Ints, flow: PowerFlow, price: Floats, tolerance: Floats, priced: Flags) -> Ints:
        """Give these rows new slopes in the periods where one is off, and return those that changed."""
        if not (self._network.grid.losses_move_flows and len(which)):
            return which[:0]
        periods, true = self.period[which], self.true_factors(which, flow)
        error = np.abs(true - self._slope[which] - self.bend[which, None] * flow.marginal_losses[periods]).max(axis=1)
        at_stake = np.clip(np.bincount(self.period, np.abs(price), len(tolerance)), _PRICES[0] * priced, _PRICES[1])
        # A period's rows turn together: bends from different moves could add up to a false price for its losses.
        astray = np.isin(periods, periods[error * at_stake[periods] > tolerance[periods]])
        which, periods = which[astray], periods[astray]
        if len(which):
            slope, bend = self._split(periods, true[astray], flow)
            variables = np.column_stack([self._balance.injectors[periods], self._losses.variable[periods]])
            old = np.column_stack([self._balance.coefficients(self._slope[which], periods), self.bend[which]])
            new = np.column_stack([self._balance.coefficients(slope, periods), bend])
            self._program.rewrite(self.row[which], variables, old, new)
            self._slope[which], self.bend[which] = slope, bend
        return which

    def _split(self, periods: Ints, factors: Floats, flow: PowerFlow) -> tuple[Floats, Floats]:
        """Shift factors as a slope and a bend: the flow added by a MW lost where the losses are changing."""
        marginal, changing = flow.marginal_losses[periods], self._changing[periods]
        delivered = np.sum((1 - marginal) * changing, axis=1)
        bend = -np.sum(factors * changing, axis=1) / np.where(delivered > 0.1, delivered, np.inf)
        return factors - bend[:, None] * marginal, bend

    def _notice_move(self, flow: PowerFlow) -> None:
        grid = self._network.grid
        if not grid.losses_move_flows:
            return
        bent_mw = np.abs(grid.resistance) * (flow.flow_mw - self._last_flow_mw) ** 2
        self._last_flow_mw = flow.flow_mw
        moved = bent_mw.sum(axis=1) > _STILL_MW
        shares = bent_mw[moved] / bent_mw[moved].sum(axis=1, keepdims=True)
        self._changing[moved] = self._network.configurations[0].topology.at_ends(shares, flow.flow_mw[moved])

    def _offsets(self, which: Ints | slice, injection_mw: Floats, flow: PowerFlow) -> Floats:
        """The part of each flow that comes from loads, phase shifts and the point at which it was made linear."""
        periods = self.period[which]
        flow_mw = np.einsum("rb,rb->r", self._weights[which], flow.flow_mw[periods])
        linear_mw = np.einsum("rb,rb->r", self._slope[which], (injection_mw - self._balance.fixed_mw)[periods])
        return np.asarray(flow_mw - linear_mw - self.bend[which] * flow.losses_mw[periods])
