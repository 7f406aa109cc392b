"""All that one real-time run hands the next."""

from dataclasses import dataclass, field

import numpy as np

from lbmp.market.arrays import Flags, Floats
from lbmp.market.clock import Periods
from lbmp.market.inputs.columns import flags, numbers
from lbmp.market.inputs.day import MarketDay
from lbmp.market.model.problem import Hints, UnitState
from lbmp.market.results.reading import HINTS, read_hints, record_hints
from lbmp.market.results.recorder import everywhere
from lbmp.market.results.report import Report
from lbmp.market.stage import Tables

HANDOFF = ("handoff_units", *HINTS)


@dataclass(frozen=True)
class State:
    """By unit, as the next run posts. An output of NaN is unknown."""

    online: Flags
    hours: Floats
    stored_mwh: Floats
    base_point_mw: Floats
    pricing_base_point_mw: Floats
    hinted: Periods | None = None
    hints: Hints = field(default_factory=Hints)

    @classmethod
    def opening(cls, units: UnitState) -> "State":
        return cls(units.online, units.hours, units.stored_mwh, units.mw, units.mw)

    @property
    def units(self) -> UnitState:
        return UnitState(self.online, self.hours, self.base_point_mw, self.stored_mwh)

    def hints_for(self, periods: Periods) -> Hints:
        """The last run's injections, at the points nearest to these."""
        if self.hinted is None or self.hints.injection_mw is None:
            return self.hints
        nearest = np.minimum(np.searchsorted(self.hinted.ends, periods.ends), len(self.hinted) - 1)
        return Hints(self.hints.injection_mw[nearest], self.hints.constraints)


_COLUMNS = ("hours", "stored_mwh", "base_point_mw", "pricing_base_point_mw")


def record_state(report: Report, state: State) -> None:
    assert state.hinted is not None
    resources, columns = report.day.fleet.names, {name: getattr(state, name) for name in ("online", *_COLUMNS)}
    report.add("handoff_units", everywhere(len(resources)), resource=resources, **columns)
    record_hints(report, report.day.system.grid, state.hinted, state.hints)


def read_state(day: MarketDay, tables: Tables) -> State:
    rows = tables["handoff_units"].sort("resource")
    hinted, hints = read_hints(tables, day.system.grid)
    return State(flags(rows, "online"), **{name: numbers(rows, name) for name in _COLUMNS}, hinted=hinted, hints=hints)
