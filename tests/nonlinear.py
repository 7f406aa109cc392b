"""Random markets with losses and limits, and their least-cost dispatch by a nonlinear solve over bus angles."""

import numpy as np
from markets import random_network
from scipy.optimize import minimize


def secured_network(seed, *, lowest_offer=10):
    """Six buses with two contingencies and an interface. Offers lie close, so that units often share the margin."""
    tables, rng = random_network(seed, lossy=True), np.random.default_rng([seed, 2])
    level = lowest_offer + rng.choice([0, 10, 60], 6) + rng.uniform(0, 1.5, 6)
    for at, offer in enumerate(tables["offers"]):
        offer["price"] = level[at // 3] + 0.4 * (at % 3)
    for branch in tables["branches"]:
        branch["limit_mw"] *= rng.choice([1, 3])
        branch["emergency_limit_mw"] = 1.2 * branch["limit_mw"]
    return tables | {
        "contingencies": [{"contingency": f"LOSE_L{at}", "branch": f"L{at}"} for at in (5, 6)],
        "interfaces": [{"interface": "CUT", "branch": f"L{at}", "weight": sign} for at, sign in ((0, 1), (3, -1))],
        "interface_limits": [{"interface": "CUT", "forward_limit_mw": 60, "reverse_limit_mw": 50}],
    }


def least_cost(tables, start_mw, *, at_sender=False):
    """Each bus's price and output, at the optimum nearest `start_mw`. No bus is a reference for power."""
    branches, offers = tables["branches"], tables["offers"]
    incidence = np.zeros((len(branches), 6))
    for row, branch in zip(incidence, branches, strict=True):
        row[int(branch["from_bus"][1:])], row[int(branch["to_bus"][1:])] = 1, -1
    r, x = (np.array([branch[column] for branch in branches]) for column in ("r_pu", "x_pu"))
    by_angle = incidence[:, 1:] / x[:, None] / 10
    watched, limit_mw = _limits(tables, incidence, x)
    at_bus, price = np.repeat(np.eye(6), 3, axis=1), np.array([offer["price"] for offer in offers])
    load_mw, steps = np.array([row["mw"] for row in tables["load_bids"]]), len(offers)

    def drawn_at(flow):
        return (np.abs(incidence) + at_sender * incidence * np.sign(flow)[:, None]).T / 2

    def surplus(values):
        flow = by_angle @ values[steps:]
        return at_bus @ values[:steps] - load_mw - incidence.T @ flow - drawn_at(flow) @ (r / 100 * flow**2)

    def surplus_slope(values):
        flow = by_angle @ values[steps:]
        return np.hstack([at_bus, -(incidence.T + drawn_at(flow) * r / 50 * flow) @ by_angle])

    loading = np.hstack([np.zeros((len(watched), steps)), watched @ by_angle])
    cost = np.append(price, np.zeros(5))
    filled = np.clip(np.subtract.outer(start_mw, [0, 100, 200]), 0, 100).ravel()
    angles = np.linalg.lstsq(incidence.T @ by_angle, start_mw - load_mw)[0]
    found = minimize(
        lambda values: cost @ values,
        np.append(filled, angles),
        jac=lambda _: cost,
        bounds=[(0, 100)] * steps + [(None, None)] * 5,
        constraints=[
            {"type": "eq", "fun": surplus, "jac": surplus_slope},
            {"type": "ineq", "fun": lambda values: limit_mw - loading @ values, "jac": lambda _: -loading},
        ],
        method="SLSQP",
        options={"ftol": 1e-10, "maxiter": 500},
    )
    assert np.abs(surplus(found.x)).max() < 1e-4
    return found.multipliers[:6], at_bus @ found.x[:steps]


def _limits(tables, incidence, x):
    """Weights on branch flows, with their limits. After a contingency the same net injections flow anew."""
    names, branches = [branch["branch"] for branch in tables["branches"]], tables["branches"]
    weights, forward = [np.eye(len(x))], [[branch["limit_mw"] for branch in branches]]
    for row in tables["contingencies"]:
        carried = incidence / x[:, None] * (np.array(names) != row["branch"])[:, None]
        weights.append(carried @ np.linalg.pinv(incidence.T @ carried) @ incidence.T)
        forward.append([branch["emergency_limit_mw"] for branch in branches])
    cut = sum(row["weight"] * np.eye(len(x))[names.index(row["branch"])] for row in tables["interfaces"])
    weights, limit = np.vstack([*weights, cut]), tables["interface_limits"][0]
    limit_mw = np.concatenate([*forward, [limit["forward_limit_mw"]], *forward, [limit["reverse_limit_mw"]]])
    return np.vstack([weights, -weights]), limit_mw
