"""Contingencies, ratings and resistances that suit a network's own flows."""

import numpy as np
import polars as pl
from scipy import sparse
from scipy.sparse.linalg import splu

from lbmp.market.arrays import Floats, Ints

BASE_MVA = 100
LOSS_SHARE = 0.025
HEADROOM = 1.3
# The merit order ignores commitment and storage, so the market loads these branches about a fifth less than it does.
TIGHT_SHARE = 0.7
LEAST_RELIEF_MW = 40


class PowerFlow:
    """DC flows, with the first bus taking up any imbalance."""

    def __init__(self, buses: list[str], branches: pl.DataFrame) -> None:
        index, rows = {bus: number for number, bus in enumerate(buses)}, np.arange(branches.height)
        start, end = (
            sparse.csr_array(
                (np.ones(len(rows)), (rows, [index[bus] for bus in branches[column]])), (len(rows), len(buses))
            )
            for column in ("from_bus", "to_bus")
        )
        self.incidence = start - end
        self._weighted = (sparse.diags_array(1 / branches["x_pu"].to_numpy()) @ self.incidence)[:, 1:]
        self._factors = splu((self.incidence[:, 1:].T @ self._weighted).tocsc())

    def flows(self, injection_mw: Floats) -> Floats:
        """From bus by column to branch by column."""
        return np.asarray(self._weighted @ self._factors.solve(injection_mw[1:]))


def rate(
    buses: list[str], branches: pl.DataFrame, dispatches: list[Floats], *, contingencies: int, tight: int
) -> dict[str, pl.DataFrame]:
    """Rate the branches for some days of injections, each bus by hour.

    The first day is in merit order and the second serves load from nearby. Most branches carry every day with room
    to spare, even after a contingency. The `tight` ones cannot carry the first but can carry the second, so the
    market is congested and yet has a secure dispatch.
    """
    network = PowerFlow(buses, branches)
    days = [network.flows(injection_mw) for injection_mw in dispatches]
    lost, outage_factors = _contingencies(network, days[0], contingencies)
    normal = np.array([np.abs(flows).max(axis=1) for flows in days])
    after = [_worst_after_outages(flows, lost, outage_factors) for flows in days]
    worst = np.maximum(normal, after)

    emergency_mw = np.maximum(HEADROOM * worst.max(axis=0), branches["least_mw"].to_numpy())
    squeezed_mw = np.maximum(TIGHT_SHARE * worst[0], 1.1 * worst[1])
    relief_mw = worst[0] - worst[1]
    candidates = np.flatnonzero((squeezed_mw < 0.95 * worst[0]) & (relief_mw > LEAST_RELIEF_MW))
    chosen = candidates[np.argsort(-relief_mw[candidates], kind="stable")[:tight]]
    emergency_mw[chosen] = squeezed_mw[chosen]
    limit_mw = np.minimum(emergency_mw, np.maximum(0.8 * emergency_mw, HEADROOM * normal.max(axis=0)))

    r_pu = branches["r_pu"].to_numpy()
    losses_mwh, load_mwh = (r_pu @ days[0] ** 2).sum() / BASE_MVA, -dispatches[0].clip(max=0).sum()
    rated = branches.drop("least_mw").with_columns(
        r_pu=(r_pu * LOSS_SHARE * load_mwh / losses_mwh).round(7),
        limit_mw=np.ceil(limit_mw),
        emergency_limit_mw=np.ceil(emergency_mw),
    )
    return {
        "branches": rated,
        "contingencies": branches[lost].select("branch", contingency="LOSS OF " + pl.col("branch")),
    }


def _contingencies(network: PowerFlow, flow_mw: Floats, count: int) -> tuple[Ints, Floats]:
    """The most loaded branches that can be lost, and the share of each one's flow that every branch then takes."""
    transfer = network.flows(network.incidence.T.toarray())
    # A branch that carries all of a transfer between its own ends is the only path, and losing it makes an island.
    meshed = np.flatnonzero(transfer.diagonal() < 0.999)
    lost = np.sort(meshed[np.argsort(-np.abs(flow_mw[meshed]).max(axis=1), kind="stable")[:count]])
    outage_factors = transfer[:, lost] / (1 - transfer.diagonal()[lost])
    outage_factors[lost, np.arange(len(lost))] = -1
    return lost, outage_factors


def _worst_after_outages(flow_mw: Floats, lost: Ints, outage_factors: Floats) -> Floats:
    """Each branch's largest flow in any hour, after any one contingency."""
    by_hour = [np.abs(hour[:, None] + outage_factors * hour[lost]).max(axis=1) for hour in flow_mw.T]
    return np.asarray(np.max(by_hour, axis=0))
