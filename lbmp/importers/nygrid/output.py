"""Nuclear, hydro, wind and other units, offered up to what they really produced."""

import polars as pl

from lbmp.errors import InputError
from lbmp.importers.nygrid.source import Model

_CATEGORIES = {
    "NU": ("Nuclear",),
    "HY": ("Hydro",),
    "WT": ("Wind",),
    "Other": ("Other Renewables", "Other Fossil Fuels"),
}
_REACTORS = ("FitzPatrick", "Ginna", "IndianPoint2", "IndianPoint3", "NineMilePoint1", "NineMilePoint2")
# The order in which they give way when there is too much.
_PRICE = {"HY": 0.0, "Other": -1.0, "WT": -10.0, "NU": -50.0}
_NIAGARA, _ST_LAWRENCE = "Niagara", "St Lawrence"


def fuel_mix(model: Model, hours: pl.DataFrame) -> pl.DataFrame:
    """Each hour's output by fuel category. The source has one row for the two hours that share a time in autumn."""
    years = hours["wall"].dt.year().unique().sort()
    mix = pl.concat(model.series("fuelmixHourly", year, ["FuelCategory"], ["GenMW"]) for year in years)
    if len(absent := hours.join(mix, "wall", "anti")):
        raise InputError(f"fuelmixHourly: there is no row for {absent['wall'][0]:%Y-%m-%d %H:%M}")
    return hours.join(mix, "wall")


def output_tables(model: Model, units: pl.DataFrame, mix: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Each category's hourly output is shared among its units: by daily or monthly output if known, else by size."""
    units = units.with_columns(pl.col("UNIT_TYPE").replace("PV", "Other")).filter(
        pl.col("UNIT_TYPE").is_in(list(_PRICE))
    )
    types = {category: kind for kind, categories in _CATEGORIES.items() for category in categories}
    made = mix.group_by("interval_start", "interval_end", "wall", UNIT_TYPE=pl.col("FuelCategory").replace(types))
    rows = made.agg(pl.col("GenMW").sum()).join(units, "UNIT_TYPE")
    rows = pl.concat(_weighted(model, year, part) for (year,), part in rows.group_by(pl.col("wall").dt.year()))
    alike = "interval_start", "UNIT_TYPE"
    rest_mw = (pl.col("GenMW") - pl.col("steady_mw").sum().over(alike)).clip(0)
    mw = pl.col("steady_mw") + rest_mw * (pl.col("weight") / pl.col("weight").sum().over(alike)).fill_nan(0)
    available = rows.select("interval_start", "interval_end", "resource", mw=mw.round(1)).sort(
        "interval_start", "resource"
    )
    units = units.join(available.group_by("resource").agg(pl.col("mw").max()), "resource", maintain_order="left")
    units = units.with_columns(max_mw=pl.max_horizontal("PMAX", "mw"))
    kind = pl.when(pl.col("UNIT_TYPE") == "WT").then(pl.lit("wind")).otherwise(pl.lit("dispatchable"))
    return {
        "resources": units.select("resource", "bus", "max_mw", kind=kind, min_mw=0.0),
        "offers": units.select("resource", up_to_mw="max_mw", price=pl.col("UNIT_TYPE").replace_strict(_PRICE)),
        "availability": available,
    }


def _weighted(model: Model, year: int, rows: pl.DataFrame) -> pl.DataFrame:
    """St. Lawrence runs at its monthly mean. Niagara and the small plants share the rest of the hydro."""
    daily = model.series("nuclearGenDaily", year, (), [f"{name}Gen" for name in _REACTORS]).drop("TimeStamp")
    monthly = model.series("hydroGenMonthly", year, (), ["rmnCF", "stlCF"]).drop("TimeStamp")
    for table, every in ((daily, "1d"), (monthly, "1mo")):
        rows = rows.join(
            table.rename({"wall": "since"}), left_on=pl.col("wall").dt.truncate(every), right_on="since"
        ).drop("since")
    name, size = pl.col("resource"), pl.col("PMAX")
    reactor = pl.coalesce(
        pl.when(name.str.replace_all(" ", "").str.contains(each)).then(f"{each}Gen") for each in _REACTORS
    )
    is_hydro, is_niagara, is_steady = (
        pl.col("UNIT_TYPE") == "HY",
        name.str.contains(_NIAGARA),
        name.str.contains(_ST_LAWRENCE),
    )
    rows = rows.with_columns(steady_mw=is_steady * size * pl.col("stlCF"), known_mw=is_niagara * size * pl.col("rmnCF"))
    month, hour = ("UNIT_TYPE", pl.col("wall").dt.month()), ("UNIT_TYPE", "interval_start")
    small_mw = (
        (pl.col("GenMW") - (pl.col("steady_mw") + pl.col("known_mw")).sum().over(hour)).mean().over(month).clip(0)
    )
    small = size * (~is_niagara & ~is_steady)
    hydro = pl.col("known_mw") + small_mw * small / small.sum().over(hour)
    return rows.with_columns(weight=pl.when(is_hydro).then(hydro).otherwise(pl.coalesce(reactor, size)))


def storage_tables(model: Model) -> dict[str, pl.DataFrame]:
    numbers = ["STATUS", "CRG_MAX", "DIS_MAX", "CRG_EFF", "DIS_EFF", "SOC_MIN", "SOC_MAX", "SOC_INI", "SOC_TGT"]
    rows = model.grid("esr_prop", ["ESR_NAME", "ESR_BUS"], [f"ESR_{name}" for name in numbers])
    rows = rows.filter(pl.col("ESR_STATUS") > 0).rename({"ESR_NAME": "resource"})
    return {
        "resources": rows.select(
            "resource", bus="ESR_BUS", kind=pl.lit("storage"), min_mw=-pl.col("ESR_CRG_MAX"), max_mw="ESR_DIS_MAX"
        ),
        "offers": rows.select("resource", up_to_mw="ESR_DIS_MAX", price=0.0),
        "storage": rows.select(
            "resource",
            capacity_mwh="ESR_SOC_MAX",
            min_mwh="ESR_SOC_MIN",
            initial_mwh="ESR_SOC_INI",
            final_mwh="ESR_SOC_TGT",
            charge_efficiency="ESR_CRG_EFF",
            discharge_efficiency="ESR_DIS_EFF",
        ),
    }
