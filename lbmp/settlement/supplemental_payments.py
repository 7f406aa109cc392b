"""The supplemental payments of a tariff that has day-ahead demand reduction (2003 text)."""

from collections.abc import Iterator, Sequence
from functools import partial

import polars as pl

from lbmp.contracts.inputs import INPUTS
from lbmp.contracts.inputs.schema import SOURCE
from lbmp.market.clock import day_bounds, seconds
from lbmp.market.inputs.day import STANDING_TABLES, MarketDay
from lbmp.market.inputs.expected_flows import select_history
from lbmp.market.inputs.offers import select_committed
from lbmp.market.inputs.selection import cut
from lbmp.market.settings import Settings
from lbmp.market.stage import Context, MarketStage, Outcome, Tables
from lbmp.market.tariffs import tariff_in_force
from lbmp.market.tariffs.proxy_rules import EXPORT
from lbmp.settlement.bid_costs import import_costs, unit_costs
from lbmp.settlement.priced_time import METERS, Earlier, both_markets, priced_time
from lbmp.settlement.stretches import Stretch, Stretches, pack, spliced, unchanged_day, unpack
from lbmp.sql.evaluation import evaluate
from lbmp.stage_kind import Kind
from lbmp.store.stage_names import POST_DAY_AHEAD

PAYMENTS = "supplemental_payments"


def has_payments(settings: Settings) -> bool:
    return tariff_in_force(settings).demand_reduction is not None


def payment_stages(context: Context, real_time: Sequence[str], as_run: Stretches | None = None) -> list[MarketStage]:
    """The one stage, or none under a tariff without these payments."""
    needs: dict[str, tuple[str, ...]] = {
        POST_DAY_AHEAD: ("prices",),
        "pass_5": ("mitigations", "proxy_prices"),
        "pass_6": ("final_schedules", "dispatch"),
        **dict.fromkeys(real_time, ("prices", "final_schedules", "dispatch", "mitigations", "proxy_prices")),
    }
    stage = MarketStage(PAYMENTS, Kind.SETTLEMENT, partial(_select, context, as_run), _pay, needs)
    return [stage] if has_payments(context.settings) else []


def _select(context: Context, as_run: Stretches | None, snapshot: Tables) -> Tables:
    """The bids and calls that each run used, and the meters as they now are."""
    bounds = day_bounds(context.day, context.settings.timezone)
    bids = pack(as_run() if as_run else unchanged_day(context, snapshot), _select_bids)
    return bids | {name: cut(snapshot[name], *bounds) for name in METERS}


def _select_bids(stretch: Stretch) -> Tables:
    """The loads and other series are given empty, since no payment reads them."""
    context, snapshot = stretch.context, stretch.tables
    bounds = day_bounds(context.day, context.settings.timezone)
    selected = {name: cut(snapshot[name].clear(), *bounds) for name in INPUTS}
    selected |= {name: cut(snapshot[name], *bounds, stretch.market) for name in STANDING_TABLES}
    # Not cut: a call's four hours count from its own start, which may be the day before.
    calls = snapshot["demand_response_calls"].drop(*SOURCE, strict=False)
    selected["demand_response_calls"] = calls.sort(calls.columns)
    if "opening_state" in snapshot:
        selected["opening_state"] = cut(snapshot["opening_state"], *bounds)
    return {**selected, **select_history(context, snapshot), **select_committed(snapshot)}


def _pay(context: Context, inputs: Tables, earlier: Earlier) -> Outcome:
    tariff, priced = tariff_in_force(context.settings), priced_time(context, earlier)
    assert tariff.demand_reduction
    stretches = unpack(context, inputs)
    resources, called = [name for each in stretches for name in each.tables["resources"]["resource"]], _calls(stretches)
    dispatch = both_markets(earlier, "dispatch").filter(pl.col("pass_name").is_in(["pass_6", "physical"]))
    scheduled = {
        "final_schedules": both_markets(earlier, "final_schedules"),
        "commitments": dispatch.filter(pl.col("resource").is_in(resources))
        .select("market", "interval_start", "resource", "kind", "online")
        .unique(),
        "meters": evaluate("settlement/meters", {name: inputs[name] for name in METERS}),
    }
    outputs = evaluate("settlement/supplemental/outputs", {**priced, **scheduled})
    calls = evaluate("settlement/supplemental/special_cases", {"demand_response_calls": called})
    zones = priced["prices"].filter(location_kind="zone")["location"].unique().to_list()
    tables = {
        **priced,
        "outputs": outputs,
        "costs": pl.concat(_costs(stretches, outputs, both_markets(earlier, "mitigations"))),
        "special_cases": calls.filter(pl.col("zone").is_in(zones)),
        "proxy_rules": both_markets(earlier, "proxy_prices").filter(market="RT").drop("market"),
    }
    export_rules = [
        rule.name
        for rule in tariff.proxy_pricing.rules
        if rule.bus_class == "non_competitive" and rule.directions == (EXPORT,)
    ]
    has_incentive = context.day <= tariff.demand_reduction.incentive_until
    amounts = evaluate(
        "settlement/supplemental/amounts", tables, has_incentive=has_incentive, export_rules=export_rules
    )
    return Outcome({"supplemental_amounts": amounts}, notices=tuple(_unpaid_calls(context, called, calls, zones)))


def _calls(stretches: Sequence[Stretch]) -> pl.DataFrame:
    """Each time's calls as real time then knew them."""
    first, *later = [each for each in stretches if each.market == "RT"] or stretches
    calls = first.tables["demand_response_calls"]
    for stretch in later:
        calls = spliced(calls, stretch.tables["demand_response_calls"], stretch.start)
    return calls


def _costs(stretches: Sequence[Stretch], outputs: pl.DataFrame, mitigations: pl.DataFrame) -> Iterator[pl.DataFrame]:
    for stretch in (each for each in stretches if len(each.within(outputs))):
        context, market = stretch.context, stretch.market
        start, end = day_bounds(context.day, context.settings.timezone)
        day = MarketDay(context, stretch.tables, market, (seconds(start), seconds(end)))
        is_known = pl.col("resource").is_in(day.fleet.names.tolist())
        # A start's cost depends on the whole day's output.
        rows = outputs.filter(is_known | (pl.col("location_kind") != "generator"), market=market)
        yield stretch.within(unit_costs(day, rows, mitigations.filter(is_known, market=market)))
        if market == "RT":
            yield import_costs(day, stretch.within(outputs))


def _unpaid_calls(context: Context, called: pl.DataFrame, calls: pl.DataFrame, zones: list[str]) -> Iterator[str]:
    _, end = day_bounds(context.day, context.settings.timezone)
    today = called.filter(pl.col("interval_start") < end, program="scr")
    for zone in sorted(set(today.filter(pl.col("price").is_null())["zone"])):
        yield f"a Special Case Resource in zone {zone!r} has no Minimum Payment Nomination, and so no guarantee"
    for zone in sorted(set(today["zone"]).difference(zones)):
        yield f"zone {zone!r} has no price, so its Special Case Resources' guarantee is not worked out"
    for name in sorted(set(calls.filter(pl.col("guaranteed_from") < end, pl.col("guaranteed_to") > end)["resource"])):
        yield f"the guarantee of Special Case Resource {name!r} runs past midnight; this day pays only its own part"
