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
    if rows.is_empty():
        return values
    starts, at = instants(rows, "interval_start"), positions(rows[key], among)
    period, known = np.searchsorted(periods.starts, starts), np.isin(starts, periods.starts) & (at >= 0)
    values[period[known], at[known]] = numbers(rows, column)[known]
    return values


def periods_of(rows: pl.DataFrame) -> Periods:
    edges = np.union1d(instants(rows, "interval_start"), instants(rows, "interval_end"))
    return Periods(edges) if len(edges) else Periods.of(0)


def record_hints(recorder: Recorder, grid: Grid, periods: Periods, hints: Hints, prefix: str = "") -> None:
    """All that steers the next solve goes into tables, so that a resumed run equals an unbroken one."""
    injection_mw = np.zeros((0, len(grid.buses))) if hints.injection_mw is None else hints.injection_mw
    recorder.add(
        prefix + "hint_injections",
        everywhere(*injection_mw.shape),
        interval_start=periods.starts[:, None],
        interval_end=periods.ends[:, None],
        bus=names(grid.buses),
        mw=injection_mw,
    )
    facility, contingency, direction = np.array(hints.constraints, dtype=np.int64).reshape(-1, 3).T
    recorder.add(
        prefix + "hint_constraints",
        everywhere(len(facility)),
        facility=names(grid.facilities)[facility],
        contingency=names([*grid.contingencies, None])[contingency],
        direction=direction,
    )


def read_hints(tables: Tables, grid: Grid, prefix: str = "") -> tuple[Periods, Hints]:
    injections, rows = (tables[prefix + name] for name in HINTS)
    periods = periods_of(injections)
    injection_mw = np.nan_to_num(by_period(injections, periods, "bus", names(grid.buses), "mw"))
    facility = positions(rows["facility"], grid.facilities)
    contingency = positions(texts(rows, "contingency"), grid.contingencies)
    constraints = map(Constraint, facility.tolist(), contingency.tolist(), rows["direction"].to_list())
    return periods, Hints(injection_mw, tuple(each for each in constraints if each.facility >= 0))
