"""Inputs that are accepted but have no effect, under the case's tariff or on that kind of resource."""

from collections.abc import Iterator, Mapping

import polars as pl

from lbmp.files.problems import Problems
from lbmp.market.clock import MINUTE
from lbmp.market.day_ahead.long_start import NOTICE
from lbmp.market.inputs.decremental_bids import IS_DECREMENTAL_BID, TAKES_DECREMENTAL_BIDS
from lbmp.market.mitigation import has_reference_levels
from lbmp.market.settings import Settings
from lbmp.market.tariffs import TARIFFS
from lbmp.market.tariffs.tariff import Tariff

Tables = Mapping[str, pl.DataFrame]
Unused = Iterator[tuple[pl.DataFrame, str, str]]
"""Rows, what in them has no effect, and why."""

_MITIGATION_SETTINGS = (
    *("activation_lbmp", "activation_shadow_price", "conduct_share", "conduct_amount", "conduct_floor"),
    *("startup_conduct_share", "impact_share", "impact_amount"),
)
_NO_REFERENCE = "no bid has a reference level"
_KIND, _MODE = pl.col("kind"), pl.col("bid_mode").fill_null("iso_flexible")


def warn_of_unused_inputs(tables: Tables, settings: Settings, problems: Problems) -> None:
    """One warning for each kind, at its first row. A case with errors gets none, since its tables may be partial."""
    if problems.errors:
        return
    tariff = TARIFFS[settings.tariff]
    for each in (_at_the_border, _decremental_bids, _calls, _of_resources, _of_the_grid):
        for rows, what, why in each(tables, tariff):
            others = f" here and in {len(rows) - 1:,} more {'rows' if len(rows) > 2 else 'row'}" * (len(rows) > 1)
            problems.warn(rows.head(1), f"{what} has no effect{others}: {why}")
    problems.warnings += [
        f"case.toml: {name} has no effect: {why}"
        for name, why in _settings(tables, tariff)
        if getattr(settings, name) != Settings.model_fields[name].default
    ]


def _at_the_border(tables: Tables, tariff: Tariff) -> Unused:
    proxies, pricing = tables["proxy_buses"], tariff.proxy_pricing
    if pricing.all_hourly:
        why = f"the {tariff.name} tariff schedules every proxy hourly"
        yield proxies.filter(scheduling="variable"), "variable scheduling", why
    for rule in sorted({"non_competitive", "scheduled_line"} - {each.bus_class for each in pricing.rules}):
        yield proxies.filter(rule=rule), f"rule {rule}", f"the {tariff.name} tariff has only the general rule for it"


def _decremental_bids(tables: Tables, tariff: Tariff) -> Unused:
    bids, what = tables["bilaterals"].filter(IS_DECREMENTAL_BID), "the price of a bilateral with no proxy"
    if not tariff.decremental_bids:
        yield bids, what, f"the {tariff.name} tariff has no Decremental Bids"
        return
    bids = _with_resource(bids, tables, "kind", "bid_mode", "min_mw")
    yield bids.filter(~TAKES_DECREMENTAL_BIDS), what, "its resource is storage, demand response or self_fixed"
    # The most that a generator's bilaterals could come to, were they all in force at once.
    most_mw = bids.group_by("resource", "bilateral").agg(pl.max("mw")).group_by("resource").agg(most_mw=pl.sum("mw"))
    has_minimum = TAKES_DECREMENTAL_BIDS & (_KIND == "dispatchable") & (pl.col("most_mw") <= pl.col("min_mw"))
    within = bids.join(most_mw, "resource", maintain_order="left").filter(has_minimum)
    yield within, what, "its MW lie within its generator's min_mw, which min_gen_cost prices"


def _calls(tables: Tables, tariff: Tariff) -> Unused:
    calls, is_special = tables["demand_response_calls"], pl.col("program").eq_missing("scr")
    priced, text = calls.drop_nulls("price"), f"the {tariff.name} tariff"
    if tariff.scarcity_reserve:
        yield priced, "a call's price", f"{text} prices every call at scarcity_reserve_price"
    elif tariff.scarcity_price:
        yield priced.filter(~is_special), "a call's price", "only program scr has a Minimum Payment Nomination"
    elif tariff.demand_reduction:
        yield calls.filter(~is_special), "an edrp call", f"{text} has no scarcity pricing, and pays only program scr"
    else:
        yield calls, "a call", f"{text} has no scarcity pricing and no payment for it"


def _of_resources(tables: Tables, tariff: Tariff) -> Unused:
    resources, is_intermittent = tables["resources"], _KIND.is_in(["wind", "solar"])
    for column in ("min_mw", "ramp_mw_per_min", "ramp_down_mw_per_min"):
        given = resources.filter(is_intermittent, pl.col(column) > 0)
        yield given, column, "wind and solar move freely between zero and their forecast"
    commits_itself = _MODE.str.starts_with("self_") | is_intermittent | (_KIND == "storage")
    for column in ("min_run_hours", "min_down_hours", "start_minutes"):
        given = resources.filter(commits_itself, pl.col(column) > 0)
        yield given, column, "the ISO does not commit wind, solar, storage or a self-committed resource"
    if tariff.reliability_days == 1:
        slow = resources.filter(~commits_itself, pl.col("start_minutes") * MINUTE > NOTICE)
        yield slow, "so long a start_minutes", f"the {tariff.name} tariff's day-ahead market starts a unit in any hour"
    yield resources.filter(_KIND != "wind").drop_nulls("in_service_year"), "in_service_year", "only wind's is read"
    offers = _with_resource(tables["offers"].filter(pl.col("price") != 0), tables, "bid_mode")
    yield offers.filter(_MODE == "self_fixed"), "an offer's price", "a self_fixed resource follows its schedule"
    if not resources["emergency_max_mw"].count():
        yield tables["emergency_limits"], "an emergency limit", "no resource has an emergency_max_mw"
    unruled = tables["reliability_units"].join(tables["reliability_rules"], "rule", "anti", maintain_order="left")
    yield unruled, "a rule's resource", "the rule has no row in reliability_rules"


def _of_the_grid(tables: Tables, tariff: Tariff) -> Unused:
    """The market gives its own notice of a B matrix that the tariff does not use."""
    if tariff.loss_matrix and len(tables["loss_coefficients"]):
        yield tables["branches"].filter(pl.col("r_pu") != 0), "r_pu", "loss_coefficients gives the losses"
    unlimited = tables["interfaces"].join(tables["interface_limits"], "interface", "anti", maintain_order="left")
    yield unlimited, "an interface's branch", "the interface has no row in interface_limits"
    if not has_reference_levels(tables):
        yield tables["constrained_areas"], "a constrained area", _NO_REFERENCE


def _settings(tables: Tables, tariff: Tariff) -> Iterator[tuple[str, str]]:
    if not tariff.proxy_pricing.scales_congestion:
        yield "external_congestion_factor", f"the {tariff.name} tariff has no External Interface Congestion"
    if not tariff.scarcity_reserve:
        yield "scarcity_reserve_price", f"the {tariff.name} tariff has no Scarcity Reserve Demand Curve"
    if not has_reference_levels(tables):
        yield from ((name, _NO_REFERENCE) for name in _MITIGATION_SETTINGS)


def _with_resource(rows: pl.DataFrame, tables: Tables, *columns: str) -> pl.DataFrame:
    return rows.join(tables["resources"].select("resource", *columns), "resource", maintain_order="left")
