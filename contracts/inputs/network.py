"""The grid."""

import pandera.polars as pa
import polars as pl

from lbmp.contracts.inputs.schema import OptionallyTimed, Refuse, Series, Timed, case_table, column, market_column

BUS = "buses.bus"


def _margin_rules(item: str, *limits: str) -> tuple[Refuse, Refuse]:
    has = f"{item} {{{item}!r}} has margin_mw {{margin_mw}}"
    return (
        Refuse(
            pl.col("margin_mw").is_between(0, 20, closed="none"), f"{has}; a margin is zero or at least 20 MW (17.1.4)"
        ),
        Refuse(pl.col("margin_mw") > pl.min_horizontal(limits), f"{has}, which is more than its limit"),
    )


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
    *_margin_rules("branch", "limit_mw", "emergency_limit_mw"),
    key=("branch",),
)
class Branches(pa.DataFrameModel):
    """Lines and transformers. A case with one bus needs none."""

    branch: str = column("The branch's name.")
    from_bus: str = column("The bus that positive flow leaves.", refers=BUS)
    to_bus: str = column("The bus that it reaches.", refers=BUS)
    r_pu: float = column("Resistance.", "p.u.")
    x_pu: float = column("Reactance; never zero.", "p.u.")
    limit_mw: float = column("Normal limit; blank is unlimited.", "MW", optional=True, ge=0)
    emergency_limit_mw: float = column("Limit after a contingency; blank is limit_mw.", "MW", optional=True, ge=0)
    margin_mw: float = column("Reliability margin: zero or at least 20.", "MW", optional=True, ge=0)
    tap: float = column("Off-nominal turns ratio; blank is 1.", optional=True, gt=0)
    shift_deg: float = column("Phase shift.", "degrees", optional=True)


@case_table(
    "loss_coefficients",
    Refuse(pl.col("bus").is_null() & pl.col("other_bus").is_not_null(), "other_bus {other_bus!r} is given with no bus"),
)
class LossCoefficients(pa.DataFrameModel):
    """A B matrix for the 2001 and 2003 tariffs: losses are P'BP + B0'P + B00, with P each bus's net injection in MW."""

    bus: str = column("The row of B, or the entry of B0; blank for B00.", optional=True, refers=BUS)
    other_bus: str = column("The column of B; blank for B0 and B00.", optional=True, refers=BUS)
    coefficient: float = column("In 1/MW for B, MW/MW for B0 and MW for B00. Entries left out are zero.")


@case_table("contingencies", key=("contingency", "branch"))
class Contingencies(pa.DataFrameModel):
    """Losses of branches that the dispatch must survive. Rows that share a name are lost together."""

    contingency: str = column("The contingency's name.")
    branch: str = column("A branch that it removes.", refers="branches.branch")


@case_table("outages", series=Series(("branch",), may_overlap=True))
class Outages(Timed):
    """Branches out of service."""

    branch: str = column("The branch that is out.", refers="branches.branch")


@case_table("interfaces", key=("interface", "branch"))
class Interfaces(pa.DataFrameModel):
    """Groups of branches whose total flow is limited in the base case."""

    interface: str = column("The interface's name, which no branch may have.")
    branch: str = column("A branch that crosses it.", refers="branches.branch")
    weight: float = column("How the branch's flow counts: -1 if it runs the other way; blank is 1.", optional=True)


@case_table(
    "interface_limits",
    *_margin_rules("interface", "forward_limit_mw", "reverse_limit_mw"),
    series=Series(("interface", "market")),
)
class InterfaceLimits(OptionallyTimed):
    """An interface's limit in each direction. Timed rows override untimed ones."""

    interface: str = column("The interface.", refers="interfaces.interface")
    forward_limit_mw: float = column("Most flow forward; blank is unlimited.", "MW", optional=True, ge=0)
    reverse_limit_mw: float = column("Most flow the other way; blank is unlimited.", "MW", optional=True, ge=0)
    margin_mw: float = column("Reliability margin: zero or at least 20.", "MW", optional=True, ge=0)
    market: str = market_column()


@case_table(
    "dc_lines",
    Refuse(pl.col("from_bus") == pl.col("to_bus"), "line {line!r} joins bus {from_bus!r} to itself"),
    key=("line",),
)
class DcLines(pa.DataFrameModel):
    """Lossless controllable lines. One flows as scheduled; where it has no schedule, the market sets it."""

    line: str = column("The line's name.")
    from_bus: str = column("The bus that positive flow leaves.", refers=BUS)
    to_bus: str = column("The bus that it reaches.", refers=BUS)
    limit_mw: float = column("Most flow forward.", "MW", ge=0)
    reverse_limit_mw: float = column("Most flow the other way; blank is limit_mw.", "MW", optional=True, ge=0)


@case_table("dc_schedules", series=Series(("line", "market")))
class DcSchedules(Timed):
    """What DC lines carry."""

    line: str = column("The line.", refers="dc_lines.line")
    mw: float = column("Its flow; negative is in reverse.", "MW")
    market: str = market_column()


@case_table(
    "unscheduled_flows",
    Refuse(pl.col("from_bus") == pl.col("to_bus"), "the flow enters and leaves at bus {from_bus!r}"),
    series=Series(("from_bus", "to_bus"), history_days=32),
)
class UnscheduledFlows(Timed):
    """Observed flows through the grid that nobody scheduled, on the day and in the month before it (17.1.1.1.1)."""

    from_bus: str = column("The bus at which the flow enters.", refers=BUS)
    to_bus: str = column("The bus at which it leaves.", refers=BUS)
    mw: float = column("The flow; negative is the other way.", "MW")
