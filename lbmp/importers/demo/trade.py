"""The demo's neighbours and traders."""

import polars as pl

from lbmp.importers.demo.weather import HOURLY, forecast_load, series

PROXIES = (
    ("HQ_PROXY", "MASSENA", "hourly", "non_competitive", 600, "HQ"),
    ("OH_PROXY", "NIAGARA", "hourly", "general", 800, "OH"),
    ("PJM_PROXY", "NEWBURGH", "variable", "general", 900, "PJM"),
    ("NE_PROXY", "ALBANY", "hourly", "general", 700, "NPX"),
    ("CABLE_PROXY", "SUFFOLK", "hourly", "scheduled_line", 330, None),
)
# More is offered from the north than its proxy can carry, so that proxy is constrained all day.
TRANSACTIONS = (
    ("NORTHERN HYDRO", "HQ_PROXY", "import", 800, 9),
    ("LAKES", "OH_PROXY", "import", 400, 17),
    ("KEYSTONE BASE", "PJM_PROXY", "import", 400, 29),
    ("KEYSTONE PEAK", "PJM_PROXY", "import", 400, 58),
    ("EASTBOUND", "NE_PROXY", "export", 500, 36),
    ("UNDER THE SOUND", "CABLE_PROXY", "import", 300, 41),
)


def tables() -> dict[str, pl.DataFrame]:
    columns = ["proxy", "bus", "scheduling", "rule", "import_limit_mw", "external_zone"]
    bids = [
        series(
            lambda _: 1, mw, 24 * HOURLY, transaction=name, party="BORDER TRADING", proxy=proxy, side=side, price=price
        )
        for name, proxy, side, mw, price in TRANSACTIONS
    ]
    return {
        "proxy_buses": pl.DataFrame(PROXIES, columns, orient="row").with_columns(export_limit_mw="import_limit_mw"),
        "transactions": pl.concat(bids),
        "virtual_bids": series(
            forecast_load, 200, HOURLY, trader="SPREAD CAPITAL", zone="N.Y.C.", side="load", price=42
        ),
        "bilaterals": series(
            lambda _: 1,
            500,
            24 * HOURLY,
            bilateral="RIVER TO CITY",
            party="CITY POWER",
            resource="HUDSON_NUCLEAR",
            lse="N.Y.C. LSE",
            zone="N.Y.C.",
        ),
    }
