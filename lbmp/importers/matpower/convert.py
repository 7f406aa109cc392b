"""Assemble the case's tables from a MATPOWER case file."""

from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from lbmp.errors import InputError
from lbmp.importers import research
from lbmp.importers.case_writer import write_case
from lbmp.importers.matpower.costs import read_offers
from lbmp.importers.matpower.network import Network, branches, bus_names, dc_lines, in_service
from lbmp.importers.matpower.source import Matrix, read_case
from lbmp.market.arrays import Floats

UNLIMITED_MW = 1e6
"""Beyond this a limit is the author's way to write Inf."""

APPROXIMATIONS = (
    "Buses keep their numbers. Units (G1, ...) and branches (L1, ...) are numbered by row. Each area is a zone.",
    "Every unit in service must run, between PMIN and PMAX. Start-up costs and ramps play no part.",
    "The power flow is DC, within RATE_A: shunt conductance is load, and voltages, reactive power and angle limits "
    "are left out.",
)


def import_matpower(source: Path, case: Path, *, day: date | None = None, lossless: bool = False) -> list[str]:
    """Write a case that holds the file's one moment for a day. Returns notes on what is approximated or left out."""
    day = day or research.DEFAULT_DAY
    read = read_case(source)
    network = in_service(read)
    (min_mw, max_mw), line_mw, limit_notes = _finite_limits(network)
    curves, cost_notes = read_offers(read, network.gen, min_mw, max_mw)
    offers = research.offers_table(curves)
    if offers.is_empty():
        raise InputError(f"{source.name}: every generator has PMIN equal to PMAX, so none can set a price")
    units = _units(network, curves, min_mw, max_mw)
    loads = pl.DataFrame({"bus": bus_names(network.bus["BUS_I"]), "zone": network.zones, "mw": network.load_mw})
    injections = _negative_loads(loads)
    lines, schedules = dc_lines(network.dcline, *line_mw)
    hours, penalties = research.hours(day, 24), research.Penalties.above(offers)
    tables = {
        "buses": loads.select("bus", "zone", load_weight=pl.col("mw").clip(0)),
        "branches": branches(network.branch, lossless),
        "dc_lines": lines,
        "dc_schedules": hours.join(schedules, how="cross"),
        "resources": pl.concat([units, injections]).with_columns(kind=pl.lit("dispatchable"), must_run=True),
        "offers": offers,
        "load_bids": hours.join(_zone_loads(loads), how="cross"),
    }
    settings = research.case_settings(source, loads["bus"][network.reference], penalties)
    write_case(case, settings | {"base_mva": read.base_mva, "transmission_shortage_cost": penalties.constraint}, tables)
    optional = (
        (len(injections), f"Negative loads are fixed injections: {research.listed(injections['resource'].to_list())}."),
        (len(lines), "DC lines are lossless, and the market sets their flows between PMIN and PMAX."),
        (read.unread, f"These fields are not read: {research.listed(read.unread)}."),
        (lossless, "Resistances are set to zero."),
    )
    return [
        f"The case covers {day}, in UTC, with the same load in every hour.",
        *APPROXIMATIONS,
        *cost_notes,
        f"An overload costs ${penalties.constraint:,.0f}/MWh and unserved energy ${penalties.energy:,.0f}/MWh, "
        "so that neither caps a price. A run says if it incurs one.",
        *network.notes,
        *limit_notes,
        *(note for applies, note in optional if applies),
    ]


def _finite_limits(network: Network) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats], list[str]]:
    """The limits of the units and of the DC lines, with each infinite one at twice all that the case can move."""
    gen, dcline = network.gen, network.dcline
    stated = np.abs(np.concatenate([gen["PMIN"], gen["PMAX"], dcline["PMIN"], dcline["PMAX"]]))
    plenty_mw = float(np.ceil(2 * (np.abs(network.load_mw).sum() + stated[stated < UNLIMITED_MW].sum()) + 1))

    def limits(rows: Matrix) -> tuple[Floats, Floats]:
        low, high = rows["PMIN"], rows["PMAX"]
        cause = f"must carry {UNLIMITED_MW:,.0f} MW or more (PMIN {{PMIN}}, PMAX {{PMAX}})"
        research.refuse(rows.faults((low >= UNLIMITED_MW) | (high <= -UNLIMITED_MW), cause))
        return np.where(low <= -UNLIMITED_MW, -plenty_mw, low), np.where(high >= UNLIMITED_MW, plenty_mw, high)

    count = int((stated >= UNLIMITED_MW).sum())
    notes = [f"Limits that are infinite, or over a million MW, are set to {plenty_mw:,.0f} MW: {count} of them."]
    return limits(gen), limits(dcline), notes if count else []


def _units(network: Network, curves: dict[str, research.Offer], min_mw: Floats, max_mw: Floats) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "resource": list(curves),
            "bus": bus_names(network.gen["GEN_BUS"]),
            "min_mw": min_mw,
            "max_mw": max_mw,
            "min_gen_cost": [curve.min_gen_cost for curve in curves.values()],
        }
    )


def _negative_loads(loads: pl.DataFrame) -> pl.DataFrame:
    """A load weight cannot be negative, so such a bus gets a unit that cannot move."""
    mw = pl.col("mw")
    return loads.filter(mw < 0).select(
        ("INJECTION_" + pl.col("bus")).alias("resource"), "bus", min_mw=-mw, max_mw=-mw, min_gen_cost=0.0
    )


def _zone_loads(loads: pl.DataFrame) -> pl.DataFrame:
    """Where all demand is dispatchable, one bid for nothing marks the day as covered."""
    zones = loads.group_by("zone", maintain_order=True).agg(pl.col("mw").clip(0).sum())
    loaded = zones.filter(pl.col("mw") > 0)
    return (loaded if loaded.height else zones.head(1)).with_columns(lse="LSE_" + pl.col("zone"))
