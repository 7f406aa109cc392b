"""Trade with neighbouring control areas."""

import pandera.polars as pa

from lbmp.contracts.inputs.schema import Series, Timed, case_table, column, market_column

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
    proxy: str = column("Where it crosses the border.", refers="proxy_buses.proxy")
    side: str = column("Its direction.", isin=["import", "export"])
    mw: float = column("The quantity.", "MW", ge=0)
    price: float = column("The least an import will take, or the most an export will pay.", "$/MWh")
    market: str = market_column()
