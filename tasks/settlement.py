"""The stages after posting: hourly prices, loss payments and charges, and the residual (17.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial

import polars as pl

from lbmp.market.clock import day_bounds
from lbmp.market.stage import Context, MarketStage, Outcome, Tables
from lbmp.sql.evaluation import evaluate
from lbmp.tasks.gates import (
    CHECK,
    Needs,
    check_independently,
    check_the_day,
    merged,
    real_time_needs,
    refuse_if_blocked,
    select_checked,
)
from lbmp.tasks.pricing import POST_DAY_AHEAD

Earlier = Mapping[str, Tables]


def settlement_stages(real_time: Sequence[str], *, on_these_inputs: bool = True) -> list[MarketStage]:
    """Settle the day-ahead market and the named real-time stages.

    Real time is checked against the snapshot only if it ran `on_these_inputs`, and was not kept from earlier ones.
    """

    def needs(*tables: str) -> dict[str, tuple[str, ...]]:
        return {POST_DAY_AHEAD: ("prices",), **dict.fromkeys(real_time, ("prices", *tables))}

    schedules = {**needs("final_schedules"), "pass_6": ("final_schedules",)}
    losses = {**needs("balance"), "pass_5": ("balance",), "loss_settlement": ("loss_amounts",)}
    settled = {
        "hourly_prices": ("hourly_lbmps",),
        "loss_settlement": ("loss_amounts",),
        "residual_losses": ("loss_residuals",),
    }
    checked = real_time_needs(real_time if on_these_inputs else ())
    select = partial(select_checked, "RT") if checked else _nothing
    return [
        MarketStage("hourly_prices", _nothing, hourly_prices, needs()),
        MarketStage("loss_settlement", _nothing, loss_settlement, schedules),
        MarketStage("residual_losses", _nothing, residual_losses, losses),
        MarketStage(CHECK, select, partial(check, checked), merged(needs(), settled, checked)),
        MarketStage("close", _nothing, close, {CHECK: ("check_results",)}),
    ]


def hourly_prices(context: Context, _: Tables, earlier: Earlier) -> Outcome:
    """Time-weighted prices for each hour that is priced in full."""
    return Outcome({"hourly_lbmps": evaluate("settlement/hourly_prices", _priced_time(context, earlier))})


def loss_settlement(context: Context, _: Tables, earlier: Earlier) -> Outcome:
    """Each party's payments and charges for marginal losses (17.2.2.3, 17.2.2.4)."""
    tables = {**_priced_time(context, earlier), "final_schedules": _both_markets(earlier, "final_schedules")}
    return Outcome({"loss_amounts": evaluate("settlement/loss_amounts", tables)})


def residual_losses(context: Context, _: Tables, earlier: Earlier) -> Outcome:
    """Each hour's charges less its payments (17.2.1.2)."""
    tables = {**_priced_time(context, earlier), "balance": _both_markets(earlier, "balance")}
    return Outcome({"loss_residuals": evaluate("settlement/loss_residuals", {**tables, **earlier["loss_settlement"]})})


def check(checked: Needs, context: Context, inputs: Tables, earlier: Earlier) -> Outcome:
    """The day as a whole: complete, consistent and reconciled."""
    settled = {
        name: frame for stage, tables in earlier.items() if stage not in checked for name, frame in tables.items()
    }
    independent = [check_independently("RT", context, inputs, earlier, checked)] if checked else []
    outcome = check_the_day(context, {**settled, **_priced_time(context, earlier)}, *independent)
    if checked or not any(stage.startswith("rt_") for stage in earlier):
        return outcome
    unchecked = "real time was not checked independently: its inputs have changed since some of it was posted"
    return replace(outcome, notices=(*outcome.notices, unchecked))


def close(context: Context, _: Tables, earlier: Earlier) -> Outcome:
    """The day is closed, as far as it is priced, only if no check blocks it."""
    refuse_if_blocked(earlier[CHECK]["check_results"])
    return Outcome({})


def _nothing(snapshot: Tables) -> Tables:
    return {}


def _priced_time(context: Context, earlier: Earlier) -> Tables:
    prices = pl.concat(tables["prices"] for tables in earlier.values() if "prices" in tables)
    # Counted from the day's start, since a zone's hours need not begin on UTC's.
    start, end = day_bounds(context.day, context.settings.timezone)
    edges = [*pl.datetime_range(start, end, timedelta(hours=1), closed="left", eager=True), end]
    hours = pl.DataFrame({"hour_start": edges[:-1], "hour_end": edges[1:]})
    return {"prices": prices, "spans": evaluate("settlement/spans", {"prices": prices, "hours": hours})}


def _both_markets(earlier: Earlier, name: str) -> pl.DataFrame:
    frames = (
        tables[name].with_columns(market=pl.lit("RT" if stage.startswith("rt_") else "DA"))
        for stage, tables in earlier.items()
        if name in tables
    )
    return pl.concat(frames, how="diagonal")
