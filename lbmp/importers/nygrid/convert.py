"""Assemble the case."""

from pathlib import Path

import polars as pl

from lbmp.errors import InputError
from lbmp.importers.case_writer import write_case
from lbmp.importers.nygrid import trade
from lbmp.importers.nygrid.network import (
    INTERFACE_SHARE,
    NORTH_RESISTANCE_SHARE,
    RESISTANCE_SHARE,
    TYPICAL_R_TO_X,
    network_tables,
)
from lbmp.importers.nygrid.output import fuel_mix, output_tables, storage_tables
from lbmp.importers.nygrid.posted import INTERVAL, LOSS_SHARE, Postings, load_tables
from lbmp.importers.nygrid.source import Model
from lbmp.importers.nygrid.thermal import AVAILABLE_SHARE, GAS_SHARE, TOP_MARKUP, thermal_tables
from lbmp.postings.parsing import NEW_YORK

APPROXIMATIONS = (
    f"Fossil units offer {AVAILABLE_SHARE:.0%} of their greatest output at heat rate x the week's fuel price, with gas "
    f"at {GAS_SHARE:.0%} of the listed price. The top of a unit's range costs {TOP_MARKUP:.0%} more.",
    "Nuclear, hydro, wind and other units offer what their category really produced in each hour.",
    f"Forecast and actual load are {LOSS_SHARE:.1%} below NYISO's, which include losses.",
    "The real-time forecast is the actual load.",
    "Price-capped and virtual bids are offered so as to clear as posted.",
    f"Three branches with a placeholder resistance take {TYPICAL_R_TO_X:g} of their reactance instead.",
    f"Resistances are {RESISTANCE_SHARE:.0%} of the model's, or {NORTH_RESISTANCE_SHARE:.0%} in and out of NORTH. "
    f"Upstate interface limits are {INTERFACE_SHARE:.0%}.",
    "The shares for units, resistances and interfaces were chosen on 1-7 July 2019.",
    "Little flows around through the neighbours' networks, as if regulators held the ties.",
    "There are no reserves, contingencies or outages, and no load outside New York.",
)


def import_nygrid(source: Path, case: Path, nyiso: Path, *, neighbour_prices: bool = False) -> list[str]:
    """Write a case for the days whose bid load is in the folder `nyiso`. Returns notes on what is approximated."""
    if not nyiso.is_dir():
        raise InputError(f"{nyiso}: this is not a folder of NYISO's files")
    warnings: list[str] = []
    model, postings = Model(source), Postings(nyiso, warnings.append)
    reference_bus, network = network_tables(model)
    loads, units = load_tables(postings), _units(model)
    wall = pl.col("interval_start").dt.convert_time_zone(NEW_YORK).dt.replace_time_zone(None)
    hours = loads["load_bids"].select(INTERVAL).unique().sort("interval_start").with_columns(wall=wall)
    mix, proxies = fuel_mix(model, hours), trade.proxies(units)
    parts = [
        *(network, loads, thermal_tables(model, units, hours), output_tables(model, units, mix), storage_tables(model)),
        {"proxy_buses": proxies.drop("COST_1", "RAMP_AGC", "area")},
        trade.at_posted_prices(proxies, postings) if neighbour_prices else trade.as_they_flowed(proxies, loads, mix),
    ]
    names = dict.fromkeys(name for part in parts for name in part)
    tables = {name: pl.concat((part[name] for part in parts if name in part), how="diagonal_relaxed") for name in names}
    write_case(case, {"name": "New York, 57 buses", "timezone": NEW_YORK, "reference_bus": reference_bus}, tables)
    return [
        f"It covers {hours['wall'][0]:%Y-%m-%d} to {hours['wall'][-1]:%Y-%m-%d}.",
        *APPROXIMATIONS,
        "Neighbours trade at their posted prices, which carry much of New York's own."
        if neighbour_prices
        else "Net imports are what really flowed, less net virtual supply day-ahead. No posted price is an input.",
        *warnings,
    ]


def _units(model: Model) -> pl.DataFrame:
    numbers = ["GEN_STATUS", "PMAX", "PMIN", "RAMP_AGC", "MIN_UP_TIME", "MIN_DOWN_TIME"]
    units = model.grid("gen_prop", ["GEN_NAME", "GEN_BUS", "GEN_ZONE", "UNIT_TYPE", "FUEL_TYPE"], numbers)
    costs = model.grid("gencost_prop", ["GEN_NAME"], ["STARTUP", "COST_0", "COST_1"])
    if len(unpriced := units.join(costs, "GEN_NAME", "anti")):
        raise InputError(f"gencost_prop.csv: {name!r} has no row" for name in unpriced["GEN_NAME"])
    units = units.join(costs, "GEN_NAME", maintain_order="left").filter(pl.col("GEN_STATUS") > 0)
    return units.rename({"GEN_NAME": "resource", "GEN_BUS": "bus"})
