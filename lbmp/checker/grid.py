"""DC power flow by bus angles, from one sparse factorisation for each set of branches in service."""

from functools import cached_property

import numpy as np
import polars as pl
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from lbmp.checker.arrays import Flags, Floats, Ints, Tables, holds, numbers, places, runs_of

_ROUNDS = 200
_NEARLY_SINGULAR = 1e-6


class Grid:
    def __init__(self, inputs: Tables, reference_bus: str, base_mva: float) -> None:
        buses, branches = inputs["buses"], inputs["branches"]
        self.buses, self.branches = buses["bus"], branches["branch"]
        self.reference = self.buses.to_list().index(reference_bus)
        self.zones = buses["zone"].unique(maintain_order=True)
        self.zone_of_bus = places(buses["zone"], self.zones)
        self.external = holds(buses, pl.col("external"))
        self.ends = np.array([places(branches[end], self.buses) for end in ("from_bus", "to_bus")])
        self.mw_per_radian = base_mva / numbers(branches, "x_pu") / numbers(branches, "tap", 1)
        self.shift = np.radians(numbers(branches, "shift_deg", 0))
        self.loss_per_mw2 = numbers(branches, "r_pu") / base_mva * ~self.external[self.ends].any(axis=0)
        count = len(branches)
        entries = np.repeat([1.0, -1.0], count), (np.tile(np.arange(count), 2), self.ends.ravel())
        self.incidence = sparse.csr_array(entries, shape=(count, len(buses)))

        listed = inputs["contingencies"].sort("contingency")
        self.contingencies = listed["contingency"].unique(maintain_order=True)
        self.lost_in = places(listed["contingency"], self.contingencies)
        self.lost = places(listed["branch"], self.branches)

        crossing = inputs["interfaces"]
        self.interfaces = crossing["interface"].unique(maintain_order=True)
        at = places(crossing["interface"], self.interfaces), places(crossing["branch"], self.branches)
        weights = sparse.csr_array((numbers(crossing, "weight", 1), at), shape=(len(self.interfaces), count))
        self.facilities = pl.concat([self.branches, self.interfaces])
        self.facility_weights = sparse.csr_array(sparse.vstack([sparse.eye_array(count), weights]))


class Circuit:
    """The grid with some branches in service. Arrays have a row for each case."""

    def __init__(self, grid: Grid, in_service: Flags) -> None:
        self.grid, self._in_service = grid, in_service
        self._free = np.arange(len(grid.buses)) != grid.reference
        self._forced = grid.mw_per_radian * in_service * grid.shift
        incidence = grid.incidence[:, np.flatnonzero(self._free)]
        self._by_angle = sparse.csr_array(incidence.multiply((grid.mw_per_radian * in_service)[:, None]))
        self._solver = splu(sparse.csc_array(incidence.T @ self._by_angle)) if self._free.any() else None

    def carried(self, injection: Floats) -> Floats:
        """The lossless flows of injections that the reference bus takes up."""
        if self._solver is None:
            return np.zeros((len(injection), len(self._forced)))
        return np.asarray(self._by_angle @ self._solver.solve(injection[:, self._free].T)).T

    def sensitivity(self, weights: Floats) -> Floats:
        """Each bus's lossless shift factor on a weighted sum of branch flows."""
        factors = np.zeros((len(weights), len(self._free)))
        if self._solver is not None:
            factors[:, self._free] = self._solver.solve(self._by_angle.T @ weights.T).T
        return factors

    def lossless_flows(self, injection: Floats) -> Floats:
        """Flows when the reference bus takes up all losses."""
        return np.asarray(self.carried(injection + self._forced @ self.grid.incidence) - self._forced)

    def flows(self, injection: Floats, *, at_sender: bool = False) -> Floats:
        """Flows when each branch's r x flow^2 is withdrawn half at each end, or all at the sending one."""
        grid = self.grid
        leaves, enters = grid.incidence.maximum(0), (-grid.incidence).maximum(0)
        injection = injection + self._forced @ grid.incidence
        flow: Floats = np.zeros((len(injection), len(self._forced)))
        for _ in range(_ROUNDS):
            lost, near = grid.loss_per_mw2 * flow**2, _near_share(flow, at_sender=at_sender)
            withdrawn = (lost * near) @ leaves + (lost * (1 - near)) @ enters
            last, flow = flow, self.carried(injection - withdrawn) - self._forced
            if not (np.abs(flow - last) > 1e-4).any():
                break
        return flow

    def lossy_sensitivity(self, weights: Floats, flow: Floats, *, at_sender: bool = False) -> Floats:
        """What one more MW from each bus adds to a weighted sum of these flows, counting the losses that it moves."""
        slope, near = 2 * self.grid.loss_per_mw2 * flow, _near_share(flow, at_sender=at_sender)
        factors: Floats = np.zeros((len(flow), len(self._free)))
        for _ in range(_ROUNDS):
            of_losses = near * factors[:, self.grid.ends[0]] + (1 - near) * factors[:, self.grid.ends[1]]
            last, factors = factors, self.sensitivity(weights - slope * of_losses)
            if not (np.abs(factors - last) > 1e-6).any():
                break
        return factors

    def after(self, facility: Ints, contingency: Ints) -> sparse.csr_array:
        """Each facility's flow after its contingency, or in the base case if that is -1, as weights on branch flows."""
        grid = self.grid
        lost_in, lost, moved = self._outage_factors
        first = np.searchsorted(lost_in, contingency)
        pair, member = runs_of(np.searchsorted(lost_in, contingency, side="right") - first)
        row = first[pair] + member
        shape = len(facility), len(grid.branches)
        gained = sparse.csr_array((moved[row, facility[pair]], (pair, lost[row])), shape=shape)
        return sparse.csr_array(grid.facility_weights[facility] + gained)

    def at_risk(self, peak_mw: Floats, limit_mw: Floats) -> tuple[Ints, Ints]:
        """The pairs of a branch and a contingency that flows no larger than `peak_mw` could overload."""
        lost_in, lost, moved = self._outage_factors
        contingencies, first = np.unique(lost_in, return_index=True)
        if not len(first):
            return first, first
        most = peak_mw + np.add.reduceat(np.abs(moved) * peak_mw[lost, None], first)
        which, branch = np.nonzero(most > limit_mw)
        return branch, contingencies[which]

    @cached_property
    def _outage_factors(self) -> tuple[Ints, Ints, Floats]:
        """For each branch that a contingency loses: the contingency, the branch, and where its flow goes.

        Contingencies that would island part of the grid are left out.
        """
        grid = self.grid
        lost_in, lost = grid.lost_in[self._in_service[grid.lost]], grid.lost[self._in_service[grid.lost]]
        if not len(lost):
            return lost_in, lost, np.zeros((0, len(grid.branches)))
        moved, kept = self.carried(grid.incidence[lost].toarray()), np.ones(len(lost), dtype=bool)
        for rows in np.split(np.arange(len(lost)), np.flatnonzero(np.diff(lost_in)) + 1):
            identity = np.eye(len(rows))
            around = identity - moved[np.ix_(rows, lost[rows])]
            if abs(np.linalg.det(around)) < _NEARLY_SINGULAR and self._islands(lost[rows]):
                kept[rows] = False
                continue
            moved[rows] = np.linalg.inv(around) @ moved[rows]
            moved[np.ix_(rows, lost[rows])] = -identity
        return lost_in[kept], lost[kept], moved[kept]

    def _islands(self, lost: Ints) -> bool:
        left = self._in_service.copy()
        left[lost] = False
        links = sparse.coo_array((np.ones(left.sum()), tuple(self.grid.ends[:, left])), shape=(len(self._free),) * 2)
        return bool(connected_components(links, directed=False)[0] > 1)


def _near_share(flow: Floats, *, at_sender: bool) -> Floats:
    """The share of each branch's losses that is withdrawn at its from bus."""
    return 1.0 * (flow > 0) if at_sender else np.full(flow.shape, 0.5)
