"""Checks that the grid hangs together, and that load has somewhere to go."""

from collections.abc import Mapping

import numpy as np
import polars as pl
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from lbmp.files.intervals import END, START
from lbmp.files.problems import Problems, suggestion
from lbmp.market.settings import Settings

Tables = Mapping[str, pl.DataFrame]


def check_network(tables: Tables, settings: Settings, problems: Problems) -> None:
    buses = tables["buses"]
    if not problems.intact("buses", "reference_bus"):
        return
    if settings.reference_bus not in buses["bus"]:
        hint = suggestion(settings.reference_bus, buses["bus"])
        problems.errors.append(f"case.toml: reference_bus {settings.reference_bus!r} is not in buses{hint}")
        return
    # The tie weights of 16.1.6.5 would not sum to one.
    external = buses.filter(pl.col("external"), bus=settings.reference_bus)
    problems.refuse(external, "bus {bus!r} is external, so it cannot be reference_bus; choose one inside the area")
    if buses.height > 1 and problems.intact("branches"):
        _check_islands(tables, settings.reference_bus, problems)


def check_load_zones(tables: Tables, problems: Problems) -> None:
    if not problems.intact("buses", "bus_loads"):
        return
    buses = tables["buses"]
    loaded = tables["bus_loads"].filter(pl.col("mw") > 0)["bus"].unique()
    weighted = buses.filter(pl.col("load_weight").ne_missing(0) | pl.col("bus").is_in(loaded.implode()))
    empty = set(buses["zone"]) - set(weighted["zone"])
    for name in ("load_bids", "load_forecast", "load_actual", "virtual_bids") if empty else ():
        rows = tables[name].filter(pl.col("zone").is_in(empty), pl.col("mw") != 0).unique("zone", maintain_order=True)
        problems.refuse(rows, "zone {zone!r} has no bus with a load_weight or bus_loads, so it can take no load")


def _check_islands(tables: Tables, reference_bus: str, problems: Problems) -> None:
    buses, outages = tables["buses"].unique("bus", keep="first", maintain_order=True), tables["outages"]
    index = {bus: at for at, bus in enumerate(buses["bus"])}
    ends = pl.col("from_bus", "to_bus").replace_strict(index, default=None, return_dtype=pl.Int64)
    branches = tables["branches"].select("branch", ends)
    if branches.drop_nulls().height < branches.height:
        return  # An unknown bus has been reported, and may be the very link that is missing.

    def cut_off(in_service: pl.DataFrame) -> pl.DataFrame:
        links = in_service["from_bus"].to_numpy(), in_service["to_bus"].to_numpy()
        graph = coo_array((np.ones(in_service.height), links), shape=(len(index), len(index)))
        _, island = connected_components(graph, directed=False)
        return buses.filter(pl.Series(island != island[index[reference_bus]]))

    if problems.refuse(
        cut_off(branches), "bus {bus!r} is cut off from the grid: no branches link it to the reference bus"
    ):
        return
    splits, seen = [], set()
    for moment in outages["interval_start"].unique().sort():
        out = outages.filter(START.le(moment), END.gt(moment))
        names = frozenset(out["branch"].drop_nulls())
        if names not in seen and (lost := cut_off(branches.remove(pl.col("branch").is_in(names)))).height:
            splits.append(out.filter(START.eq(moment)).tail(1).with_columns(bus=pl.lit(lost["bus"][0])))
        seen.add(names)
    if splits:
        problems.refuse(pl.concat(splits), "with the outages at {interval_start}, bus {bus!r} is cut off from the grid")
