"""What happens on the day: meters, trips and the operator's decisions."""

import polars as pl

from lbmp.contracts.inputs.schema import Refuse, Series, Timed, case_table, column
from lbmp.contracts.inputs.supply import RESOURCE
from lbmp.market.real_time.timeline import MAX_GEN_PICKUP, MODES


@case_table("meter_readings", series=Series(("resource",)))
class MeterReadings(Timed):
    """Output as RTD sees it (17.1.2.1.2). Where a resource has no row, it is taken to follow its base points."""

    resource: str = column("The resource.", refers=RESOURCE)
    mw: float = column("Its output, from just after the row's start up to its end.", "MW")


@case_table(
    "billing_meters",
    Refuse(
        (pl.col("resource").is_null() == pl.col("lse").is_null())
        | (pl.col("lse").is_null() != pl.col("zone").is_null()),
        "a billing meter is for a resource, or for an lse with its zone",
    ),
    series=Series(("resource", "lse", "zone")),
)
class BillingMeters(Timed):
    """Revenue meters. They replace meter_readings and load_actual in settlement, and never move a price."""

    mw: float = column("The mean output, or the mean load.", "MW")
    resource: str = column("The resource.", optional=True, refers=RESOURCE)
    lse: str = column("Or the load-serving entity.", optional=True)
    zone: str = column("That load's zone.", optional=True, refers="buses.zone")


@case_table("forced_outages", series=Series(("resource",)))
class ForcedOutages(Timed):
    """Trips and sudden derates. No run foresees their start or their end."""

    resource: str = column("The resource.", refers=RESOURCE)
    mw: float = column("What it can still produce; blank is nothing.", "MW", optional=True, ge=0)


@case_table("emergency_limits", series=Series(("region",), may_overlap=True))
class EmergencyLimits(Timed):
    """When real time may dispatch resources up to emergency_max_mw."""

    region: str = column("A reserve region or a zone; blank is everywhere.", optional=True)


@case_table(
    "operator_events",
    Refuse(
        pl.col("resource").is_not_null()
        & ~pl.col("mode").is_in([name for name, mode in MODES.items() if mode.commits]),
        "mode {mode} makes no commitments, so it cannot name {resource!r} (17.1.2.1.3)",
    ),
    Refuse(
        pl.col("raise_signals") & ~pl.col("mode").is_in([name for name, mode in MODES.items() if mode.is_pickup]),
        "raise_signals is for the two pickup modes, not {mode} (17.1.2.1.3)",
    ),
    Refuse(
        pl.col("region").is_not_null() & (pl.col("mode") != MAX_GEN_PICKUP.name),
        "region is for a maximum generation pickup, not {mode} (17.1.2.1.3)",
    ),
    series=Series(("mode", "resource"), may_overlap=True, instants=True),
)
class OperatorEvents(Timed):
    """RTD-CAM (17.1.2.1.3). A mode runs at once, and again until interval_end if there is one, or the next event."""

    mode: str = column("The mode.", isin=list(MODES))
    resource: str = column("A resource to commit; repeat the row for each.", optional=True, refers=RESOURCE)
    region: str = column("The area of a maximum generation pickup; blank is everywhere.", optional=True)
    raise_signals: bool = column(
        "In a reserve pickup, hold signals at actual output; in a maximum generation pickup, send them to the "
        "emergency limit.",
        optional=True,
    )


@case_table("demand_response_calls", series=Series(("zone", "provider", "program"), step="price"))
class DemandResponseCalls(Timed):
    """Calls on Special Case Resources and the Emergency Demand Response Program. Actual load is net of them."""

    zone: str = column("The zone that is called.", refers="buses.zone")
    mw: float = column("The Expected Load Reduction.", "MW", ge=0)
    program: str = column("The programme; blank is edrp.", optional=True, isin=["scr", "edrp"])
    price: float = column("A Special Case Resource's Minimum Payment Nomination.", "$/MWh", optional=True, ge=0)
    provider: str = column("The party that is called.", optional=True)
