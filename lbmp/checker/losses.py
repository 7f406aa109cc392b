"""Total and marginal losses, by power flow or by B matrix (17.1.1; 2001 text, II.1.1)."""

import numpy as np

from lbmp.checker.arrays import Floats, numbers, places
from lbmp.checker.stored import Pass


def total_mw(run: Pass) -> Floats:
    if run.market.has_supplied_losses:
        return _by_terms(run)[0]
    return np.asarray(run.flow_mw**2 @ run.grid.loss_per_mw2)


def marginal(run: Pass) -> Floats:
    """Interval by bus, for buses inside the control area."""
    if run.market.has_supplied_losses:
        return _by_terms(run)[1]
    slopes = np.empty(run.injection_mw.shape)
    for circuit, intervals in run.market.circuits:
        flow = run.flow_mw[intervals]
        weights = 2 * run.grid.loss_per_mw2 * flow
        slopes[intervals] = circuit.lossy_sensitivity(weights, flow, at_sender=run.market.terms.loss_matrix)
    return slopes


def _by_terms(run: Pass) -> tuple[Floats, Floats]:
    """Each row of the table is a coefficient times two injections, where a blank bus stands for 1."""
    rows, buses = run.market.inputs["loss_coefficients"], run.grid.buses
    first, second = (places(rows[end], buses) % (len(buses) + 1) for end in ("bus", "other_bus"))
    coefficient, inside = numbers(rows, "coefficient"), _inside_mw(run)
    total, slopes = np.empty(len(inside)), np.empty((len(inside), len(buses) + 1))
    for interval, injection in enumerate(inside):
        mw = np.append(injection, 1)
        total[interval] = np.sum(coefficient * mw[first] * mw[second])
        slopes[interval] = np.bincount(first, coefficient * mw[second], len(mw))
        slopes[interval] += np.bincount(second, coefficient * mw[first], len(mw))
    return total, slopes[:, :-1]


def _inside_mw(run: Pass) -> Floats:
    """Injections inside the control area, with what external buses inject moved to where the ties deliver it."""
    grid, mw = run.grid, run.injection_mw.copy()
    is_tie = grid.external[grid.ends].sum(axis=0) == 1
    for circuit, intervals in run.market.circuits:
        mw[intervals] -= (circuit.carried(mw[intervals] * grid.external) * is_tie) @ grid.incidence
    return mw * ~grid.external
