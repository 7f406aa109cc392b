"""Checks of resources against their offers, schedules and reserves."""

from collections.abc import Mapping

import polars as pl

from lbmp.cases.checks.coverage import refuse_overlaps
from lbmp.contracts.inputs.schema import INTERVAL
from lbmp.files.problems import Problems
from lbmp.market.settings import Settings
from lbmp.market.tariffs.new_york import REGIONS

Tables = Mapping[str, pl.DataFrame]
_CURVE = ("resource", "market", *INTERVAL)
_BIDDERS = ("bilateral", "wheel", "resource", "lse", "trader", "transaction")
_TOLERANCE_MW = 1e-6
_KIND, _MODE, _MIN, _MAX = pl.col("kind"), pl.col("bid_mode"), pl.col("min_mw"), pl.col("max_mw")


def check_price_limits(tables: Tables, settings: Settings, problems: Problems) -> None:
    limit = settings.offer_limit
    for name in ("offers", "load_bids", "virtual_bids", "transactions", "wheels", "bilaterals", "reserve_offers"):
        if tables[name].height and problems.intact("offer_limit"):
            item = next(column for column in _BIDDERS if column in tables[name])
            cause = (
                f"price {{price}} of {{{item}!r}} is beyond the offer limit of +/-{limit:g} (offer_limit in case.toml)"
            )
            problems.refuse(tables[name].filter(pl.col("price").abs() > limit), cause)


def check_offers(tables: Tables, problems: Problems) -> None:
    if not problems.intact("offers"):
        return
    offers, up_to = tables["offers"], pl.col("up_to_mw")
    steps = offers.with_columns(_mw=up_to.shift().over(_CURVE), _price=pl.col("price").shift().over(_CURVE))
    cause = "offer steps of {resource!r} must rise, but up_to_mw {up_to_mw} follows {_mw}"
    problems.refuse(steps.filter(up_to <= pl.col("_mw")), cause)
    cause = "offer of {resource!r} has a falling price: {price} follows {_price}"
    problems.refuse(steps.filter(up_to > pl.col("_mw"), pl.col("price") < pl.col("_price")), cause)
    tops = offers.filter(up_to == up_to.max().over(_CURVE)).unique(_CURVE, keep="first", maintain_order=True)
    refuse_overlaps(tops, ("resource", "market"), problems)
    if not problems.intact("resources"):
        return
    tops = _with_resource(tops, tables, "min_mw", "max_mw")
    cause = "offer of {resource!r} ends at {up_to_mw} MW, below its min_mw of {min_mw}"
    problems.refuse(tops.filter(up_to < _MIN - _TOLERANCE_MW), cause)
    short = tops.filter(up_to < _MAX - _TOLERANCE_MW).unique("resource", keep="first", maintain_order=True)
    problems.warn(short, "offer of {resource!r} ends at {up_to_mw} MW, which caps it below its max_mw of {max_mw}")
    needs_offer = _MODE.ne_missing("self_fixed") & ((_MIN != _MAX) | (_KIND == "fixed_block"))
    problems.refuse(_lacking(tables["resources"].filter(needs_offer), offers), "resource {resource!r} has no offers")


def check_resource_tables(tables: Tables, problems: Problems) -> None:
    if not problems.intact("resources"):
        return
    resources = tables["resources"]
    if problems.intact("storage"):
        lacking = _lacking(resources.filter(_KIND == "storage"), tables["storage"])
        problems.refuse(lacking, "storage {resource!r} has no row in the storage table")
    if tables["storage"].height:
        others = _with_resource(tables["storage"], tables, "kind").filter(_KIND != "storage")
        problems.refuse(others, "resource {resource!r} is {kind}, not storage")
    if (charging := tables["availability"].drop_nulls("charge_mw")).height:
        others = _with_resource(charging, tables, "kind").filter(_KIND != "storage")
        cause = "resource {resource!r} is {kind}, and only storage has a charge_mw"
        problems.refuse(others.unique("resource", keep="first", maintain_order=True), cause)
    if tables["self_schedules"].height:
        _check_self_schedules(tables, problems)
    if tables["startup_costs"].height:
        tiers = _with_resource(tables["startup_costs"], tables, "startup_cost").sort("hours_offline")
        tiers = tiers.with_columns(_before=pl.col("cost").shift().over("resource").fill_null(pl.col("startup_cost")))
        cause = "start-up cost of {resource!r} falls with time offline: {cost} follows {_before}"
        problems.refuse(tiers.filter(pl.col("cost") < pl.col("_before")).sort("source_row"), cause)
    if tables["reserve_offers"].height:
        offers = _with_resource(tables["reserve_offers"], tables, "start_minutes")
        slow = offers.filter(pl.col("product") == "nonsync_10", pl.col("start_minutes") > 10)
        problems.refuse(slow, "resource {resource!r} takes {start_minutes} minutes to start, too long for nonsync_10")


def check_regions(tables: Tables, problems: Problems) -> None:
    if not problems.intact("reserve_regions", "buses"):
        return
    zones = set(tables["buses"]["zone"])
    built_in = {region for region, members in REGIONS.items() if region == "NYCA" or zones.intersection(members)}
    known = zones | built_in | set(tables["reserve_regions"]["region"])
    for rows in (tables[name] for name in ("reserve_requirements", "operator_events", "emergency_limits")):
        unknown = rows.filter(~pl.col("region").is_in(known)).unique("region", keep="first", maintain_order=True)
        problems.refuse(
            unknown, "unknown region {region!r}: it is no zone, and no region that holds a zone of this case"
        )


def check_requirements(tables: Tables, problems: Problems) -> None:
    rows = tables["reserve_requirements"]
    if rows.is_empty() or not problems.intact("reserve_requirements"):
        return
    for name in ("product", "region"):
        differs = pl.col(name).ne_missing(pl.col(name).first().over("requirement"))
        problems.refuse(rows.filter(differs), f"requirement {{requirement!r}} has another {name} in an earlier row")


def _check_self_schedules(tables: Tables, problems: Problems) -> None:
    rows, mw = _with_resource(tables["self_schedules"], tables, "bid_mode", "min_mw", "max_mw"), pl.col("mw")
    others = rows.filter(~_MODE.fill_null("").str.starts_with("self_")).unique("resource", maintain_order=True)
    problems.refuse(
        others, "resource {resource!r} has a self-schedule, but its bid_mode is not self_fixed or self_flexible"
    )
    outside = rows.filter((mw > _MAX + _TOLERANCE_MW) | (mw < _MIN.clip(upper_bound=0) - _TOLERANCE_MW))
    problems.refuse(outside, "self-schedule of {mw} MW is outside the range of {resource!r}, {min_mw} to {max_mw}")


def _with_resource(rows: pl.DataFrame, tables: Tables, *columns: str) -> pl.DataFrame:
    resources = tables["resources"].select("resource", *columns).unique("resource", keep="first")
    return rows.join(resources, "resource", maintain_order="left")


def _lacking(resources: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    return resources.join(rows, "resource", "anti", maintain_order="left")
