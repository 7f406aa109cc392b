"""The stages after posting: hourly prices, loss payments and charges, and the residual (17.2)."""

from collections.abc import Sequence
from functools import partial

import polars as pl

from lbmp.contracts.inputs.schema import SOURCE
from lbmp.errors import InputError
from lbmp.market.stage import Context, MarketStage, Outcome, Tables, select_nothing
from lbmp.settlement.priced_time import METERS, Earlier, both_markets, priced_time
from lbmp.settlement.stretches import Stretches
from lbmp.sql.evaluation import evaluate
from lbmp.stage_kind import Kind
from lbmp.store.stage_names import POST_DAY_AHEAD

_SCHEDULES = ("final_schedules", "bilateral_schedules")
_PART_DAY = "part_day_generators"


def loss_stages(real_time: Sequence[str], as_run: Stretches | None = None) -> list[MarketStage]:
    """Settle the day-ahead market and the named real-time stages."""

    def needs(*tables: str) -> dict[str, tuple[str, ...]]:
        return {POST_DAY_AHEAD: ("prices",), **dict.fromkeys(real_time, ("prices", *tables))}

    schedules = {**needs(*_SCHEDULES), "pass_6": _SCHEDULES}
    losses = {**needs("balance"), "pass_5": ("balance",), "loss_settlement": ("loss_amounts",)}
    return [
        MarketStage("hourly_prices", Kind.SETTLEMENT, select_nothing, hourly_prices, needs()),
        MarketStage("loss_settlement", Kind.SETTLEMENT, partial(_select, as_run), loss_settlement, schedules),
        MarketStage("residual_losses", Kind.SETTLEMENT, select_nothing, residual_losses, losses),
    ]


def hourly_prices(context: Context, _: Tables, earlier: Earlier) -> Outcome:
    """Time-weighted prices for each hour that is priced in full."""
    return Outcome({"hourly_lbmps": evaluate("settlement/hourly_prices", priced_time(context, earlier))})


def _select(as_run: Stretches | None, snapshot: Tables) -> Tables:
    """The meters, and any generator that the case gained or lost while the day ran."""
    fleets = [stretch.tables["resources"].select("resource", "bus") for stretch in as_run()] if as_run else []
    if len({frozenset(fleet["resource"]) for fleet in fleets}) < 2:
        return select_meters(snapshot)
    part_day = pl.concat(fleets).filter(pl.len().over("resource") < len(fleets))
    return {**select_meters(snapshot), _PART_DAY: part_day.unique("resource", keep="first").sort("resource")}


def select_meters(snapshot: Tables) -> Tables:
    """No other stage reads billing meters, so a late or corrected one settles the day again and moves no price."""
    tables = {name: snapshot[name].drop(*SOURCE, strict=False) for name in METERS}
    return {name: rows.sort(rows.columns) for name, rows in tables.items()}


def loss_settlement(context: Context, meters: Tables, earlier: Earlier) -> Outcome:
    """Each party's payments and charges for marginal losses (17.2.2.3, 17.2.2.4)."""
    tables = {**priced_time(context, earlier), **meters, **{name: both_markets(earlier, name) for name in _SCHEDULES}}
    if _PART_DAY in meters:
        tables["prices"] = _with_bus_prices(tables["prices"], meters[_PART_DAY])
    unscheduled = evaluate("settlement/unscheduled_meters", tables).rows()
    if unpriced := [(lse, zone) for lse, zone, is_priced in unscheduled if not is_priced]:
        raise InputError(
            f"billing_meters: {lse!r} is metered in zone {zone!r}, which has no load and so no price"
            for lse, zone in unpriced
        )
    notices = tuple(
        f"billing_meters: {lse!r} has no load in zone {zone!r}, and is charged for all that is metered there"
        for lse, zone, _ in unscheduled
    )
    return Outcome({"loss_amounts": loss_amounts(tables, context.settings.overgeneration_share)}, notices=notices)


def _with_bus_prices(prices: pl.DataFrame, generators: pl.DataFrame) -> pl.DataFrame:
    """A generator's price is its bus's. None is posted while it is out of the case, but its position still settles."""
    at_buses = prices.filter(location_kind="bus").join(generators, left_on="location", right_on="bus")
    implied = at_buses.with_columns(location_kind=pl.lit("generator"), location="resource").select(prices.columns)
    return pl.concat([prices, implied.join(prices, ["market", "location_kind", "location", "interval_start"], "anti")])


def loss_amounts(tables: Tables, overgeneration_share: float) -> pl.DataFrame:
    """Settle the whole market, or one participant's part of it.

    `tables` has posted `prices` and their `spans`, both meter tables, and both schedule tables with a `market` column.
    """
    metered = {**tables, "meters": evaluate("settlement/meters", {name: tables[name] for name in METERS})}
    quantities = evaluate("settlement/charge_types", metered, overgeneration_share=overgeneration_share)
    return evaluate("settlement/loss_amounts", {"quantities": quantities, "prices": tables["prices"]})


def residual_losses(context: Context, _: Tables, earlier: Earlier) -> Outcome:
    """Each hour's charges less its payments (17.2.1.2)."""
    tables = {**priced_time(context, earlier), "balance": both_markets(earlier, "balance")}
    return Outcome({"loss_residuals": evaluate("settlement/loss_residuals", {**tables, **earlier["loss_settlement"]})})
