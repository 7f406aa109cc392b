"""Trade with neighbouring control areas."""

import pandera.polars as pa
import polars as pl

from lbmp.contracts.inputs.schema import OptionallyTimed, Refuse, Series, Timed, case_table, column, market_column
from lbmp.market.tariffs.new_york import CONTROL_AREA, TIE_SHARES

PROXY = "proxy_buses.proxy"
_DYNAMIC = "proxy {proxy!r} is dynamically scheduled, and the tariff gives no pricing rule for such a bus (17.1.6)"


@case_table("proxy_buses", key=("proxy",))
class ProxyBuses(pa.DataFrameModel):
    """The points at which imports and exports are scheduled and priced."""

    proxy: str = column("The proxy bus's name.")
    bus: str = column("The network bus that stands for it.", refers="buses.bus")
    scheduling: str = column(
        "How often its transactions are scheduled.",
        isin=["hourly", "variable"],
        refused=dict.fromkeys(["dynamic", "dynamically", "dynamically_scheduled"], _DYNAMIC),
    )
    rule: str = column("Its real-time pricing rules.", isin=["general", "non_competitive", "scheduled_line"])
    import_limit_mw: float = column("Most net import; blank is unlimited.", "MW", optional=True, ge=0)
    export_limit_mw: float = column("Most net export; blank is unlimited.", "MW", optional=True, ge=0)
    ramp_limit_mw: float = column("Largest change of net schedule; blank is unlimited.", "MW", optional=True, ge=0)
    interface: str = column("The external interface it belongs to.", optional=True)
    external_zone: str = column("The external zone that takes its price.", optional=True)
    ptid: int = column("Its point identifier.", optional=True)


@case_table("transactions", series=Series(("transaction", "proxy", "side", "market"), step="price"))
class Transactions(Timed):
    """Import offers and export bids."""

    transaction: str = column("The transaction's name.")
    party: str = column("The party that is settled.")
    proxy: str = column("Where it crosses the border.", refers=PROXY)
    side: str = column("Its direction.", isin=["import", "export"])
    mw: float = column("The quantity.", "MW", ge=0)
    price: float = column("The least an import will take, or the most an export will pay.", "$/MWh")
    market: str = market_column()


@case_table(
    "interchange_limits",
    Refuse(
        (pl.col("interface") == CONTROL_AREA) & pl.any_horizontal(pl.col("^(im|ex)port_limit_mw$").is_not_null()),
        "{interface} as a whole has only a ramp limit (17.1.6.1)",
    ),
    series=Series(("interface", "market")),
)
class InterchangeLimits(OptionallyTimed):
    """Limits that proxy buses share, or that change over time (17.1.6.1). Timed rows override untimed ones."""

    interface: str = column("An interface of proxy_buses, a proxy bus, or NYCA for the whole border.")
    import_limit_mw: float = column("Most net import; blank is unlimited, or a proxy's own.", "MW", optional=True, ge=0)
    export_limit_mw: float = column("Most net export, likewise.", "MW", optional=True, ge=0)
    ramp_limit_mw: float = column("Largest change of net schedule, likewise.", "MW", optional=True, ge=0)
    market: str = market_column()


@case_table(
    "wheels",
    Refuse(pl.col("from_proxy") == pl.col("to_proxy"), "wheel {wheel!r} enters and leaves at the same proxy"),
    series=Series(("wheel", "from_proxy", "to_proxy", "market"), step="price"),
)
class Wheels(Timed):
    """Bids to carry power across the control area."""

    wheel: str = column("The wheel's name.")
    party: str = column("The transmission customer.")
    from_proxy: str = column("Where it enters.", refers=PROXY)
    to_proxy: str = column("Where it leaves.", refers=PROXY)
    mw: float = column("The quantity.", "MW", ge=0)
    price: float = column("The most it will pay for the price difference between the two.", "$/MWh")
    market: str = market_column()


@case_table(
    "bilaterals",
    Refuse(
        pl.col("resource").is_null() == pl.col("from_proxy").is_null(),
        "bilateral {bilateral!r} needs one source: a resource or a from_proxy",
    ),
    Refuse(
        (pl.col("zone").is_null() == pl.col("to_proxy").is_null())
        | (pl.col("zone").is_null() != pl.col("lse").is_null()),
        "bilateral {bilateral!r} needs one sink: an lse with its zone, or a to_proxy",
    ),
    Refuse(
        pl.col("from_proxy").is_not_null() & pl.col("to_proxy").is_not_null(),
        "bilateral {bilateral!r} runs between two proxies; list it in wheels",
    ),
    series=Series(("bilateral", "market")),
)
class Bilaterals(Timed):
    """Energy sold outside the LBMP market. It is part of its resource's output and of its LSE's load, not extra."""

    bilateral: str = column("The transaction's name.")
    party: str = column("The transmission customer.")
    mw: float = column("The quantity.", "MW", ge=0)
    resource: str = column("The resource that supplies it.", optional=True, refers="resources.resource")
    from_proxy: str = column("Or the proxy bus at which it is imported.", optional=True, refers=PROXY)
    lse: str = column("The load-serving entity that takes it.", optional=True)
    zone: str = column("That load's zone.", optional=True, refers="buses.zone")
    to_proxy: str = column("Or the proxy bus at which it is exported.", optional=True, refers=PROXY)
    price: float = column(
        "Its bid at the proxy bus; blank takes any price. With no proxy, its Decremental Bid (2001 and 2003).",
        "$/MWh",
        optional=True,
    )
    market: str = market_column()


@case_table(
    "ties",
    Refuse(
        pl.col("share").is_null() & ~pl.col("tie").str.to_uppercase().is_in(list(TIE_SHARES)),
        f"tie {{tie!r}} needs a share; only {', '.join(TIE_SHARES)} have one by default",
    ),
    key=("tie",),
)
class Ties(pa.DataFrameModel):
    """Controlled ties, such as ABC, JK and Ramapo, that carry a set share of a proxy's interchange (17.1.1.1.2)."""

    tie: str = column("The tie's name. Leave it out of branches.")
    proxy: str = column("The proxy bus whose interchange it shares.", refers=PROXY)
    bus: str = column("Where it enters the control area.", refers="buses.bus")
    share: float = column("Its share; blank is 0.21 for ABC, 0.15 for JK, 0.32 for RAMAPO.", optional=True, ge=0, le=1)
    offset_mw: float = column("Added to its expected inflow.", "MW", optional=True)


@case_table("tie_elections", series=Series(("tie",)))
class TieElections(Timed):
    """Hourly elections of flow over the ties."""

    tie: str = column("The tie.", refers="ties.tie")
    mw: float = column("Added to its expected inflow; negative is outward.", "MW")


@case_table("tie_flows", series=Series(("tie",)))
class TieFlows(Timed):
    """Observed flows on the ties, from which real time starts."""

    tie: str = column("The tie.", refers="ties.tie")
    mw: float = column("Its inflow; negative is outward.", "MW")
