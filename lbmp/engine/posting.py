"""The stages that post prices: one for the day-ahead market, and each real-time stage for itself."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from lbmp.contracts.validation import refuse
from lbmp.market.stage import Context, MarketStage, Outcome, Tables
from lbmp.market.tariffs.new_york import EXTERNAL_ZONE_PTIDS, ZONE_PTIDS
from lbmp.sql.evaluation import evaluate
from lbmp.stage_kind import Kind
from lbmp.store.stage_names import POST_DAY_AHEAD

_PRICING_PASS = {"DA": "pass_5", "RT": "pricing"}
_LOCATION_COLUMNS = {
    "buses": ("bus", "zone", "ptid"),
    "resources": ("resource", "bus", "ptid"),
    "proxy_buses": ("proxy", "external_zone", "ptid"),
}
# Keeps these apart from what a real-time stage selects of the same tables.
_PREFIX = "located_"
_NO_FLOORS = pl.DataFrame(
    schema={
        "interval_start": pl.Datetime("us", "UTC"),
        "location_kind": pl.String,
        "location": pl.String,
        "congestion": pl.Float64,
    }
)


def post_day_ahead() -> MarketStage:
    """Post Pass 5's prices (17.1.3).

    The views show the passes that the current posting read, so it needs every table that they show.
    """

    def compute(context: Context, locations: Tables, earlier: Mapping[str, Tables]) -> Outcome:
        return Outcome({"prices": location_prices("DA", locations, earlier["pass_5"])})

    needs = {
        "pass_5": (
            "bus_prices",
            "proxy_prices",
            "balance",
            "binding_constraints",
            "zone_reserve_prices",
            "mitigations",
            "applied_rules",
        ),
        "pass_6": ("final_schedules", "balance", "closing_state"),
    }
    return MarketStage(POST_DAY_AHEAD, Kind.DAY_AHEAD, select_locations, compute, needs)


def with_posting(stage: MarketStage) -> MarketStage:
    """A real-time stage that also returns its prices, ready to post. It waits for the day-ahead posting."""

    def select(snapshot: Tables) -> Tables:
        return {**stage.select(snapshot), **select_locations(snapshot)}

    def compute(context: Context, selected: Tables, earlier: Mapping[str, Tables]) -> Outcome:
        own = {name: frame for name, frame in selected.items() if not name.startswith(_PREFIX)}
        outcome = stage.compute(context, own, earlier)
        return replace(outcome, tables={**outcome.tables, "prices": location_prices("RT", selected, outcome.tables)})

    return replace(stage, select=select, compute=compute, needs={POST_DAY_AHEAD: (), **stage.needs})


def select_locations(snapshot: Tables) -> Tables:
    """The places that get a price."""
    return {_PREFIX + name: snapshot[name].select(columns).sort(columns) for name, columns in _LOCATION_COLUMNS.items()}


def location_prices(market: str, locations: Tables, results: Tables) -> pl.DataFrame:
    """Rounded prices at every bus, generator, zone and proxy bus."""
    tables = {name: locations[_PREFIX + name] for name in _LOCATION_COLUMNS}
    for name, source, key in (("bus_prices", "buses", "bus"), ("proxy_prices", "proxy_buses", "proxy")):
        # The query's joins would pass over a place with no price, and its casts fail obscurely on a NaN.
        priced = tables[name] = results[name].filter(pl.col("pass_name") == _PRICING_PASS[market])
        refuse(tables[source].join(priced, on=key, how="anti"), name, f"every {key} has a price")
        total = pl.col("energy") + pl.col("losses") + pl.col("congestion")
        refuse(priced.filter(~total.is_finite()), name, "every number is finite")
    tables["scarcity_floors"] = results.get("scarcity_floors", _NO_FLOORS)
    ptids = ZONE_PTIDS | EXTERNAL_ZONE_PTIDS
    tables["zones"] = pl.DataFrame({"zone": list(ptids), "ptid": list(ptids.values())})
    return evaluate("prices/locations", tables, market=market)
