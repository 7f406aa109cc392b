"""Identical units at one bus, committed as one (Knueven, Ostrowski and Watson, 2018).

A group of k is one unit k times the size, whose commitment moves in steps of 1/k, so the search has no symmetry to
wade through. Units whose ramps can bind stay apart: in a group, one could lend its ramp to another.
"""

from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.model.curves import Curves
from lbmp.market.model.problem import Problem, Reserves, Units, UnitState

_Record = TypeVar("_Record", Units, UnitState, Curves, Reserves)
_BY_UNIT_FIRST = ("startup_tier_hours",)
_NOT_BY_UNIT = ("counts", "step_mw", "step_price")
_EPSILON_HOURS = 1e-6


class Twins:
    def __init__(self, problem: Problem) -> None:
        self._problem, units = problem, problem.units
        initial, count = units.initial, len(units.bus)
        # Obligations are already in must_run and may_run, so a unit's history matters only for its start-up tier.
        hours = np.where(initial.online, 0, np.minimum(initial.hours, units.startup_tier_hours.max(axis=1)))
        records = units, replace(initial, hours=hours), units.curves, problem.reserves
        traits = [np.moveaxis(values, axis, 0) for record in records for _, values, axis in _by_unit(record)]
        ramped = np.minimum(units.ramp_up_mw, units.ramp_down_mw) < units.max_mw - units.min_mw
        traits += [problem.reliability.weight.T, np.where(units.undecided & ~ramped.any(axis=0), -1, np.arange(count))]
        rows = np.hstack([each.reshape(count, -1) for each in traits], dtype=np.float64)
        seen: dict[bytes, int] = {}
        self._group = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in rows])
        _, self._first, self.size = np.unique(self._group, return_index=True, return_counts=True)

    def merged(self) -> Problem:
        problem, units = self._problem, self._problem.units
        return replace(
            problem,
            units=replace(self._scaled(units), initial=self._scaled(units.initial), curves=self._scaled(units.curves)),
            reserves=self._scaled(problem.reserves),
            storage=replace(problem.storage, unit=self._group[problem.storage.unit]),
            reliability=replace(problem.reliability, weight=problem.reliability.weight[:, self._first] * self.size),
        )

    def shares(self, online: Flags) -> Floats:
        """The share of each group that is online."""
        return np.asarray(
            online @ np.equal.outer(self._group, np.arange(len(self.size))).astype(np.float64) / self.size
        )

    def apart(self, shares: Floats) -> Flags:
        """Of the units that are free to change, the last to start stops first, and the last to stop starts first."""
        counts = np.rint(shares * self.size).astype(np.int64)
        online = counts[:, self._group] > 0
        for group in np.flatnonzero(self.size > 1):
            members = np.flatnonzero(self._group == group)
            online[:, members] = self._take_turns(members, counts[:, group])
        return np.asarray(online)

    def _take_turns(self, members: Ints, counts: Ints) -> Flags:
        units, online = self._problem.units, np.empty((len(counts), len(members)), dtype=bool)
        was_on, hours = units.initial.online[members], units.initial.hours[members]
        for period, (count, length) in enumerate(zip(counts, self._problem.periods.hours, strict=True)):
            free = hours + _EPSILON_HOURS >= np.where(
                was_on, units.min_run_hours[members], units.min_down_hours[members]
            )
            order = np.lexsort((np.where(was_on, -hours, hours), was_on == free, ~was_on))
            on = online[period] = np.argsort(order) < count
            was_on, hours = on, np.where(on == was_on, hours, 0) + length
        return online

    def _scaled(self, record: _Record) -> _Record:
        changes: dict[str, Any] = {}
        for name, values, axis in _by_unit(record):
            size = self.size.reshape(-1, *[1] * (values.ndim - axis - 1))
            kept = values.take(self._first, axis)
            changes[name] = kept * size if name.endswith(("mw", "cost")) else kept
        return replace(record, **changes)


def _by_unit(record: Units | UnitState | Curves | Reserves) -> list[tuple[str, NDArray[Any], int]]:
    """Each array that describes the units, with its unit axis."""
    named = ((field.name, getattr(record, field.name)) for field in fields(record))
    return [
        (name, values, 0 if values.ndim == 1 or name in _BY_UNIT_FIRST else 1)
        for name, values in named
        if isinstance(values, np.ndarray) and name not in _NOT_BY_UNIT
    ]
