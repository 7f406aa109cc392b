"""Proxy buses, and what is offered at them."""

from datetime import timedelta

import polars as pl

from lbmp.importers.nygrid.posted import INTERVAL, LOSS_SHARE, Postings, hourly_mean
from lbmp.market.tariffs.new_york import EXTERNAL_ZONE_PTIDS

BORDER = "ALL NEIGHBOURS"
_AREAS = {"HQ": "HQ", "NE": "NPX", "IESO": "OH", "PJM": "PJM"}
# The model's import units that stand for one of NYISO's proxy buses: its name, PTID, class and external zone.
_KNOWN = pl.DataFrame(
    [
        ("HQ_NY", "HQ_GEN_IMPORT", 323601, "general", "HQ"),
        ("PJM_ZG", "PJM_GEN_KEYSTONE", 24065, "general", "PJM"),
        ("PJM_NEPTUNE", "PJM_GEN_NEPTUNE_PROXY", 323594, "scheduled_line", None),
        ("PJM_VFT", "PJM_GEN_VFT_PROXY", 323633, "scheduled_line", None),
        ("NE_ZG", "N.E._GEN_SANDY PD", 24062, "general", "NPX"),
        ("NE_CSC", "NPX_GEN_CSC", 323557, "scheduled_line", None),
        ("IESO_ZA1", "O.H._GEN_BRUCE", 24063, "general", "OH"),
    ],
    ["name", "proxy", "ptid", "rule", "external_zone"],
    orient="row",
)


def proxies(units: pl.DataFrame) -> pl.DataFrame:
    name = pl.col("resource").str.strip_prefix("Import_")
    rows = units.filter(UNIT_TYPE="Import").with_columns(name=name).join(_KNOWN, "name", "left", maintain_order="left")
    return rows.select(
        *("bus", "ptid", "external_zone", "COST_1", "RAMP_AGC"),
        proxy=pl.coalesce("proxy", "name"),
        area=pl.col("name").str.extract("^([^_]+)").replace(_AREAS),
        scheduling=pl.lit("hourly"),
        rule=pl.col("rule").fill_null("general"),
        import_limit_mw="PMAX",
        export_limit_mw=pl.col("PMIN").abs(),
        interface=pl.lit(BORDER),
    )


def as_they_flowed(buses: pl.DataFrame, loads: dict[str, pl.DataFrame], mix: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Each hour's real net import, which is load less generation, is offered below any New York price.

    The model's import costs, less the lowest of them, decide only where it enters. Net virtual supply stands for power
    that came only in real time, so day-ahead imports are less by its mean over the day, or it would count twice.
    """
    load = hourly_mean(loads["load_actual"], "mw", "zone").group_by("interval_start").agg(pl.col("mw").sum())
    signed_mw = pl.when(side="supply").then("mw").otherwise(-pl.col("mw"))
    virtual = loads["virtual_bids"].group_by("interval_start").agg(virtual_mw=signed_mw.sum())
    hours = mix.group_by(*INTERVAL, "wall").agg(pl.col("GenMW").sum()).join(load, "interval_start")
    real_mw = pl.col("mw") / (1 - LOSS_SHARE) - pl.col("GenMW")
    days_virtual_mw = pl.col("virtual_mw").fill_null(0).mean().over(pl.col("wall").dt.date())
    limits = hours.join(virtual, "interval_start", "left").select(*INTERVAL, DA=real_mw - days_virtual_mw, RT=real_mw)
    limits = limits.unpivot(index=INTERVAL, variable_name="market").sort("interval_start", "market")
    whole = mix.select(pl.col("interval_start").min(), pl.col("interval_end").max())
    offers = buses.join(whole, how="cross").with_columns(price=pl.col("COST_1") - pl.col("COST_1").min())
    return {
        "transactions": _bids(offers, "import"),
        "interchange_limits": limits.select(
            *INTERVAL, "market", interface=pl.lit(BORDER), import_limit_mw=pl.col("value").clip(0).round()
        ),
    }


def at_posted_prices(buses: pl.DataFrame, postings: Postings) -> dict[str, pl.DataFrame]:
    """Each neighbour sells and buys at its external zone's posted price for the hour, up to the ties' limits.

    A schedule moves by no more than the model's import unit ramps in a quarter-hour.
    """
    areas = {ptid: area for area, ptid in EXTERNAL_ZONE_PTIDS.items()}
    posted = pl.concat(postings.read(kind) for kind in ("damlbmp_zone", "realtime_zone"))
    posted = posted.filter(pl.col("ptid").is_in(list(areas))).with_columns(
        area=pl.col("ptid").replace_strict(areas), price=pl.col("lbmp").cast(pl.Float64).clip(-999, 999)
    )
    rows = hourly_mean(posted, "price", "area", "market").join(buses, "area").sort("interval_start", "market", "proxy")
    rows = rows.with_columns(interval_end=pl.col("interval_start") + timedelta(hours=1))
    return {
        "transactions": pl.concat([_bids(rows, "import"), _bids(rows.with_columns(pl.col("price") - 1), "export")]),
        "interchange_limits": buses.select(interface="proxy", ramp_limit_mw=(15 * pl.col("RAMP_AGC")).round()),
    }


def _bids(rows: pl.DataFrame, side: str) -> pl.DataFrame:
    return rows.filter(pl.col(f"{side}_limit_mw") > 0).select(
        *(*INTERVAL, "proxy", pl.col("^market$"), pl.col("price").round(2)),
        transaction=pl.col("proxy") + f" {side}",
        party="area",
        side=pl.lit(side),
        mw=f"{side}_limit_mw",
    )
