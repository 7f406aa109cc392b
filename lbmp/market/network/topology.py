"""DC power flow, shift factors and delivery factors for one set of branches in service (17.1.1)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from lbmp.errors import SolverError
from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.network.grid import Grid, LossCoefficients

_DENSE_ENTRIES = 100_000  # up to this many shift factors, one dense product is quicker than a sparse solve
_ROUNDS = 60
_RUNAWAY = "losses grow faster than the flows that cause them: check r_pu and base_mva"


class RunawayLossesError(SolverError):
    """No power flow carries these injections."""


@dataclass(frozen=True)
class PowerFlow:
    """The network's response to several injection patterns, one per row."""

    flow_mw: Floats
    losses_mw: Floats
    delivery_factor: Floats
    marginal_losses: Floats
    """dL/dP. It is 1 - DF except at external buses, whose factors the tariff takes from the border."""

    @classmethod
    def stacked(cls, parts: list["PowerFlow"]) -> "PowerFlow":
        return cls(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in vars(parts[0])})

    def rows(self, which: Flags | Ints) -> "PowerFlow":
        return PowerFlow(*(values[which] for values in vars(self).values()))

    def with_rows(self, which: Flags, part: "PowerFlow") -> "PowerFlow":
        merged = {name: values.copy() for name, values in vars(self).items()}
        for name, values in merged.items():
            values[which] = getattr(part, name)
        return PowerFlow(**merged)


class Topology:
    def __init__(self, grid: Grid, in_service: Flags) -> None:
        self.grid = grid
        self.in_service = in_service
        shape = (len(grid.branches), len(grid.buses))
        rows = np.tile(np.arange(shape[0]), 2)
        ends = np.concatenate([grid.from_bus, grid.to_bus])
        self._incidence = sparse.csr_array((np.repeat([1.0, -1.0], shape[0]), (rows, ends)), shape=shape)
        self._halves = abs(self._incidence) / 2
        self._halves_by_bus, self._incidence_by_bus = self._halves.T.tocsr(), self._incidence.T.tocsr()
        susceptance = grid.susceptance * in_service
        # The reference bus keeps its place in the equations, with an angle that moves no flow.
        is_reference = np.eye(1, shape[1], grid.reference)[0]
        reduced = self._incidence @ sparse.diags_array(1 - is_reference)
        self._angle_to_flow = sparse.csr_array(sparse.diags_array(susceptance) @ reduced)
        self._flow_to_angle = self._angle_to_flow.T.tocsr()
        matrix = sparse.csc_array(reduced.T @ self._angle_to_flow + sparse.diags_array(is_reference))
        try:  # a symmetric ordering with no padding halves the work of each solve
            self._factors = splu(matrix, "MMD_AT_PLUS_A", 0.1, relax=1, options={"SymmetricMode": True})
        except RuntimeError as error:
            raise SolverError("the network has no power flow: its reactances cancel, or it is split") from error
        self._dense: Floats | None = None
        if shape[0] * shape[1] <= _DENSE_ENTRIES:
            self._dense = self.shift_factors(np.eye(shape[0]))
            self._dense_halves = halves = self._halves.toarray()
            self._ends_to_flow = halves @ self._dense.T
            self._flow_to_ends = self._dense @ halves.T
        forced = susceptance * grid.shift
        self._circulating = self.transfer((forced @ self._incidence)[None])[0] - forced

    def transfer(self, injection: Floats) -> Floats:
        """Branch flows caused by injections that are withdrawn at the reference bus."""
        if self._dense is not None:
            return injection @ self._dense.T
        return np.asarray(self._angle_to_flow @ self._factors.solve(injection.T)).T

    def shift_factors(self, branch_weights: Floats) -> Floats:
        """Each bus's lossless shift factor on each weighted sum of branch flows."""
        if self._dense is not None:
            return branch_weights @ self._dense
        return np.asarray(self._factors.solve(self._flow_to_angle @ branch_weights.T)).T

    def with_losses(self, lossless: Floats, flow_mw: Floats) -> Floats:
        """The shift factors of the lossy flow, at each row's flows, when the reference bus takes what arrives."""
        factors, slope = lossless, 2 * self.grid.resistance * flow_mw
        for _ in range(_ROUNDS):
            last, factors = factors, lossless - self.shift_factors(slope * self._where_lost(factors, flow_mw))
            if np.abs(factors - last).max(initial=0) < 1e-7:
                return factors
        raise RunawayLossesError(_RUNAWAY)

    def at_ends(self, losses_mw: Floats, flow_mw: Floats) -> Floats:
        """Each branch's losses by bus: half at each end or, for a B matrix, all at the sending end."""
        drawn = self._halves_by_bus @ losses_mw.T
        if self.grid.loss_matrix:
            drawn += self._incidence_by_bus @ (losses_mw * np.sign(flow_mw) / 2).T
        return np.asarray(drawn).T

    def power_flow(self, injection: Floats) -> PowerFlow:
        """Flows, losses and DF = 1 - dL/dP. Each branch loses r x flow^2.

        A B matrix (2001 text, II.1.1) charges that on the MW delivered. One derived from the branches therefore draws
        it at the sending end, where the reference bus has no say in it. A supplied one leaves flows lossless.
        """
        resistance = self.grid.resistance
        flow = lossless = self.transfer(injection) + self._circulating
        if self.grid.loss_coefficients is not None:
            losses, factors = self._supplied_losses(self.grid.loss_coefficients, injection)
            return PowerFlow(flow, losses, factors, 1 - factors)
        if not resistance.any():
            return PowerFlow(flow, np.zeros(len(flow)), np.ones_like(injection), np.zeros_like(injection))
        # Losses move flows, which move losses. The same loop run backwards gives the exact derivative.
        weights = np.zeros_like(flow)
        for _ in range(_ROUNDS):
            last_flow, last_weights = flow, weights
            flow = lossless - self._flows_of_losses(resistance * flow * flow, flow)
            weights = 2 * resistance * flow * (1 - self._factors_at_ends(weights, flow))
            moved = max(np.abs(flow - last_flow).max(), 100 * np.abs(weights - last_weights).max())
            if moved < 1e-6:
                marginal = self.shift_factors(weights)
                return PowerFlow(flow, flow**2 @ resistance, self._at_the_border(1 - marginal), marginal)
            if moved > 1e9:
                break
        raise RunawayLossesError(_RUNAWAY)

    def _supplied_losses(self, given: LossCoefficients, injection: Floats) -> tuple[Floats, Floats]:
        """Losses and delivery factors. An external bus's injection counts at the buses where it enters."""
        if (external := self.grid.external).any():
            injection = injection + injection[:, external] @ self._tie_weights.T
        product = np.asarray(given.b @ injection.T).T
        losses = np.sum((product + given.b0) * injection, axis=1) + given.b00
        return losses, self._at_the_border(1 - 2 * product - given.b0)

    def _flows_of_losses(self, losses_mw: Floats, flow_mw: Floats) -> Floats:
        """The flows caused by injecting each branch's losses where they are drawn."""
        if self._dense is not None and not self.grid.loss_matrix:
            return np.asarray(losses_mw @ self._ends_to_flow)
        return self.transfer(self.at_ends(losses_mw, flow_mw))

    def _factors_at_ends(self, branch_weights: Floats, flow_mw: Floats) -> Floats:
        if self._dense is not None and not self.grid.loss_matrix:
            return np.asarray(branch_weights @ self._flow_to_ends)
        return self._where_lost(self.shift_factors(branch_weights), flow_mw)

    def _where_lost(self, factors: Floats, flow_mw: Floats) -> Floats:
        """By branch: the factor at the place where its losses are drawn."""
        if self.grid.loss_matrix:
            return np.where(flow_mw > 0, factors[:, self.grid.from_bus], factors[:, self.grid.to_bus])
        if self._dense is not None:
            return np.asarray(factors @ self._dense_halves.T)
        return np.asarray(self._halves @ factors.T).T

    def _at_the_border(self, delivery_factor: Floats) -> Floats:
        """An external bus takes the tie-weighted average of the border buses' factors (2010 text, 16.1.6.5)."""
        external = self.grid.external
        if external.any():
            delivery_factor[:, external] = delivery_factor @ self._tie_weights
        return delivery_factor

    @cached_property
    def _tie_weights(self) -> Floats:
        """Border bus by external bus: the share of a transfer to the reference bus that enters there."""
        grid = self.grid
        ties = np.flatnonzero(grid.external[grid.from_bus] != grid.external[grid.to_bus])
        inward = grid.external[grid.from_bus[ties]]
        weights = np.zeros((len(ties), len(grid.branches)))
        weights[np.arange(len(ties)), ties] = np.where(inward, 1, -1)
        shares = np.zeros((len(grid.buses), int(grid.external.sum())))
        border = np.where(inward, grid.to_bus[ties], grid.from_bus[ties])
        np.add.at(shares, border, self.shift_factors(weights)[:, grid.external])
        return shares


def is_split(grid: Grid, in_service: Flags) -> bool:
    """Whether these branches leave part of the grid as an island."""
    links = (np.ones(in_service.sum()), (grid.from_bus[in_service], grid.to_bus[in_service]))
    return bool(connected_components(sparse.coo_array(links, shape=(len(grid.buses),) * 2), directed=False)[0] > 1)
