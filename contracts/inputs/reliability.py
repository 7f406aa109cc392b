"""What the ISO requires whatever the bids, and where it watches for market power."""

import pandera.polars as pa

from lbmp.contracts.inputs.schema import OptionallyTimed, Series, Timed, case_table, column, market_column
from lbmp.contracts.inputs.supply import RESOURCE


@case_table("reliability_commitments", series=Series(("resource", "market"), may_overlap=True))
class ReliabilityCommitments(Timed):
    """Day-Ahead Reliability Units, and units instructed to be online in real time."""

    resource: str = column("The resource that must be online, if it is available.", refers=RESOURCE)
    market: str = market_column()


@case_table("reliability_units", key=("rule", "resource"))
class ReliabilityUnits(pa.DataFrameModel):
    """The resources that count towards each local reliability rule."""

    rule: str = column("The rule's name.")
    resource: str = column("A resource that counts.", refers=RESOURCE)


@case_table("reliability_rules", series=Series(("rule",)))
class ReliabilityRules(OptionallyTimed):
    """How much of a group must be online. Timed rows override untimed ones."""

    rule: str = column("The rule.", refers="reliability_units.rule")
    min_units: float = column("The least number of its resources online.", optional=True, ge=0)
    min_capacity_mw: float = column("The least sum of their max_mw.", "MW", optional=True, ge=0)


@case_table("constrained_areas", key=("zone", "facility"))
class ConstrainedAreas(pa.DataFrameModel):
    """Zones in which congestion alone activates automated mitigation."""

    zone: str = column("The constrained zone.", refers="buses.zone")
    facility: str = column("A branch or interface that leads into it.")
