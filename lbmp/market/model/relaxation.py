"""Raising a transmission limit that no available resource capacity can meet (17.1.4)."""

import numpy as np

from lbmp.market.model.balance import INCREMENT_MW
from lbmp.market.model.model import Model
from lbmp.market.model.problem import Hints
from lbmp.market.model.transmission import Limit

_SHORT_MW = 1e-6
_ROUNDS = 4


def relax_unattainable_limits(model: Model) -> None:
    """Raise each such limit to the flow that is achievable, counting the demand curve, plus the tariff's 0.2 MW."""
    headroom_mw = model.problem.shortage_cost.relaxation_mw
    if headroom_mw is None:
        return
    for _ in range(_ROUNDS):  # a raised limit changes the dispatch, which may overload another
        already = model.transmission.relaxed_mw
        raised = {
            limit: short_mw + headroom_mw
            for limit, short_mw in _least_overloads(model, _suspects(model)).items()
            if short_mw > already.get(limit, 0) + _SHORT_MW
        }
        if not raised:
            return
        model.transmission.relax(raised)
        model.settle()


def _suspects(model: Model) -> list[Limit]:
    """Limits overloaded at the cap, or met only with the help of unserved or excess energy."""
    values, shortage = model.program.values, model.transmission.shortage
    suspects = {limit for limit, steps in shortage.items() if values[steps[-1]] > _SHORT_MW}
    unbalanced = values[model.balance.unserved] + values[model.balance.excess] > 2 * INCREMENT_MW
    if unbalanced.any():
        binding = model.transmission.binding(model.flow)
        suspects |= {Limit.of(each.period, each.constraint) for each in binding if unbalanced[each.period]}
    return sorted(suspects)


def _least_overloads(model: Model, limits: list[Limit]) -> dict[Limit, float]:
    """The smallest overload of each limit, taken alone, when price is no object."""
    if not limits:
        return {}
    trial = Model(model.problem, Hints(model.injection_mw))
    program, balance = trial.program, trial.balance
    trial.losses.pin(np.ones(len(model.injection_mw), dtype=bool), model.injection_mw, model.flow)
    asked = set(limits)
    rows = [pair for pair in model.transmission.monitored if Limit.of(*pair) in asked]
    trial.transmission.monitor(rows, model.injection_mw, model.flow)
    program.reprice(np.arange(len(program.cost)), np.zeros(len(program.cost)))
    # Neither lost load nor a broken proxy limit is resource capacity.
    last_resorts = np.concatenate([balance.unserved, balance.excess, trial.bids.overruns.ravel()])
    program.reprice(last_resorts, np.full(len(last_resorts), 1e3))
    least: dict[Limit, float] = {}
    for facility in dict.fromkeys(limit[1:] for limit in limits):
        periods = [limit for limit in limits if limit[1:] == facility]
        overloads = np.array([trial.transmission.shortage[limit][-1] for limit in periods])
        program.reprice(overloads, np.ones(len(overloads)))
        program.solve()
        least.update(zip(periods, program.values[overloads].tolist(), strict=True))
        program.reprice(overloads, np.zeros(len(overloads)))
    return least
