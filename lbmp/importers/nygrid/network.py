"""Buses, branches, interfaces and DC lines."""

import polars as pl

from lbmp.errors import InputError
from lbmp.importers.nygrid.source import ZONES, Model

PLACEHOLDER = (0.02, 0.0147)
"""A resistance and reactance that three branches share."""
TYPICAL_R_TO_X = 0.1
RESISTANCE_SHARE = 0.45
"""The reduced network's resistances more than double NYISO's marginal losses. Fitted to those of 1-7 July 2019."""
NORTH_RESISTANCE_SHARE = 0.05
"""The same for branches that touch zone D, which stand in for the 765 kV line from there that the model lacks."""
INTERFACE_SHARE = 0.8
"""Of the limit of each interface north of the city, for contingencies and outages. Chosen on the same days."""
TIE_SHARE = 1.05
"""Of a tie's limit. Proxy limits hold the schedules, and a flow limit as tight would bind on RTD's rounding."""
_BESIDE_DC_LINES = ("NE to F", "NE to G", "PJM to G")
"""The ties that need a flow limit at all, since what is scheduled for a DC line could arrive over them."""
_MARGIN_MW = 20
"""The least reliability margin that puts a limit on the demand curve of 17.1.4."""
_REGULATED = 100
_UNLIMITED_MW = 9999
_NORTH, _REFERENCE_ZONE = "D", "E"
_UPSTATE = list("ABCDEFGH")


def network_tables(model: Model) -> tuple[str, dict[str, pl.DataFrame]]:
    """The reference bus, and the tables. Load outside New York is left out, since imports stand for its net effect."""
    buses, inside = model.grid("bus_prop", ["BUS_I", "BUS_ZONE"], ["PD"]), pl.col("BUS_ZONE").is_in(list(ZONES))
    branches = _branches(model)
    lines = model.grid("dcline_prop", ["DC_NAME", "DC_F_BUS", "DC_T_BUS"], ["DC_PMIN", "DC_PMAX", "DC_BR_STATUS"])
    return _reference_bus(buses, branches), {
        "buses": buses.select(
            bus="BUS_I",
            zone=pl.when(inside).then(pl.col("BUS_ZONE").replace(ZONES)).otherwise(pl.col("BUS_ZONE") + " area"),
            load_weight=pl.col("PD").round(3).clip(0) * inside,
            external=~inside,
        ),
        "branches": branches.drop("BR_IDX"),
        **_interface_tables(model, branches),
        "dc_lines": lines.filter(pl.col("DC_BR_STATUS") > 0).select(
            line="DC_NAME",
            from_bus="DC_F_BUS",
            to_bus="DC_T_BUS",
            limit_mw="DC_PMAX",
            reverse_limit_mw=pl.col("DC_PMIN").abs(),
        ),
    }


def _branches(model: Model) -> pl.DataFrame:
    ends, numbers = ["F_BUS", "T_BUS", "FROM_ZONE", "TO_ZONE"], ["BR_R", "BR_X", "RATE_A", "TAP", "SHIFT", "BR_STATUS"]
    rows = model.grid("branch_prop", ends, numbers).with_row_index("BR_IDX").filter(pl.col("BR_STATUS") > 0)
    zones = pl.col("FROM_ZONE", "TO_ZONE")
    ends_inside = pl.sum_horizontal(zones.is_in(list(ZONES)))
    is_placeholder = (pl.col("BR_R") == PLACEHOLDER[0]) & (pl.col("BR_X") == PLACEHOLDER[1])
    # Phase angle regulators hold the real ties near their schedules, so little flows around through the neighbours.
    is_regulated = (ends_inside == 0) | (is_placeholder & (ends_inside == 1))
    r_pu = pl.when(is_placeholder).then(TYPICAL_R_TO_X * pl.col("BR_X")).otherwise("BR_R")
    share = pl.when(pl.any_horizontal(zones == _NORTH)).then(NORTH_RESISTANCE_SHARE).otherwise(RESISTANCE_SHARE)
    return rows.select(
        "BR_IDX",
        branch=pl.format("{}-{} #{}", "F_BUS", "T_BUS", "BR_IDX"),
        from_bus="F_BUS",
        to_bus="T_BUS",
        r_pu=(r_pu * share).round(8),
        x_pu=(pl.col("BR_X") * pl.when(is_regulated).then(_REGULATED).otherwise(1)).round(8),
        limit_mw=pl.when(ends_inside == 2).then(pl.col("RATE_A").replace(0, None)),  # a tie has its proxies'
        tap=pl.col("TAP").replace(0, None),
        shift_deg="SHIFT",
    )


def _interface_tables(model: Model, branches: pl.DataFrame) -> dict[str, pl.DataFrame]:
    limits = model.grid("if_lims_prop", ["IF_I", "FROM_ZONE", "TO_ZONE"], ["IF_MIN", "IF_MAX"])
    limits = limits.with_columns(interface=pl.format("{} to {}", "FROM_ZONE", "TO_ZONE"))
    is_tie = ~pl.col("FROM_ZONE").is_in(list(ZONES))
    limits = limits.filter(~is_tie | pl.col("interface").is_in(_BESIDE_DC_LINES))
    members = model.grid("if_map_prop", ["IF_I"], ["BR_IDX", "BR_DIR"]).cast({"BR_IDX": pl.UInt32})
    members = members.join(limits, "IF_I", maintain_order="left").join(branches, "BR_IDX", maintain_order="left")
    reverse_share = pl.when(is_tie).then(TIE_SHARE).otherwise(1)
    forward_share = pl.when(pl.col("FROM_ZONE").is_in(_UPSTATE)).then(INTERFACE_SHARE).otherwise(reverse_share)
    return {
        "interfaces": members.select("interface", "branch", weight="BR_DIR"),
        "interface_limits": limits.select(
            "interface",
            forward_limit_mw=(pl.col("IF_MAX").replace(_UNLIMITED_MW, None) * forward_share).round(3),
            reverse_limit_mw=(pl.col("IF_MIN").abs().replace(_UNLIMITED_MW, None) * reverse_share).round(3),
            margin_mw=pl.when(~is_tie).then(_MARGIN_MW),
        ),
    }


def _reference_bus(buses: pl.DataFrame, branches: pl.DataFrame) -> str:
    """NYISO's is the Marcy hub, so this is the bus in that zone with the strongest connections."""
    ends = branches.unpivot(["from_bus", "to_bus"], index="x_pu", value_name="BUS_I")
    ends = ends.join(buses.filter(BUS_ZONE=_REFERENCE_ZONE), "BUS_I")
    if ends.is_empty():
        raise InputError(f"bus_prop.csv: zone {_REFERENCE_ZONE} has no connected bus to be the reference bus")
    return str(ends.group_by("BUS_I").agg(pl.col("x_pu").pow(-1).sum()).sort("x_pu", "BUS_I")["BUS_I"][-1])
