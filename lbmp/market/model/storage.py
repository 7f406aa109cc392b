"""State of charge, with losses on the way in and out."""

from dataclasses import dataclass

import numpy as np

from lbmp.market.arrays import TOLERANCE_MW, Floats, Ints
from lbmp.market.model import objective
from lbmp.market.model.problem import Problem
from lbmp.market.model.program import Program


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


def add_storage(program: Program, problem: Problem, output: Ints) -> StorageBlock:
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
    stored = program.variables(floor, ceiling)
    before = np.vstack([program.variables(initial, initial), stored[:-1]])
    program.constrain(everywhere, 0, 0, (net, 1), (discharge, -1), (charge, 1), family="storage")
    flows = (charge, -hours * storage.charge_efficiency), (discharge, hours / storage.discharge_efficiency)
    program.constrain(everywhere, 0, 0, (stored, 1), (before, -1), *flows)
    short = program.variables(
        0, storage.final_mwh - np.minimum(floor[-1], 0), storage.final_value * objective.scale(periods)
    )
    program.constrain(storage.final_mwh > 0, storage.final_mwh, np.inf, (stored[-1], 1), (short, 1))
    return StorageBlock(charge, discharge, stored)
