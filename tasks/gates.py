"""The checks before the day-ahead posting and at the day's close.

A check stage always finishes and stores its results. The stage after it refuses to go on if one of them blocks.
"""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from lbmp.contracts.suites import run_suites
from lbmp.contracts.validation import ContractError
from lbmp.market.clock import day_bounds
from lbmp.market.stage import Context, MarketStage, Outcome, Tables
from lbmp.sql.evaluation import evaluate

CHECK_DAY_AHEAD, CHECK = "check_day_ahead", "check"


def gated_posting(posting: MarketStage) -> tuple[MarketStage, MarketStage]:
    """Check the prices that `posting` would post, then let it."""

    def check(context: Context, selected: Tables, earlier: Mapping[str, Tables]) -> Outcome:
        prices = posting.compute(context, selected, earlier).tables["prices"]
        return _outcome(run_suites("day_ahead", _price_summaries(context, prices)))

    def post(context: Context, selected: Tables, earlier: Mapping[str, Tables]) -> Outcome:
        refuse_if_blocked(earlier[CHECK_DAY_AHEAD]["check_results"])
        return posting.compute(context, selected, earlier)

    needs = {**posting.needs, CHECK_DAY_AHEAD: ("check_results",)}
    return replace(posting, name=CHECK_DAY_AHEAD, compute=check), replace(posting, compute=post, needs=needs)


def check_the_day(context: Context, tables: Tables) -> Outcome:
    """`tables` are the posted prices, their spans within hours, and what settlement made of them."""
    hours = evaluate("checks/hours", tables, timezone=context.settings.timezone)
    return _outcome(run_suites("close", {**_price_summaries(context, tables["prices"]), "hours": hours}))


def refuse_if_blocked(results: pl.DataFrame) -> None:
    if broken := _failures(results.filter("blocks")):
        raise ContractError("\n".join(["the day failed its checks:", *broken]))


def _price_summaries(context: Context, prices: pl.DataFrame) -> Tables:
    settings, tables = context.settings, {"prices": prices}
    start, end = day_bounds(context.day, settings.timezone)
    return {
        "locations": evaluate("checks/locations", tables, day_start=start, day_end=end),
        "intervals": evaluate(
            "checks/intervals", tables, reference_bus=settings.reference_bus, timezone=settings.timezone
        ),
    }


def _outcome(results: pl.DataFrame) -> Outcome:
    return Outcome({"check_results": results}, notices=tuple(_failures(results)))


def _failures(results: pl.DataFrame) -> list[str]:
    failed = results.filter(~pl.col("success")).iter_rows(named=True)
    return [
        f"expected that {row['expectation']}, but {row['failures']} differ, as in: {row['examples']}" for row in failed
    ]
