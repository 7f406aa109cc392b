"""State of charge, with losses on the way in and out."""

from dataclasses import dataclass

import numpy as np

from lbmp.market.arrays import TOLERANCE_MW, Floats, Ints
from lbmp.market.model import objective
from lbmp.market.model.problem import REGULATION, Level, Problem
from lbmp.market.model.program import Program

SUSTAINED_HOURS = 1.0
"""How long a store must be able to keep up its operating reserve."""


@dataclass(frozen=True)
class StorageBlock:
    charge: Ints
    discharge: Ints
    stored: Ints

    def wastes(self, values: Floats) -> bool:
        """Whether a unit charges and discharges at once, which burns energy and pays at negative prices."""
        return bool((np.minimum(values[self.charge], values[self.discharge]) > 100 * TOLERANCE_MW).any())

    def add_modes(self, program: Program) -> Ints:
        """Binaries that allow one direction in each period. Few solves need them, so they come on demand."""
        most_in, most_out = program.upper[self.charge], program.upper[self.discharge]
        either = (most_in > 0) & (most_out > 0)
        discharging = program.variables(0, either)
        program.constrain(either, -np.inf, 0, (self.discharge, 1), (discharging, -most_out))
        program.constrain(either, -np.inf, most_in, (self.charge, 1), (discharging, most_in))
        return discharging


def add_storage(program: Program, problem: Problem, output: Ints, reserve: Ints) -> StorageBlock:
    storage, periods = problem.storage, problem.periods
    net = output[:, storage.unit]
    if not net.size:
        return StorageBlock(net, net, net)
    hours, everywhere = periods.hours[:, None], np.ones(net.shape, dtype=bool)
    wear = objective.TIE_BREAK * objective.weights(periods)[:, None]
    least, most = program.lower[net], program.upper[net]
    charge, discharge = program.variables(0, np.maximum(-least, 0), wear), program.variables(0, np.maximum(most, 0))
    initial = problem.units.initial.stored_mwh[storage.unit]

    def gained(mw: Floats) -> Floats:
        return -np.where(mw > 0, mw / storage.discharge_efficiency, mw * storage.charge_efficiency) * hours

    # An output that is forced on the unit outranks the limits of its store.
    floor, ceiling = np.empty(net.shape), np.empty(net.shape)
    emptiest = fullest = initial
    for t, (slowest, fastest) in enumerate(zip(gained(most), gained(least), strict=True)):
        floor[t] = np.minimum(storage.min_mwh, fullest + fastest)
        ceiling[t] = np.maximum(storage.max_mwh, emptiest + slowest)
        emptiest, fullest = np.maximum(floor[t], emptiest + slowest), np.minimum(ceiling[t], fullest + fastest)
    # At equal prices it charges sooner and discharges later. This reward is less than the wear, so it starts no cycle.
    stored = program.variables(floor, ceiling, -wear / periods.hours.sum() / 2)
    before = np.vstack([program.variables(initial, initial), stored[:-1]])
    program.constrain(everywhere, 0, 0, (net, 1), (discharge, -1), (charge, 1), family="storage")
    flows = (charge, -hours * storage.charge_efficiency), (discharge, hours / storage.discharge_efficiency)
    program.constrain(everywhere, 0, 0, (stored, 1), (before, -1), *flows)
    for level in (Level(int(periods.edges[-1]), storage.final_mwh, storage.final_value), storage.deadline):
        if level:
            _add_level(program, problem, level, np.vstack([before[:1], stored]))

    operating = reserve[:, storage.unit, REGULATION + 1 :]
    # Charging that it would stop counts in full. A store that is forced below its minimum has nothing more to give.
    per_mwh = storage.discharge_efficiency / SUSTAINED_HOURS
    lowest_mwh = np.minimum(storage.min_mwh, np.minimum(program.lower[before], floor))
    terms = (operating, 1), (charge, -1), (discharge, hours / SUSTAINED_HOURS), (before, -per_mwh)
    holds = np.asarray(program.is_free(operating).any(axis=-1))
    program.constrain(holds, -np.inf, -per_mwh * lowest_mwh, *terms)
    return StorageBlock(charge, discharge, stored)


def _add_level(program: Program, problem: Problem, level: Level, stored: Ints) -> None:
    """`stored` is at each edge of the periods; between two edges a store fills evenly."""
    edges = problem.periods.edges
    after = int(np.clip(np.searchsorted(edges, level.at), 1, len(edges) - 1))
    share = (level.at - edges[after - 1]) / (edges[after] - edges[after - 1])
    most_mwh = np.maximum(level.mwh - np.minimum(program.lower[stored].min(axis=0), 0), 0)
    short = program.variables(0, most_mwh, level.value * objective.scale(problem.periods))
    terms = (stored[after], share), (stored[after - 1], 1 - share), (short, 1)
    program.constrain(level.mwh > 0, level.mwh, np.inf, *terms)
