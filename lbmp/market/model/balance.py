"""Supply meets load and losses in every period, with unserved or excess energy as the last resort."""

import numpy as np

from lbmp.market.arrays import Floats, Ints
from lbmp.market.model import objective
from lbmp.market.model.problem import Problem
from lbmp.market.model.program import Program
from lbmp.market.network.locations import NOWHERE

INCREMENT_MW = 2e-5
"""Added to the load, so that where it ends exactly on an offer step the price is that of the next MW (17.1)."""

FURTHER_MW = 2e-6
"""Added again where transactions are fixed, since one that was marginal has taken up the first increment."""

_PLENTY_MW = 1e7
_DRIFT_MW = 2e-4


class Balance:
    """The balance rows, and the map from the variables that inject power to the buses.

    Unserved energy is shed from all loads in proportion and excess is taken from the units' minimums, so that
    neither makes flows that hang on the choice of reference bus.
    """

    def __init__(self, program: Program, problem: Problem, output: Ints, schedule: Ints) -> None:
        self._program, self._locations = program, problem.locations
        units, bids, periods = problem.units, problem.bids, len(problem.periods)
        cost = problem.settings.energy_shortage_cost * objective.weights(problem.periods)
        self.unserved, self.excess = program.variables(0, np.full((2, periods), _PLENTY_MW), cost)
        lossy = problem.network.grid.is_lossy
        self.losses = program.variables(-_PLENTY_MW * lossy, np.full(periods, _PLENTY_MW * lossy))
        self.injectors = np.column_stack([output, schedule, self.unserved, self.excess])
        self._source = np.concatenate([units.bus, bids.source])
        self._sink = np.concatenate([np.full(len(units.bus), NOWHERE), bids.sink])

        load = self._locations.spread_load(problem.load_mw)
        self._shed = _shares(load, np.eye(1, load.shape[1], problem.network.grid.reference))
        minimums = np.zeros((periods, len(self._source)))
        minimums[:, : len(units.bus)] = np.maximum(program.lower[output], units.min_mw * units.may_run)
        self._spilt = _shares(self._at_buses(minimums), self._shed)
        increment_mw = INCREMENT_MW + FURTHER_MW * problem.follows_schedule
        self.fixed_mw = problem.expected_flows.injection_mw(load.shape[1]) - load - increment_mw * self._shed
        self._demand = -self.fixed_mw.sum(axis=1)
        self._net = np.concatenate([1.0 * (self._source != NOWHERE) - (self._sink != NOWHERE), [1, -1]])
        terms = (self.injectors, self._net), (self.losses, -1)
        self.rows = program.constrain(np.ones(periods, dtype=bool), self._demand, self._demand, *terms, keep=True)

    def coefficients(self, bus_factors: Floats, periods: Ints) -> Floats:
        """Factors given by bus, for each injecting variable of each row's period."""
        located = self._locations.at_locations(bus_factors, periods)
        shed, spilt = ((share[periods] * bus_factors).sum(axis=1) for share in (self._shed, self._spilt))
        return np.column_stack([located[:, self._source] - located[:, self._sink], shed, -spilt])

    def injection_mw(self, values: Floats) -> Floats:
        """The net injection at each bus."""
        mw = values[self.injectors]
        return self.scheduled_mw(mw[:, :-2]) + mw[:, -2:-1] * self._shed - mw[:, -1:] * self._spilt

    def scheduled_mw(self, mw: Floats) -> Floats:
        """The same, given what the units and then the bids inject."""
        return self.fixed_mw + self._at_buses(mw)

    def directions(self, periods: Ints, injectors: Ints) -> Floats:
        """By bus: where a MW enters from each of these units and bids, in its period."""
        located, each = np.zeros((len(injectors), self._locations.count)), np.arange(len(injectors))
        located[each, self._source[injectors]] += 1
        located[each, self._sink[injectors]] -= 1
        return self._locations.spread(located, periods)

    def has_drifted(self) -> bool:
        """Whether the last solve misses the balance. Nearly parallel loss tangents can make HiGHS do so unawares."""
        values = self._program.values
        return bool(np.abs(values[self.injectors] @ self._net - values[self.losses] - self._demand).max() > _DRIFT_MW)

    def price_the_last_mw(self) -> bool:
        """Where supply meets the load exactly and has no next MW, price the last one: nothing is short."""
        program = self._program
        unserved = program.values[self.unserved]
        room = (program.values - program.lower)[self.injectors[:, :-2]].sum(axis=1) > 3 * INCREMENT_MW
        exact = (unserved > INCREMENT_MW / 2) & (unserved < 1.5 * INCREMENT_MW) & room
        if exact.any():
            self._demand[exact] -= 2 * INCREMENT_MW
            program.bound_rows(self.rows[exact], self._demand[exact], self._demand[exact])
        return bool(exact.any())

    def _at_buses(self, mw: Floats) -> Floats:
        count = self._locations.count
        offsets = count * np.arange(len(mw))[:, None]
        source, sink = ((offsets + ends % count).ravel() for ends in (self._source, self._sink))
        located = np.bincount(source, mw.ravel(), count * len(mw)) - np.bincount(sink, mw.ravel(), count * len(mw))
        return self._locations.spread(located.reshape(len(mw), count).astype(np.float64))


def _shares(mw: Floats, otherwise: Floats) -> Floats:
    positive = np.maximum(mw, 0)
    total = positive.sum(axis=1, keepdims=True)
    return np.where(total > 0, positive / np.maximum(total, 1e-12), otherwise)
