"""The grid."""

import pandera.polars as pa
import polars as pl

from lbmp.contracts.inputs.schema import Refuse, Series, Timed, case_table, column


@case_table("buses", required=True, key=("bus",))
class Buses(pa.DataFrameModel):
    """The network's nodes."""

    bus: str = column("The bus's name.")
    zone: str = column("Its load zone.")
    load_weight: float = column("Its share of the zone's load, normalised per zone.", ge=0)
    ptid: int = column("Its point identifier.", optional=True)
    external: bool = column("Whether it lies outside the control area.", optional=True)


@case_table(
    "branches",
    Refuse(pl.col("x_pu") == 0, "branch {branch!r} has zero reactance (x_pu)"),
    Refuse(pl.col("from_bus") == pl.col("to_bus"), "branch {branch!r} joins bus {from_bus!r} to itself"),
    Refuse(
        pl.col("margin_mw").is_between(0, 20, closed="none"),
        "branch {branch!r} has margin_mw {margin_mw}; a margin is zero or at least 20 MW (17.1.4)",
    ),
    Refuse(
        pl.col("margin_mw") > pl.min_horizontal("limit_mw", "emergency_limit_mw"),
        "branch {branch!r} has margin_mw {margin_mw}, which is more than its limit",
    ),
    key=("branch",),
)
class Branches(pa.DataFrameModel):
    """Lines and transformers. A case with one bus needs none."""

    branch: str = column("The branch's name.")
    from_bus: str = column("The bus that positive flow leaves.", refers="buses.bus")
    to_bus: str = column("The bus that it reaches.", refers="buses.bus")
    r_pu: float = column("Resistance.", "p.u.")
    x_pu: float = column("Reactance; never zero.", "p.u.")
    limit_mw: float = column("Normal limit; blank is unlimited.", "MW", optional=True, ge=0)
    emergency_limit_mw: float = column("Limit after a contingency; blank is limit_mw.", "MW", optional=True, ge=0)
    margin_mw: float = column("Reliability margin: zero or at least 20.", "MW", optional=True, ge=0)
    tap: float = column("Off-nominal turns ratio; blank is 1.", optional=True, gt=0)
    shift_deg: float = column("Phase shift.", "degrees", optional=True)


@case_table("contingencies", key=("contingency", "branch"))
class Contingencies(pa.DataFrameModel):
    """Losses of branches that the dispatch must survive. Rows that share a name are lost together."""

    contingency: str = column("The contingency's name.")
    branch: str = column("A branch that it removes.", refers="branches.branch")


@case_table("outages", series=Series(("branch",), may_overlap=True))
class Outages(Timed):
    """Branches out of service."""

    branch: str = column("The branch that is out.", refers="branches.branch")
