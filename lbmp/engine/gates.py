"""The checks before the day-ahead posting and at the day's close.

A check stage always finishes and stores its results. The stage after it refuses to go on if one of them blocks.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from lbmp.checker.rules import ACROSS_MIDNIGHT, INPUTS, RESULTS
from lbmp.checker.terms import Terms
from lbmp.checker.verdicts import Excuse, Verdicts
from lbmp.contracts.inputs.schema import SOURCE
from lbmp.contracts.suites import run_suites
from lbmp.contracts.validation import ContractError
from lbmp.market.clock import day_bounds
from lbmp.market.stage import Context, MarketStage, Outcome, Tables
from lbmp.market.tariffs import tariff_in_force
from lbmp.market.tariffs.new_york import REGIONS, TIE_SHARES
from lbmp.market.threads import one_thread
from lbmp.settlement.stretches import Stretch, unchanged_day
from lbmp.sql.evaluation import evaluate
from lbmp.stage_kind import Kind
from lbmp.store.stage_names import CHECK_DAY_AHEAD

CHECK = "check"

Needs = dict[str, tuple[str, ...]]

DAY_AHEAD_NEEDS: Needs = {
    "pass_5": (*RESULTS, "proxy_constraints", "mitigations"),
    "pass_6": (*RESULTS, "proxy_constraints"),
}


def gated_posting(posting: MarketStage) -> tuple[MarketStage, MarketStage]:
    """Check the prices that `posting` would post, then let it."""

    def select(snapshot: Tables) -> Tables:
        return {**posting.select(snapshot), **select_checked("DA", snapshot)}

    def check(context: Context, selected: Tables, earlier: Mapping[str, Tables]) -> Outcome:
        prices = posting.compute(context, selected, earlier).tables["prices"]
        suites = run_suites("day_ahead", _price_summaries(unchanged_day(context, selected)[:1], prices))
        return _outcome(suites, check_independently("DA", context, selected, earlier, DAY_AHEAD_NEEDS))

    def post(context: Context, selected: Tables, earlier: Mapping[str, Tables]) -> Outcome:
        refuse_if_blocked(earlier[CHECK_DAY_AHEAD]["check_results"])
        return posting.compute(context, selected, earlier)

    needs = {**posting.needs, CHECK_DAY_AHEAD: ("check_results",)}
    gate = MarketStage(CHECK_DAY_AHEAD, Kind.DAY_AHEAD, select, check, merged(posting.needs, DAY_AHEAD_NEEDS))
    return gate, replace(posting, compute=post, needs=needs)


def check_the_day(
    context: Context, stretches: Sequence[Stretch], tables: Tables, *independent: pl.DataFrame
) -> Outcome:
    """`tables` are the posted prices, their spans within hours, and what settlement made of them."""
    hours = evaluate("checks/hours", tables, timezone=context.settings.timezone)
    return _outcome(
        run_suites("close", {**_price_summaries(stretches, tables["prices"]), "hours": hours}), *independent
    )


def real_time_needs(stages: Sequence[str]) -> Needs:
    """What the independent check of these real-time stages reads."""
    if not stages:
        return {}
    return {"pass_2": ("cleared_units",), **dict.fromkeys(stages, (*RESULTS, "mitigations", "cam_runs"))}


def merged(*needs: Mapping[str, tuple[str, ...]]) -> Needs:
    stages = dict.fromkeys(stage for each in needs for stage in each)
    return {stage: tuple(dict.fromkeys(name for each in needs for name in each.get(stage, ()))) for stage in stages}


def select_checked(market: str, snapshot: Tables) -> Tables:
    """The inputs of one market's independent check, in a form that does not depend on the files' layout."""
    selected = {}
    for name in (*INPUTS[market], "opening_state", *ACROSS_MIDNIGHT[market]):
        if name in snapshot:
            rows = snapshot[name].drop(*SOURCE, strict=False)
            # Real time falls back on day-ahead forecasts, and a commitment bid in either market makes a unit committed.
            if "market" in rows.columns and name != "commitment_bids" and (market, name) != ("RT", "availability"):
                rows = rows.filter(pl.col("market").fill_null(market) == market)
            if name != "opening_state" or len(rows):
                selected[name] = rows.sort(rows.columns)
    return selected


@one_thread()
def check_independently(
    market: str, context: Context, inputs: Tables, earlier: Mapping[str, Tables], needs: Needs
) -> pl.DataFrame:
    verdicts = Verdicts(market)
    verdicts.judge(_terms(context), inputs, _needed(earlier, needs))
    return verdicts.rows()


@one_thread()
def check_real_time(
    stretches: Sequence[Stretch], excuses: Sequence[Excuse], earlier: Mapping[str, Tables], needs: Needs
) -> pl.DataFrame:
    """Judge each stretch on its own inputs."""
    verdicts, stages = Verdicts("RT", excuses), _needed(earlier, needs)
    starts = {name: tables["balance"]["interval_start"][0] for name, tables in stages.items() if "balance" in tables}
    for stretch in stretches:
        # The window after it shows whether an event cut its last interval short.
        known = {name: tables for name, tables in stages.items() if starts.get(name, stretch.end) <= stretch.end}
        verdicts.judge(_terms(stretch.context), stretch.tables, known, (stretch.start, stretch.end))
    return verdicts.rows()


def _needed(earlier: Mapping[str, Tables], needs: Needs) -> dict[str, Tables]:
    return {stage: {name: earlier[stage][name] for name in names} for stage, names in needs.items()}


def _terms(context: Context) -> Terms:
    settings = context.settings
    tariff = tariff_in_force(settings)
    return Terms(
        timezone=settings.timezone,
        reference_bus=settings.reference_bus,
        base_mva=settings.base_mva,
        regions=REGIONS,
        shortage_cap=tariff.shortage_cost.cap,
        demand_floor=tariff.demand_reduction.floor_price if tariff.demand_reduction else -math.inf,
        ex_post=tariff.ex_post,
        loss_matrix=tariff.loss_matrix,
        fixed_wind_follows_forecast=tariff.fixed_wind_follows_forecast,
        fixed_zonal_weights=tariff.fixed_zonal_weights,
        tie_shares=TIE_SHARES,
        offer_limit=settings.offer_limit,
        shortage_curve=tariff.shortage_cost.curve,
        scarcity_reserve_price=settings.scarcity_reserve_price if tariff.scarcity_reserve else None,
        reserves_share_ramp=settings.reserves_share_ramp,
        commitment_minutes=tariff.programs.commitment_minutes,
        firm_for_bilaterals=tariff.firm_for_bilaterals,
        decremental_bids=tariff.decremental_bids,
        final_level_at=day_bounds(context.day, settings.timezone)[1].timestamp() + 3600 * settings.look_ahead_hours,
    )


def refuse_if_blocked(results: pl.DataFrame) -> None:
    if broken := _failures(results.filter("blocks")):
        raise ContractError("\n".join(["the day failed its checks:", *broken]))


def _price_summaries(stretches: Sequence[Stretch], prices: pl.DataFrame) -> Tables:
    """A stretch has its own locations and reference bus."""
    locations, intervals = [], []
    for stretch in stretches:
        settings, tables = stretch.context.settings, {"prices": stretch.within(prices)}
        _, midnight = day_bounds(stretch.context.day, settings.timezone)
        locations.append(evaluate("checks/locations", tables, start=stretch.start, day_end=midnight))
        intervals.append(
            evaluate("checks/intervals", tables, reference_bus=settings.reference_bus, timezone=settings.timezone)
        )
    return {"locations": pl.concat(locations), "intervals": pl.concat(intervals)}


def _outcome(*parts: pl.DataFrame) -> Outcome:
    results = pl.concat(parts)
    return Outcome({"check_results": results}, notices=tuple(_failures(results)))


def _failures(results: pl.DataFrame) -> list[str]:
    failed = results.filter(~pl.col("success")).iter_rows(named=True)
    return [
        f"expected that {row['expectation']}, but {row['failures']} differ, as in: {row['examples']}" for row in failed
    ]
