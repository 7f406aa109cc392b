"""MATPOWER's generator costs as stepped offers."""

import math

import numpy as np
from numpy.polynomial import Polynomial

from lbmp.errors import InputError
from lbmp.importers.matpower.source import Matrix, Source
from lbmp.importers.research import (
    LARGEST_NUMBER,
    SAME_MW,
    CurveError,
    Offer,
    levelling_notes,
    piecewise_offer,
    refuse,
    stepped_offer,
)
from lbmp.market.arrays import Floats

PIECEWISE, POLYNOMIAL = 1, 2
FIRST_PARAMETER = 4
MOST_COEFFICIENTS = 20
STEP_PRICE = 0.01
# The solver holds every step of every unit in every hour, so the units share a budget of steps.
STEP_BUDGET, LEAST_STEP_LIMIT, MOST_STEPS = 5_000, 10, 1_000


def read_offers(source: Source, gen: Matrix, min_mw: Floats, max_mw: Floats) -> tuple[dict[str, Offer], list[str]]:
    """The offer of each unit in service, by name, and notes on how the curves were stepped."""
    costs = _active_costs(source).keep(gen.numbers - 1)
    step_limit = int(np.clip(STEP_BUDGET // len(gen), LEAST_STEP_LIMIT, MOST_STEPS))
    offers, errors, problems = {}, {}, []
    for at, (model, count) in enumerate(zip(costs["MODEL"], costs["NCOST"], strict=True)):
        name = f"G{gen.numbers[at]}"
        try:
            numbers = _parameters(model, count, costs.values[at, FIRST_PARAMETER:])
            if model == PIECEWISE:
                offers[name] = piecewise_offer(numbers[::2], numbers[1::2], min_mw[at], max_mw[at])
            else:
                offers[name], errors[name] = _polynomial_offer(numbers, min_mw[at], max_mw[at], step_limit)
        except CurveError as error:
            problems.append(f"{costs.where(at)} (the unit at bus {gen['GEN_BUS'][at]:.0f}): {error}")
    refuse(problems)
    notes = ["Linear and piecewise costs are exact: one offer step for each segment."]
    if curved := [name for name, error in errors.items() if error > 1e-9]:
        worst = max(curved, key=errors.__getitem__)
        notes.append(
            f"Polynomial costs of {len(curved):,} units are cut into up to "
            f"{max(len(offers[name].price) for name in curved):,} equal steps, each at its mean marginal cost. "
            f"A step is at most ${errors[worst]:.4f}/MWh from the curve ({worst})."
        )
    return offers, notes + levelling_notes(offers)


def _active_costs(source: Source) -> Matrix:
    """A second block of rows, if there is one, prices reactive power."""
    costs, units = source.matrices["gencost"], len(source.matrices["gen"])
    if len(costs) not in (units, 2 * units):
        raise InputError(
            f"{costs.file}, row {costs.lines[0]}: gencost has {len(costs)} rows; "
            f"for {units} generators it needs {units}, or {2 * units} with reactive costs"
        )
    return costs


def _parameters(model: float, count: float, given: Floats) -> Floats:
    if model not in (PIECEWISE, POLYNOMIAL):
        raise CurveError(f"its MODEL is {model:g}; the models are 1 (piecewise) and 2 (polynomial)")
    needed = int(count) * (2 if model == PIECEWISE else 1)
    if count % 1 or not 0 < needed <= len(given):
        raise CurveError(f"its NCOST of {count:g} does not fit the {len(given)} numbers that follow")
    if model == POLYNOMIAL and count > MOST_COEFFICIENTS:
        raise CurveError(f"its polynomial has more than the limit of {MOST_COEFFICIENTS} coefficients")
    if len(bad := given[:needed][~(np.abs(given[:needed]) <= LARGEST_NUMBER)]):
        raise CurveError(f"it has {bad[0]:g}, which is no usable number")
    return given[:needed]


def _polynomial_offer(coefficients: Floats, min_mw: float, max_mw: float, step_limit: int) -> tuple[Offer, float]:
    """Equal steps whose cost is exact at each edge, and the furthest that a price is from the marginal cost."""
    cost = Polynomial(coefficients[::-1])
    marginal = cost.deriv()
    if max_mw - min_mw < SAME_MW * step_limit:
        return stepped_offer(cost(min_mw), np.array([min_mw, max_mw]), marginal(np.array([min_mw]))), 0
    rise = np.ptp(marginal(np.linspace(min_mw, max_mw, MOST_COEFFICIENTS)))
    edges = np.linspace(min_mw, max_mw, 1 + max(1, math.ceil(min(rise / STEP_PRICE, step_limit))))
    price = np.diff((cost - cost.coef[0])(edges)) / np.diff(edges)
    offer = stepped_offer(cost(min_mw), edges, price)
    return offer, float(np.abs([marginal(edges[:-1]) - price, marginal(edges[1:]) - price]).max())
