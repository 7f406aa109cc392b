"""Checks of the border, of DC lines and of the names that several tables share."""

from collections.abc import Mapping

import polars as pl

from lbmp.files.problems import Problems
from lbmp.market.inputs.ties import tie_shares
from lbmp.market.tariffs.new_york import CONTROL_AREA

Tables = Mapping[str, pl.DataFrame]


def check_interchange(tables: Tables, problems: Problems) -> None:
    _check_external_zones(tables, problems)
    _check_names(tables, problems)
    _check_tie_shares(tables, problems)
    _check_dc_schedules(tables, problems)
    _check_bilaterals(tables, problems)


def _check_tie_shares(tables: Tables, problems: Problems) -> None:
    if (ties := tables["ties"]).height and problems.intact("ties"):
        shares = ties.with_columns(share=tie_shares(ties)).fill_nan(0)
        totals = shares.with_columns(pl.col("share").cum_sum().over("proxy").round(6))
        problems.refuse(totals.filter(pl.col("share") > 1), "the ties of proxy {proxy!r} share {share}, more than all")


def _check_dc_schedules(tables: Tables, problems: Problems) -> None:
    if (schedules := tables["dc_schedules"]).height:
        reverse = pl.coalesce("reverse_limit_mw", "limit_mw")
        rows = schedules.join(tables["dc_lines"].select("line", "limit_mw", reverse), "line", maintain_order="left")
        beyond = rows.filter(~pl.col("mw").is_between(-reverse, pl.col("limit_mw")))
        problems.refuse(beyond, "schedule of {mw} MW is beyond the limits of line {line!r}")


def _check_bilaterals(tables: Tables, problems: Problems) -> None:
    if (bilaterals := tables["bilaterals"]).height:
        ends = pl.struct("party", "resource", "from_proxy", "lse", "zone", "to_proxy")
        moved = bilaterals.filter(ends.ne_missing(ends.first().over("bilateral"))).unique("bilateral", keep="first")
        problems.refuse(moved, "bilateral {bilateral!r} has another party, source or sink in an earlier row")
        loads = pl.concat(tables[name].select("lse", "zone") for name in ("load_bids", "load_actual"))
        loadless = bilaterals.drop_nulls("lse").join(loads, ["lse", "zone"], "anti").unique("bilateral", keep="first")
        if problems.intact("load_bids", "load_actual"):
            problems.refuse(loadless, "bilateral {bilateral!r} serves {lse!r}, which has no load in zone {zone!r}")


def _check_external_zones(tables: Tables, problems: Problems) -> None:
    """A zone can have only one price."""
    proxies, zone = tables["proxy_buses"].drop_nulls("external_zone"), pl.col("external_zone")
    if proxies.height:
        priced = tables["buses"].filter(pl.col("load_weight") > 0)["zone"]
        taken = proxies.filter(~zone.is_first_distinct() | zone.is_in(priced.implode()))
        problems.refuse(
            taken, "external_zone {external_zone!r} already takes its price from another proxy or from buses"
        )


def _check_names(tables: Tables, problems: Problems) -> None:
    def require(table: str, column: str, *, shared: bool, among: tuple[str, ...], cause: str, also: str = "") -> None:
        """Each name in the column must be one of those `among` if it is `shared`, and none of them if not."""
        sources = [each.split(".") for each in among]
        if tables[table].height and problems.intact(*(source for source, _ in sources)):
            known = [also, *(name for source, item in sources for name in tables[source][item].drop_nulls().unique())]
            rows = tables[table].filter(pl.col(column).is_in(known) != shared)
            problems.refuse(rows.unique(column, keep="first", maintain_order=True), cause)

    cause = "interface {interface!r} has the name of a branch"
    require("interfaces", "interface", shared=False, among=("branches.branch",), cause=cause)
    cause = "bilateral {bilateral!r} has the name of a transaction"
    require("bilaterals", "bilateral", shared=False, among=("transactions.transaction",), cause=cause)
    cause = "unknown facility {facility!r}: it is in neither branches nor interfaces"
    require(
        "constrained_areas", "facility", shared=True, among=("branches.branch", "interfaces.interface"), cause=cause
    )
    cause = f"unknown interface {{interface!r}}: it is no interface or proxy of proxy_buses, and not {CONTROL_AREA}"
    among = ("proxy_buses.interface", "proxy_buses.proxy")
    require("interchange_limits", "interface", shared=True, among=among, cause=cause, also=CONTROL_AREA)
