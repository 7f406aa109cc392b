"""RTS-GMLC's generators as resources, offers and start-up costs."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from lbmp.errors import InputError
from lbmp.importers.rts_gmlc.source import read_table

THERMAL = ("CC", "CT", "NUCLEAR", "STEAM")
SELF_SCHEDULED = ("HYDRO", "ROR", "RTPV")
CURTAILABLE = ("CSP", "PV", "WIND")
STORAGE = ("STORAGE",)
LEFT_OUT = ("SYNC_COND",)
START_MINUTES = {"Oil CT": 10.0, "Gas CT": 30.0}
HEAT_RATE_STEPS = (1, 2, 3, 4)
# The source's mark for a start-up time that does not apply.
NEVER_HOURS = 9999

RESOURCE = pl.col("GEN UID").alias("resource")
UNIT_TYPE = pl.col("Unit Type")


@dataclass(frozen=True)
class Fleet:
    """The rows of gen.csv, by how each unit takes part in the market."""

    thermal: pl.DataFrame
    self_scheduled: pl.DataFrame
    curtailable: pl.DataFrame
    storage: pl.DataFrame
    left_out: pl.DataFrame


def read_fleet(root: Path) -> Fleet:
    units = read_table(
        root,
        "gen.csv",
        ["GEN UID", "Bus ID", "Unit Type", "Category"],
        [
            *("PMax MW", "PMin MW", "Min Down Time Hr", "Min Up Time Hr", "Ramp Rate MW/Min"),
            *("Start Time Cold Hr", "Start Time Warm Hr", "Non Fuel Start Cost $"),
            *("Start Heat Cold MBTU", "Start Heat Warm MBTU", "Start Heat Hot MBTU"),
            *("Fuel Price $/MMBTU", "HR_avg_0", "VOM", "Pump Load MW", "Storage Roundtrip Efficiency"),
        ],
        [f"{column}_{step}" for column in ("Output_pct", "HR_incr") for step in HEAT_RATE_STEPS],
    )
    groups = (THERMAL, SELF_SCHEDULED, CURTAILABLE, STORAGE, LEFT_OUT)
    unknown = units.with_row_index("row", 2).filter(~UNIT_TYPE.is_in([name for group in groups for name in group]))
    if not unknown.is_empty():
        rows = unknown.select("row", "Unit Type").iter_rows()
        raise InputError(f"gen.csv, row {row}: unknown unit type {name!r}" for row, name in rows)
    return Fleet(*(units.filter(UNIT_TYPE.is_in(group)) for group in groups))


def resources(fleet: Fleet) -> pl.DataFrame:
    shared = (RESOURCE, pl.col("Bus ID").alias("bus"), pl.col("PMax MW").alias("max_mw"))
    thermal = fleet.thermal.select(
        *shared,
        kind=pl.lit("dispatchable"),
        min_mw="PMin MW",
        ramp_mw_per_min="Ramp Rate MW/Min",
        start_minutes=pl.col("Category").replace_strict(START_MINUTES, default=None, return_dtype=pl.Float64),
        min_run_hours="Min Up Time Hr",
        min_down_hours="Min Down Time Hr",
        startup_cost=_earliest_start_cost(),
        min_gen_cost=(_energy_price("HR_avg_0") * pl.col("PMin MW")).round(2),
        initially_online=True,
    )
    self_scheduled = fleet.self_scheduled.select(
        *shared,
        kind=pl.lit("dispatchable"),
        min_mw=0.0,
        bid_mode=pl.lit("self_fixed"),
    )
    curtailable = fleet.curtailable.select(
        *shared, kind=pl.when(UNIT_TYPE == "WIND").then(pl.lit("wind")).otherwise(pl.lit("solar")), min_mw=0.0
    )
    stores = fleet.storage.select(*shared, kind=pl.lit("storage"), min_mw=-pl.col("Pump Load MW"))
    return pl.concat([thermal, self_scheduled, curtailable, stores], how="diagonal")


def offers(fleet: Fleet) -> pl.DataFrame:
    """Each heat-rate segment at its fuel and variable cost; wind, solar and storage at no cost."""
    steps = [
        fleet.thermal.filter(pl.col(f"Output_pct_{step}").is_not_null()).select(
            RESOURCE,
            up_to_mw=(pl.col(f"Output_pct_{step}") * pl.col("PMax MW")).round(3),
            price=_energy_price(f"HR_incr_{step}").round(2),
        )
        for step in HEAT_RATE_STEPS
    ]
    free = pl.concat([fleet.curtailable, fleet.storage], how="diagonal").select(RESOURCE, up_to_mw="PMax MW", price=0.0)
    return pl.concat([*steps, free]).sort("resource", "up_to_mw")


def storage(root: Path, fleet: Fleet) -> pl.DataFrame:
    """Each head reservoir, which must end the day as full as it began. The round trip's loss is taken on charging."""
    volumes = read_table(root, "storage.csv", ["GEN UID", "position"], ["Max Volume GWh", "Initial Volume GWh"])
    return fleet.storage.join(volumes.filter(position="head"), on="GEN UID").select(
        RESOURCE,
        capacity_mwh=1000 * pl.col("Max Volume GWh"),
        initial_mwh=1000 * pl.col("Initial Volume GWh"),
        final_mwh=1000 * pl.col("Initial Volume GWh"),
        charge_efficiency=pl.col("Storage Roundtrip Efficiency") / 100,
    )


def startup_costs(fleet: Fleet) -> pl.DataFrame:
    """The warm and cold tiers that begin after a unit's minimum down time."""
    tiers = [
        fleet.thermal.select(
            RESOURCE, "Min Down Time Hr", hours_offline=f"Start Time {state} Hr", cost=_start_cost(state)
        )
        for state in ("Warm", "Cold")
    ]
    return (
        pl.concat(tiers)
        .filter(pl.col("hours_offline").is_between(pl.col("Min Down Time Hr"), NEVER_HOURS, closed="none"))
        .unique(["resource", "hours_offline"], keep="last")
        .drop("Min Down Time Hr")
        .sort("resource", "hours_offline")
    )


def _energy_price(heat_rate: str) -> pl.Expr:
    """$/MWh from a heat rate in Btu/kWh."""
    return pl.col(heat_rate) / 1000 * pl.col("Fuel Price $/MMBTU") + pl.col("VOM")


def _start_cost(state: str) -> pl.Expr:
    fuel = pl.col(f"Start Heat {state} MBTU") * pl.col("Fuel Price $/MMBTU")
    return (fuel + pl.col("Non Fuel Start Cost $")).round(2)


def _earliest_start_cost() -> pl.Expr:
    """The cost of a start as soon as the minimum down time allows. A unit without tiers always starts cold."""
    down, cold = pl.col("Min Down Time Hr"), pl.col("Start Time Cold Hr")
    return (
        pl.when((cold <= down) | (cold >= NEVER_HOURS))
        .then(_start_cost("Cold"))
        .when(pl.col("Start Time Warm Hr") <= down)
        .then(_start_cost("Warm"))
        .otherwise(_start_cost("Hot"))
    )
