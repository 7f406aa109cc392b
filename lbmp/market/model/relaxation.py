"""Raising a transmission limit that no available resource capacity can meet (17.1.4)."""

import numpy as np

from lbmp.market.arrays import Floats, Ints
from lbmp.market.model.balance import INCREMENT_MW
from lbmp.market.model.branching import branch_and_bound
from lbmp.market.model.model import Model
from lbmp.market.model.problem import Hints
from lbmp.market.model.slivers import SLIVER_MW
from lbmp.market.model.transmission import Limit

_SHORT_MW = SLIVER_MW
_MODE_NODES = 200
# What a MW costs in the trial, where a MW of overload costs about 1.
_LAST_RESORT, _ALREADY_MET, _CHARGING = 1e3, 1e2, 1e-6


def relax_unattainable_limits(model: Model) -> bool:
    """Raise each such limit to the flow that is achievable, counting the demand curve, plus the tariff's 0.2 MW.

    True if any was raised, and the model must then be settled again.
    """
    headroom_mw, transmission = model.problem.shortage_cost.relaxation_mw, model.transmission
    if headroom_mw is None:
        return False
    suspects, raised = _suspects(model), {}
    for emergency in (False, True):  # the two share a shortage, but each is raised only as far as it needs
        if limits := [limit for limit in suspects if limit.emergency == emergency]:
            for limit, short_mw in _Trial(model, limits).least_overloads().items():
                if short_mw > transmission.relaxed_mw.get(limit, 0) + _SHORT_MW:
                    raised[limit] = short_mw + headroom_mw
    if raised:
        transmission.relax(raised)
    return bool(raised)


def _suspects(model: Model) -> list[Limit]:
    """Limits overloaded at the cap, or met only with the help of unserved or excess energy."""
    values, shortage = model.program.values, model.transmission.shortage
    suspects = {limit for limit, steps in shortage.items() if values[steps[-1]] > _SHORT_MW}
    unbalanced = values[model.balance.unserved] + values[model.balance.excess] > 2 * INCREMENT_MW
    if unbalanced.any():
        binding = model.transmission.binding(model.flow)
        suspects |= {Limit.of(each.period, each.constraint) for each in binding if unbalanced[each.period]}
    return sorted(suspects)


class _Trial:
    """The same market when price is no object."""

    def __init__(self, model: Model, limits: list[Limit]) -> None:
        self._asked, self._model = set(limits), Model(model.problem, Hints(model.injection_mw))
        self._facilities = list(dict.fromkeys(limit[1:] for limit in limits))
        self._modes: Ints | None = None
        self._discharging = model.program.values[model.storage.discharge] > _SHORT_MW
        trial, held = self._model, model.transmission
        trial.losses.pin(np.ones(len(model.injection_mw), dtype=bool), model.injection_mw, model.flow)
        # A facility's other periods are held too, or storage and ramps could seem to help by overloading it then.
        trial.transmission.relaxed_mw = {limit: mw for limit, mw in held.relaxed_mw.items() if limit not in self._asked}
        rows = [pair for pair in held.monitored if Limit.of(*pair)[1:] in self._facilities]
        trial.transmission.monitor(rows, model.injection_mw, model.flow)
        self._reprice(np.arange(len(trial.program.cost)), 0)
        self._reprice(trial.storage.charge, _CHARGING)
        # Neither lost load nor a broken proxy limit is resource capacity.
        for variables in (trial.balance.unserved, trial.balance.excess, trial.bids.overruns):
            self._reprice(variables, _LAST_RESORT)

    def least_overloads(self) -> dict[Limit, float]:
        """The smallest overloads of each facility, taken alone."""
        shortage, hours = self._model.transmission.shortage, self._model.problem.periods.hours
        least: dict[Limit, float] = {}
        for facility in self._facilities:
            limits = [limit for limit in shortage if limit[1:] == facility]
            overloads = np.array([shortage[limit][-1] for limit in limits])
            cost = [hours[each.period] / hours.max() if each in self._asked else _ALREADY_MET for each in limits]
            self._reprice(overloads, np.array(cost))
            found = zip(limits, self._solved()[overloads].tolist(), strict=True)
            least.update((limit, mw) for limit, mw in found if limit in self._asked)
            self._reprice(overloads, 0)
        return least

    def _solved(self) -> Floats:
        """The least-cost values at which no storage unit both charges and discharges."""
        program, storage = self._model.program, self._model.storage
        program.solve()
        if not storage.wastes(program.values):
            return program.values
        if self._modes is None:
            self._modes = storage.add_modes(program)
        modes, start = self._modes, self._discharging.astype(np.float64)
        bounds = program.lower[modes], program.upper[modes]
        values, _ = branch_and_bound(
            program, modes, np.ones(modes.shape), bounds, gap=1e-4, nodes=_MODE_NODES, start=start
        )
        return program.values if values is None else values

    def _reprice(self, variables: Ints, cost: Floats | float) -> None:
        self._model.program.reprice(variables, cost * np.ones(variables.shape))
