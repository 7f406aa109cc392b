"""Load and virtual bids."""

import polars as pl

from lbmp.contracts.inputs.schema import Refuse, Series, Timed, case_table, column, market_column

ZONE = "buses.zone"


@case_table(
    "load_bids",
    Refuse(pl.col("price").is_not_null() & (pl.col("mw") < 0), "{lse!r} has a priced bid for {mw} MW, below zero"),
    required=True,
    series=Series(("lse", "zone"), "price", covers_day=True, every_day=True, market="DA"),
)
class LoadBids(Timed):
    """Day-ahead load. Fixed bids cover the day; priced bids need not, and may overlap as steps."""

    lse: str = column("The load-serving entity.")
    zone: str = column("The load's zone.", refers=ZONE)
    mw: float = column("The load bid.", "MW")
    price: float = column("The most it will pay; blank is a fixed bid.", "$/MWh", optional=True)


@case_table("load_forecast", series=Series(("zone", "market"), covers_day=True, every_day=True, market="DA"))
class LoadForecast(Timed):
    """The ISO's forecast. Without one, the fixed bids stand in day-ahead."""

    zone: str = column("The zone.", refers=ZONE)
    mw: float = column("Its forecast load.", "MW")
    market: str = market_column("DA")


@case_table("bus_loads", series=Series(("bus",), covers_day=True))
class BusLoads(Timed):
    """How each zone's load is spread over its buses through time, in place of load_weight."""

    bus: str = column("The bus.", refers="buses.bus")
    mw: float = column("Its load, used as a weight within its zone.", "MW", ge=0)


@case_table("load_actual", series=Series(("lse", "zone"), covers_day=True, every_day=True, market="RT"))
class LoadActual(Timed):
    """Real-time load. Without it, the fixed bids stand in."""

    lse: str = column("The load-serving entity.")
    zone: str = column("The load's zone.", refers=ZONE)
    mw: float = column("The load served.", "MW")


@case_table("virtual_bids", series=Series(("trader", "zone", "side"), step="price"))
class VirtualBids(Timed):
    """Day-ahead positions with nothing physical behind them."""

    trader: str = column("The party that bids.")
    zone: str = column("The zone.", refers=ZONE)
    side: str = column("Whether it sells or buys.", isin=["supply", "load"])
    mw: float = column("The quantity.", "MW", ge=0)
    price: float = column("The least it will take, or the most it will pay.", "$/MWh")
