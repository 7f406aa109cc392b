"""Resources and their offers."""

import pandera.polars as pa
import polars as pl

from lbmp.contracts.inputs.schema import OptionallyTimed, Refuse, Series, Timed, case_table, column, market_column

KINDS = ["dispatchable", "fixed_block", "wind", "solar", "storage", "demand_response"]
BID_MODES = ["iso_flexible", "iso_fixed", "self_flexible", "self_fixed"]
RESOURCE = "resources.resource"


@case_table(
    "resources",
    Refuse(pl.col("min_mw") > pl.col("max_mw"), "resource {resource!r} has min_mw {min_mw} above max_mw {max_mw}"),
    Refuse(
        (pl.col("min_mw") < 0) & (pl.col("kind") != "storage") & ~pl.col("must_run").fill_null(False),
        "resource {resource!r} has min_mw {min_mw}; only storage and must_run units may go below zero",
    ),
    Refuse(
        (pl.col("kind") == "storage") & (pl.col("min_mw") > 0),
        "storage {resource!r} has min_mw {min_mw}; this is its withdrawal limit, so it is zero or negative",
    ),
    Refuse(
        (pl.col("kind") == "fixed_block") & (pl.col("min_mw") != pl.col("max_mw")),
        "fixed_block unit {resource!r} needs min_mw equal to max_mw, not {min_mw} and {max_mw}",
    ),
    Refuse(
        pl.col("emergency_max_mw") < pl.col("max_mw"),
        "resource {resource!r} has emergency_max_mw {emergency_max_mw} below max_mw {max_mw}",
    ),
    Refuse(
        pl.col("initially_online").is_not_null() & pl.col("initial_mw").is_not_null(),
        "resource {resource!r} has both initial_mw and initially_online; give one",
    ),
    required=True,
    key=("resource",),
)
class Resources(pa.DataFrameModel):
    """Generators, storage and demand response."""

    resource: str = column("The resource's name.")
    bus: str = column("Where it connects.", refers="buses.bus")
    kind: str = column("What it is.", isin=KINDS)
    min_mw: float = column("Least output when online; for storage, minus its withdrawal limit.", "MW")
    max_mw: float = column("Upper operating limit.", "MW")
    ramp_mw_per_min: float = column("Ramp rate; blank is unlimited.", "MW/min", optional=True, ge=0)
    start_minutes: float = column("Notice to start; blank: real time cannot start it.", "min", optional=True, ge=0)
    min_run_hours: float = column("Minimum run time.", "h", optional=True, ge=0)
    min_down_hours: float = column("Minimum down time.", "h", optional=True, ge=0)
    startup_cost: float = column("Cost of a start, or of initiating a curtailment.", "$", optional=True, ge=0)
    min_gen_cost: float = column("Cost of running at min_mw.", "$/h", optional=True)
    initial_mw: float = column("Output as the day opens.", "MW", optional=True)
    initial_hours: float = column("Time on or off by then; blank is long enough.", "h", optional=True, ge=0)
    initially_online: bool = column("Whether it opens online at an unknown output.", optional=True)
    owner: str = column("The party that is settled; blank is the resource.", optional=True)
    ptid: int = column("Its point identifier.", optional=True)
    bid_mode: str = column("Who commits and dispatches it; blank is iso_flexible.", optional=True, isin=BID_MODES)
    must_run: bool = column("Whether it is always online.", optional=True)
    ramp_down_mw_per_min: float = column("Downward ramp rate, if it differs.", "MW/min", optional=True, ge=0)
    startup_limit_mw: float = column("Most output in the period of a start.", "MW", optional=True, ge=0)
    shutdown_limit_mw: float = column("Most output in the period before a stop.", "MW", optional=True, ge=0)
    emergency_max_mw: float = column("Emergency upper operating limit.", "MW", optional=True)
    emergency_ramp_mw_per_min: float = column("Emergency response rate.", "MW/min", optional=True, ge=0)
    reference_startup_cost: float = column("Reference level of startup_cost.", "$", optional=True, ge=0)
    reference_min_gen_cost: float = column("Reference level of min_gen_cost.", "$/h", optional=True)
    in_service_year: int = column("The year it entered service.", optional=True)


@case_table("offers", required=True, series=Series(("resource", "market"), step="up_to_mw"))
class Offers(OptionallyTimed):
    """Steps of energy offer curves. Timed rows override untimed ones, and rows for one market those for both."""

    resource: str = column("The resource that offers.", refers=RESOURCE)
    up_to_mw: float = column("The output at which the step ends.", "MW")
    price: float = column("The step's price; it never falls along a curve.", "$/MWh")
    reference_price: float = column("Its reference level; blank is never mitigated.", "$/MWh", optional=True)
    market: str = market_column()


@case_table("availability", series=Series(("resource", "market")))
class Availability(Timed):
    """Wind and solar forecasts, derates and planned outages. Outside its rows a resource has its max_mw."""

    resource: str = column("The resource.", refers=RESOURCE)
    mw: float = column("The most it can produce.", "MW", ge=0)
    market: str = market_column()
    charge_mw: float = column("The most that storage can withdraw; blank is its own limit.", "MW", optional=True, ge=0)


@case_table("startup_costs", key=("resource", "hours_offline"))
class StartupCosts(pa.DataFrameModel):
    """Start-up costs that rise with time offline. Below the first tier, the resource's startup_cost holds."""

    resource: str = column("The resource.", refers=RESOURCE)
    hours_offline: float = column("The time offline from which the tier applies.", "h", ge=0)
    cost: float = column("The cost of a start.", "$", ge=0)
    reference_cost: float = column(
        "Its reference level; blank is that of the next warmer start.", "$", optional=True, ge=0
    )


@case_table("self_schedules", series=Series(("resource", "market")))
class SelfSchedules(Timed):
    """When self-committed resources run. They are off where they have no row."""

    resource: str = column("A self_fixed or self_flexible resource.", refers=RESOURCE)
    mw: float = column("Its output if self_fixed; its least output if self_flexible.", "MW")
    market: str = market_column()


@case_table(
    "storage",
    Refuse(pl.col("min_mwh") > pl.col("capacity_mwh"), "storage {resource!r} has min_mwh above capacity_mwh"),
    *(
        Refuse(
            ~pl.col(level).is_between(pl.col("min_mwh").fill_null(0), pl.col("capacity_mwh")),
            f"storage {{resource!r}} has {level} {{{level}}}, outside min_mwh to capacity_mwh",
        )
        for level in ("initial_mwh", "final_mwh")
    ),
    key=("resource",),
)
class Storage(pa.DataFrameModel):
    """The energy limits of each storage resource."""

    resource: str = column("A resource of kind storage.", refers=RESOURCE)
    capacity_mwh: float = column("The most it can hold.", "MWh", gt=0)
    min_mwh: float = column("The least it may hold.", "MWh", optional=True, ge=0)
    initial_mwh: float = column("What it holds as the day opens.", "MWh", optional=True)
    final_mwh: float = column("What it must hold as the day closes.", "MWh", optional=True)
    charge_efficiency: float = column("The share of a withdrawal that is stored.", optional=True, gt=0, le=1)
    discharge_efficiency: float = column("The share of energy released that is injected.", optional=True, gt=0, le=1)


@case_table("commitment_bids", series=Series(("resource", "market")))
class CommitmentBids(Timed):
    """Start-up and minimum-generation bids that change over time. A blank keeps the resource's own."""

    resource: str = column("The resource.", refers=RESOURCE)
    startup_cost: float = column("Cost of a start; its tiers move by as much.", "$", optional=True, ge=0)
    min_gen_cost: float = column("Cost of running at min_mw.", "$/h", optional=True)
    market: str = market_column()
