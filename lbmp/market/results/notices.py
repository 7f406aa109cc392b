"""What an operator should be told about a stage's results."""

import polars as pl

from lbmp.market.arrays import Floats
from lbmp.market.inputs.columns import numbers, rows_where, texts
from lbmp.market.inputs.day import MarketDay
from lbmp.market.inputs.fleet import Fleet
from lbmp.market.model.problem import Problem
from lbmp.market.model.solution import Solution
from lbmp.market.results.applied import EX_ANTE, SCARCITY_A, SCARCITY_B
from lbmp.market.settings import Settings
from lbmp.market.stage import Tables
from lbmp.market.tariffs import tariff_in_force

_NOTABLE_MW, _NOTABLE_MWH = 0.001, 0.01


def shortage_notices(tables: Tables, settings: Settings, pass_name: str) -> list[str]:
    def rows(table: str, column: str) -> pl.DataFrame:
        found = rows_where(tables[table], numbers(tables[table], column) > _NOTABLE_MW)
        return rows_where(found, texts(found, "pass_name") == pass_name)

    def extent(found: pl.DataFrame, column: str) -> str:
        first = found["interval_start"].sort().dt.convert_time_zone(settings.timezone)[0]
        count, mw = found["interval_start"].n_unique(), found[column].to_numpy().max()
        return f"up to {mw:,.{1 if mw >= 0.05 else 3}f} MW in {count} interval{'s' * (count > 1)} from {first:%H:%M}"

    notices = [
        f"{label}: {extent(found, column)}"
        for column, label in (("unserved_mw", "UNSERVED ENERGY"), ("excess_mw", "EXCESS ENERGY"))
        if len(found := rows("balance", column))
    ]
    cornered = tables["balance"].filter(
        pl.col("energy_price").abs() >= 0.999 * settings.energy_shortage_cost,
        pl.max_horizontal("unserved_mw", "excess_mw").max().over("interval_start") <= _NOTABLE_MW,
    )
    if len(cornered):
        notices.append(f"SHORTAGE COST posted with supply exactly meeting load: {extent(cornered, 'load_mw')}")
    for table, key, column, label in (
        ("requirement_results", "requirement", "shortage_mw", "is short"),
        ("binding_constraints", "facility", "relaxed_mw", "had its limit raised"),
        ("binding_constraints", "facility", "shortage_mw", "is overloaded at the shortage cost"),
    ):
        if len(notable := rows(table, column)):
            for (name,), found in notable.sort(key).group_by(key, maintain_order=True):
                notices.append(f"{name} {label}: {extent(found, column)}")
    if len(tables.get("proxy_constraints", ())):
        moved = pl.col("net_import_mw").abs() - pl.col("limit_mw")
        overruns = tables["proxy_constraints"].filter(kind="transfer").with_columns(over_mw=moved)
        for (name,), found in overruns.filter(pl.col("over_mw") > _NOTABLE_MW).group_by(
            "facility", maintain_order=True
        ):
            notices.append(f"{name} is over its transfer limit at the shortage cost: {extent(found, 'over_mw')}")
    return notices


def islanding_notices(problem: Problem) -> list[str]:
    names = {name for each in problem.network.configurations for name in each.contingencies.islanding}
    return [f"contingency {name} would island part of the grid, so it is left out" for name in sorted(names)]


def reliability_notices(day: MarketDay, solution: Solution) -> list[str]:
    rules = solution.problem.reliability
    unmet = (solution.problem.units.can_give @ rules.weight.T < rules.needed - _NOTABLE_MW).any(axis=0)
    return [f"reliability rule {name} cannot be met in full" for name in sorted(set(day.reliability.names[unmet]))]


def final_level_notices(fleet: Fleet, stored_mwh: Floats) -> list[str]:
    """`stored_mwh` is by unit, when the final level is due."""
    storage = fleet.storage
    return [
        f"{name} misses its final level: it holds {held:,.2f} MWh of {due:,.2f}"
        for name, held, due in zip(fleet.names[storage.unit], stored_mwh[storage.unit], storage.final_mwh, strict=True)
        if held < due - _NOTABLE_MWH
    ]


def event_notices(tables: Tables, settings: Settings) -> list[str]:
    if not any(len(tables[name]) for name in ("cam_runs", "mitigations", "applied_rules")):
        return []

    def clock(rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(pl.col("interval_start").dt.convert_time_zone(settings.timezone).dt.to_string("%T"))

    dispatch = tariff_in_force(settings).programs.dispatch
    runs = clock(tables["cam_runs"].unique("mode", keep="first", maintain_order=True))
    mitigated = clock(tables["mitigations"].unique("resource", keep="first", maintain_order=True))
    unusual = tables["applied_rules"].filter(pl.col("rule").is_in([SCARCITY_A, SCARCITY_B, EX_ANTE]))
    applied = clock(unusual.unique("rule", keep="first", maintain_order=True))
    return [
        *(f"From {at}. {detail}" for at, detail in applied.select("interval_start", "detail").rows()),
        *(f"{dispatch}-CAM ran in {mode} mode from {at}" for mode, at in runs.select("mode", "interval_start").rows()),
        *(f"{name} is mitigated from {at}" for name, at in mitigated.select("resource", "interval_start").rows()),
    ]
