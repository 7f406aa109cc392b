"""Post-contingency flows by outage distribution factors."""

import numpy as np

from lbmp.errors import InputError
from lbmp.market.arrays import Floats, Ints
from lbmp.market.network.topology import Topology, is_split

_SINGULAR = 1e-6
_CANCELLED = 1e-13
_HEADROOM = 1.1


class Contingencies:
    """The listed contingencies of one topology. Those that would island the grid are named in `islanding`."""

    def __init__(self, topology: Topology) -> None:
        self._grid = grid = topology.grid
        self.islanding: list[str] = []
        self._slot: dict[int, int] = {}
        factors: list[Floats] = []
        members: list[Ints] = []
        for index, listed in enumerate(grid.contingency_branches):
            lost = listed[topology.in_service[listed]]
            if not len(lost):
                continue
            distribution = _outage_factors(topology, lost)
            if distribution is None:
                self.islanding.append(grid.contingencies[index])
                continue
            self._slot[index] = len(members)
            factors.append(distribution)
            members.append(lost)
        self._index = np.array(list(self._slot), dtype=np.int64)
        self._edges = np.cumsum([0, *map(len, members)])
        self._lost = np.concatenate([np.zeros(0, dtype=np.int64), *members])
        self._factors = np.concatenate([np.zeros((0, len(grid.branches))), *factors])
        """Lost branch by monitored branch: the share of the first's flow that moves to the second."""
        self._reach = np.abs(self._factors).astype(np.float32)
        self._envelope_mw = np.full(len(grid.branches), -1.0)
        self._added_mw, self._most_added_mw = self._reach[:0], self._envelope_mw[:0]

    def applies(self, contingency: int) -> bool:
        return contingency in self._slot

    def branch_weights(self, branch: int, contingency: int) -> Floats:
        """The branch's post-contingency flow as a weighted sum of the flows before it."""
        slot = self._slot[contingency]
        rows = slice(self._edges[slot], self._edges[slot + 1])
        weights = np.zeros(len(self._grid.branches))
        weights[self._lost[rows]] = self._factors[rows, branch]
        weights[branch] += 1
        return weights

    def overloads(self, flow_mw: Floats) -> tuple[Ints, Ints, Floats]:
        """The (branch, contingency) pairs that may pass an emergency limit, with their flows by period."""
        if not len(self._index):
            return self._index, self._index, np.zeros((len(flow_mw), 0))
        slots, branches = self._at_risk(np.abs(flow_mw).max(axis=0))
        after = flow_mw[:, branches]
        first, count = self._edges[slots], np.diff(self._edges)[slots]
        for member in range(count.max(initial=0)):
            has = count > member
            rows = first[has] + member
            after[:, has] += flow_mw[:, self._lost[rows]] * self._factors[rows, branches[has]]
        return branches, self._index[slots], after

    def _at_risk(self, peak_mw: Floats) -> tuple[Ints, Ints]:
        """The pairs that these flows could overload. What each contingency can add is kept until flows outgrow it."""
        if (peak_mw > self._envelope_mw).any():
            self._envelope_mw = envelope = np.maximum(self._envelope_mw, _HEADROOM * peak_mw + 1)
            added = self._reach * envelope[self._lost, None].astype(np.float32)
            if len(self._lost) > len(self._index):
                added = np.add.reduceat(added, self._edges[:-1], axis=0)
            self._added_mw, self._most_added_mw = added, added.max(axis=0)
        room_mw = self._grid.emergency_limit_mw - peak_mw - 0.01
        exposed = np.flatnonzero(self._most_added_mw > room_mw)
        slots, which = np.nonzero(self._added_mw[:, exposed] > room_mw[exposed])
        return slots, exposed[which]


def _outage_factors(topology: Topology, lost: Ints) -> Floats | None:
    """Replace the lost branches by transfers between their ends that they would carry exactly."""
    grid, each = topology.grid, np.arange(len(lost))
    across = np.zeros((len(lost), len(grid.buses)))
    across[each, grid.from_bus[lost]] += 1
    across[each, grid.to_bus[lost]] -= 1
    response = topology.transfer(across)
    elsewhere = np.eye(len(lost)) - response[:, lost]
    smallest = np.linalg.svd(elsewhere, compute_uv=False).min()
    if smallest < _SINGULAR and is_split(grid, topology.in_service & ~np.isin(np.arange(len(grid.branches)), lost)):
        return None
    if smallest < _CANCELLED:
        out = ", ".join(grid.branches[branch] for branch in lost)
        raise InputError(
            f"contingencies: with {out} lost, the reactances that remain cancel, so there is no power flow"
        )
    factors = np.linalg.solve(elsewhere, response).astype(np.float64)
    factors[:, lost] = -np.eye(len(lost))
    return factors
