"""Fossil units, offered at their heat rates and each week's fuel prices."""

import polars as pl

from lbmp.errors import InputError
from lbmp.importers.nygrid.source import Model

GAS_SHARE = 0.68
"""Of the model's weekly gas price, at which units offer. Fitted to the day-ahead prices of 1-7 July 2019."""
AVAILABLE_SHARE = 0.8
"""Of each unit's greatest output, for summer ratings and outages. Chosen on the same days."""
TOP_MARKUP = 1.0
"""Added to the price of the top of a unit's range, for duct firing and risk. Chosen on the same days."""
TYPES = ("CC", "ST", "CT")

_GAS = {"A": "A2E", "B": "A2E", "C": "A2E", "D": "A2E", "E": "A2E", "J": "J", "K": "K"}
_PRICES = ("NG_A2E", "NG_F2I", "NG_J", "NG_K", "FO2_UPNY", "FO2_DSNY", "FO6_UPNY", "FO6_DSNY", "coal_NY")
_FUELS = ("Fuel_Type_Primary", "Fuel_Type_Secondary")


def thermal_tables(model: Model, units: pl.DataFrame, hours: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Combustion turbines are Fixed Block Units. A unit with two fuels burns the cheaper."""
    named = units.filter(pl.col("UNIT_TYPE").is_in(TYPES)).with_columns(
        ID=pl.col("resource").str.extract(r"(\([^(]*\))$")
    )
    units = named.join(model.heat_rates().unique("ID", keep="first"), "ID", "left", maintain_order="left")
    # A unit that the workbook lacks has its listed costs, over the fuel price that its like in the zone imply.
    implied = (pl.col("COST_1") / pl.col("heat_1")).median().over("FUEL_TYPE", "GEN_ZONE")
    units = units.with_columns(
        *(pl.col(f"heat_{power}").fill_null(pl.col(f"COST_{power}") / implied) for power in (0, 1)),
        pl.col("Fuel_Type_Primary").fill_null(pl.col("FUEL_TYPE")),
    )
    if len(unknown := units.filter(pl.col("heat_1").is_null())):
        raise InputError(
            f"gen_prop.csv: {name!r} has no heat rate in the thermal workbook" for name in unknown["resource"]
        )
    quick = model.grid("genInfo", ["PTID", "start-time"]).filter(pl.col("start-time") == "10m")["PTID"]
    is_block, ptid = pl.col("UNIT_TYPE") == "CT", pl.col("PTID").cast(pl.Float64, strict=False).cast(pl.Int64)
    max_mw = (AVAILABLE_SHARE * pl.col("PMAX")).round(1)
    units = units.with_columns(
        kind=pl.when(is_block).then(pl.lit("fixed_block")).otherwise(pl.lit("dispatchable")),
        min_mw=pl.when(is_block).then(max_mw).otherwise((AVAILABLE_SHARE * pl.col("PMIN")).round(1)),
        max_mw=max_mw,
        start_minutes=pl.when(is_block).then(
            pl.when(ptid.cast(pl.String).is_in(quick.implode())).then(10).otherwise(30)
        ),
        ptid=pl.when(ptid.is_unique()).then(ptid),
    )
    weekly = _with_fuel_prices(model, units, hours)
    heat_at_minimum = (pl.col("heat_0") + pl.col("heat_1") * pl.col("min_mw")).clip(0)
    heat_rate = pl.when(is_block).then(heat_at_minimum / pl.col("max_mw")).otherwise("heat_1")
    when = "interval_start", "interval_end", "resource"
    return {
        "resources": units.select(
            *("resource", "bus", "kind", "min_mw", "max_mw", "start_minutes", "ptid"),
            ramp_mw_per_min=pl.col("RAMP_AGC").round(3),
            min_run_hours=pl.when(is_block).then(1).otherwise("MIN_UP_TIME"),
            min_down_hours=pl.when(is_block).then(1).otherwise("MIN_DOWN_TIME"),
            startup_cost=pl.col("STARTUP").round(2),
            initially_online=pl.col("UNIT_TYPE") == "CC",
        ),
        "offers": weekly.join(_steps(), how="cross")
        .filter((pl.col("max_mw") > pl.col("min_mw")) | (is_block & (pl.col("share") == 1)))
        .select(
            *when,
            up_to_mw=(pl.col("min_mw") + pl.col("share") * (pl.col("max_mw") - pl.col("min_mw"))).round(3),
            price=(heat_rate * pl.col("fuel") * (1 + pl.col("markup") * ~is_block)).round(2).clip(upper_bound=1000),
        ),
        "commitment_bids": weekly.filter(~is_block).select(
            *when, min_gen_cost=(heat_at_minimum * pl.col("fuel")).round(2)
        ),
    }


def _steps() -> pl.DataFrame:
    """Thirds of the range above the minimum."""
    return pl.DataFrame({"share": [1 / 3, 2 / 3, 1], "markup": [0.0, TOP_MARKUP / 2, TOP_MARKUP]})


def _with_fuel_prices(model: Model, units: pl.DataFrame, hours: pl.DataFrame) -> pl.DataFrame:
    """A row for each unit and week, with `fuel` in $/MMBtu."""
    prices = pl.concat(
        model.series("fuelPriceWeekly", year, (), _PRICES) for year in hours["wall"].dt.year().unique().sort()
    )
    by_week = hours.join_asof(prices.sort("wall"), on="wall", check_sortedness=False).group_by(
        "TimeStamp", *_PRICES, maintain_order=True
    )
    weeks = by_week.agg(pl.col("interval_start").min(), pl.col("interval_end").max())
    rows = weeks.unpivot(_PRICES, index=["interval_start", "interval_end"], variable_name="series", value_name="fuel")
    rows = rows.with_columns(
        pl.col("fuel") * pl.when(pl.col("series").str.starts_with("NG")).then(GAS_SHARE).otherwise(1)
    )
    zone, fuel = pl.col("GEN_ZONE"), pl.col("value")
    region = pl.when(zone.is_in(list("ABCDEF"))).then(pl.lit("_UPNY")).otherwise(pl.lit("_DSNY"))
    series = (
        pl.when(fuel == "NG")
        .then("NG_" + zone.replace_strict(_GAS, default="F2I"))
        .when(fuel == "BIT")
        .then(pl.lit("coal_NY"))
        .otherwise(fuel.replace("KER", "FO2") + region)
    )
    burns = units.unpivot(_FUELS, index=["resource", "GEN_ZONE"]).with_columns(series=series).join(rows, "series")
    cheapest = burns.group_by("resource", "interval_start", "interval_end").agg(pl.col("fuel").min())
    if len(unpriced := units.join(cheapest, "resource", "anti")):
        raise InputError(f"fuelPriceWeekly: no fuel of {name!r} has a price" for name in unpriced["resource"])
    return cheapest.join(units, "resource").sort("interval_start", "resource")
