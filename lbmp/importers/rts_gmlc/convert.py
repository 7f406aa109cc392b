"""Assemble the case's tables from an RTS-GMLC data folder."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import polars as pl

from lbmp.errors import InputError
from lbmp.importers.case_writer import write_case
from lbmp.importers.rts_gmlc import reserves, units
from lbmp.importers.rts_gmlc.series import TIMEZONE, read_series
from lbmp.importers.rts_gmlc.source import find_root, read_table

APPROXIMATIONS = (
    f"Times are UTC-7 all year ({TIMEZONE}), as the series have no daylight saving.",
    "The three areas are the zones, each with one LSE that bids the day-ahead series as fixed load.",
    "Offers are costs: heat rate times fuel price, plus variable cost, to the cent. Wind and solar offer at $0.",
    "The source has no initial state: every thermal unit starts on, at any output, free to stop.",
    "Real time may start oil turbines in 10 minutes and gas turbines in 30. Nuclear starts are always cold.",
    "Hydro and rooftop solar are self-scheduled at their series.",
    "Concentrating solar is a solar plant limited to its inflow and its rating; its heat store is left out.",
    "Regulation is the larger of Reg_Up and Reg_Down. Flex_Up is 30-minute reserve on top of spinning reserve, "
    "day-ahead only. Flex_Down is left out.",
    "Only thermal units offer reserves, at $0. Shortage prices, which the source lacks, are "
    + ", ".join(f"${price:.0f} for {product}" for product, price in reserves.SHORTAGE_PRICES.items())
    + ".",
    "Emergency limits are the long-term ratings. The DC line is lossless, and the market sets its flow.",
    "Storage offers at $0 and ends each day at least as full as the source begins it.",
)


def import_rts_gmlc(
    source: Path, case: Path, *, day: date | None = None, lossless: bool = False, contingencies: bool = False
) -> list[str]:
    """Write the whole year, or one day, as a case. Returns notes on what is approximated or left out."""
    root = find_root(source)
    buses = read_table(root, "bus.csv", ["Bus ID", "Bus Type", "Area"], ["MW Load"])
    fleet = units.read_fleet(root)
    output = _unit_series(root, fleet, day)
    fleet, rating_notes = _rated_to_series(fleet, output)
    products = reserves.read_products(root)
    load = read_series(root, "Area", day).rename({"name": "zone"}).with_columns(lse="LSE_" + pl.col("zone"))
    timed = {
        "availability": output.join(fleet.curtailable.select(units.RESOURCE), on="resource", how="semi"),
        "self_schedules": output.join(fleet.self_scheduled.select(units.RESOURCE), on="resource", how="semi"),
        "load_bids": load.filter(market="DA").drop("market"),
        "load_actual": load.filter(market="RT").drop("market"),
        "reserve_requirements": reserves.reserve_requirements(products, read_series(root, "Reserve", day)),
    }
    branches = _branches(root, lossless)
    lines = read_table(root, "dc_branch.csv", ["UID", "From Bus", "To Bus"], ["MW Load"])
    tables = {
        "buses": buses.select(bus="Bus ID", zone="Area", load_weight="MW Load"),
        "branches": branches,
        **({"contingencies": branches.select("branch", contingency="branch")} if contingencies else {}),
        "dc_lines": lines.select(line="UID", from_bus="From Bus", to_bus="To Bus", limit_mw="MW Load"),
        "storage": units.storage(root, fleet),
        "resources": units.resources(fleet),
        "offers": units.offers(fleet),
        "startup_costs": units.startup_costs(fleet),
        "reserve_offers": reserves.reserve_offers(products, fleet),
        # In time order, so that reading one day skips the rest of the file.
        **{name: table.sort("interval_start", pl.col(pl.String)) for name, table in timed.items()},
    }
    write_case(case, {"name": "RTS-GMLC", "timezone": TIMEZONE, "reference_bus": _reference_bus(buses)}, tables)
    left_out = f"Synchronous condensers are left out: {', '.join(fleet.left_out['GEN UID'])}."
    return [*APPROXIMATIONS, left_out, *rating_notes, *(["Resistances are set to zero."] if lossless else [])]


def _reference_bus(buses: pl.DataFrame) -> str:
    marked = buses.filter(pl.col("Bus Type").str.to_lowercase() == "ref")["Bus ID"]
    if len(marked) != 1:
        raise InputError(f"bus.csv: {len(marked)} buses have the type Ref; exactly one must")
    return str(marked[0])


def _branches(root: Path, lossless: bool) -> pl.DataFrame:
    numbers = ["R", "X", "Cont Rating", "LTE Rating", "Tr Ratio"]
    return read_table(root, "branch.csv", ["UID", "From Bus", "To Bus"], numbers).select(
        branch="UID",
        from_bus="From Bus",
        to_bus="To Bus",
        r_pu=pl.lit(0.0) if lossless else pl.col("R"),
        x_pu="X",
        limit_mw="Cont Rating",
        emergency_limit_mw="LTE Rating",
        tap=pl.when(pl.col("Tr Ratio") != 0).then("Tr Ratio"),
    )


def _unit_series(root: Path, fleet: units.Fleet, day: date | None) -> pl.DataFrame:
    """What each hydro, wind and solar unit can make."""
    # The pointer for concentrating solar names the plant's heat store, but the file's column names the plant.
    stores = read_table(root, "storage.csv", ["Storage", "GEN UID"])
    series = read_series(root, "Generator", day, dict(stores.iter_rows())).rename({"name": "resource"})
    expected = {*fleet.curtailable["GEN UID"], *fleet.self_scheduled["GEN UID"]}
    if unmatched := sorted(expected ^ set(series["resource"].unique())):
        raise InputError(
            f"timeseries_pointers.csv: {name} "
            + ("has no series" if name in expected else "has a series but is no hydro, wind or solar unit of gen.csv")
            for name in unmatched
        )
    ratings = fleet.curtailable.filter(units.UNIT_TYPE == "CSP").select(units.RESOURCE, rating="PMax MW")
    capped = series.join(ratings, on="resource", how="left").with_columns(mw=pl.min_horizontal("mw", "rating"))
    return capped.drop("rating")


def _rated_to_series(fleet: units.Fleet, output: pl.DataFrame) -> tuple[units.Fleet, list[str]]:
    """Raise the ratings that a unit's own series exceeds, so that no energy is lost."""
    peaks = output.group_by(pl.col("resource").alias("GEN UID")).agg(peak=pl.col("mw").max())
    joined = [
        group.join(peaks, on="GEN UID", maintain_order="left") for group in (fleet.self_scheduled, fleet.curtailable)
    ]
    raised = pl.concat(joined).filter(pl.col("peak") > pl.col("PMax MW")).height
    self_scheduled, curtailable = (group.with_columns(pl.max_horizontal("PMax MW", "peak")) for group in joined)
    notes = [f"{raised} units' series exceed their PMax, which is raised to the series' peak."] if raised else []
    return replace(fleet, self_scheduled=self_scheduled, curtailable=curtailable), notes
