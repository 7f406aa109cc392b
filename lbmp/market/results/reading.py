"""An earlier stage's tables as arrays again."""

import numpy as np
import polars as pl

from lbmp.market.arrays import Floats, Names, names
from lbmp.market.clock import Periods
from lbmp.market.inputs.columns import instants, numbers, positions, texts
from lbmp.market.model.problem import Hints
from lbmp.market.network.grid import Grid
from lbmp.market.network.state import Constraint
from lbmp.market.results.recorder import Recorder, everywhere
from lbmp.market.stage import Tables

HINTS = ("hint_injections", "hint_constraints")


def by_period(rows: pl.DataFrame, periods: Periods, key: str, among: Names, column: str) -> Floats:
    """Period by key; NaN where there is no row."""
    values = np.full((len(periods), len(among)), np.nan)
    period, at = positions(instants(rows, "interval_start"), list(periods.starts)), positions(rows[key], among)
    known = (period >= 0) & (at >= 0)
    values[period[known], at[known]] = numbers(rows, column)[known]
    return values


def record_hints(recorder: Recorder, grid: Grid, periods: Periods, hints: Hints) -> None:
    """All that steers the next solve goes into tables, so that a resumed run equals an unbroken one."""
    assert hints.injection_mw is not None
    recorder.add(
        "hint_injections",
        everywhere(*hints.injection_mw.shape),
        interval_start=periods.starts[:, None],
        interval_end=periods.ends[:, None],
        bus=names(grid.buses),
        mw=hints.injection_mw,
    )
    facility, contingency, direction = np.array(hints.constraints, dtype=np.int64).reshape(-1, 3).T
    recorder.add(
        "hint_constraints",
        everywhere(len(facility)),
        facility=names(grid.facilities)[facility],
        contingency=names([*grid.contingencies, None])[contingency],
        direction=direction,
    )


def read_hints(tables: Tables, grid: Grid) -> tuple[Periods, Hints]:
    injections, rows = (tables[name] for name in HINTS)
    periods = Periods(np.union1d(instants(injections, "interval_start"), instants(injections, "interval_end")))
    injection_mw = np.nan_to_num(by_period(injections, periods, "bus", names(grid.buses), "mw"))
    facility = positions(rows["facility"], grid.facilities)
    contingency = positions(texts(rows, "contingency"), grid.contingencies)
    constraints = map(Constraint, facility.tolist(), contingency.tolist(), rows["direction"].to_list())
    return periods, Hints(injection_mw, tuple(each for each in constraints if each.facility >= 0))
