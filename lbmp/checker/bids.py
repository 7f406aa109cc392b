"""The bids in the results against those in the case."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lbmp.checker.arrays import PRICE, ROUNDING_MW, Floats, Gap, Ints, keys, numbers, places, totals
from lbmp.checker.stored import Market, Pass

_BIDDER = ("kind", "resource", "location", "sink")
_SAME_PRICE = 1e-4


def as_given(run: Pass) -> Iterator[Gap]:
    yield from _priced_bids(run)
    yield from _dc_lines(run)


def _priced_bids(run: Pass) -> Iterator[Gap]:
    """Day-ahead, each bidder has at each price just the MW that it bid. RTD holds only those that RTC scheduled."""
    given, stored = bid_rows(run.market), run.bids.filter(pl.col("kind") != "dc_line")
    bidders = pl.concat([given.select(_BIDDER), stored.select(_BIDDER)]).unique(maintain_order=True)
    # The results do not tell two parties' bids of one name apart, but one party's rows do not override the other's.
    owned = given.unique([*_BIDDER, "party"], maintain_order=True)
    owner = places(keys(given, *_BIDDER, "party"), keys(owned, *_BIDDER, "party"))
    mw, price = run.timeline.steps(given, owner, len(owned), numbers(given, "mw"), numbers(given, "price"))
    steps = np.nonzero(mw)
    lower, upper, stored_at = numbers(stored, "lower_mw"), numbers(stored, "upper_mw"), run.timeline.of(stored)
    of_step, of_row = (places(keys(rows, *_BIDDER), keys(bidders, *_BIDDER)) for rows in (owned, stored))
    sign = np.where(np.isin(stored["kind"].to_numpy(), ("import", "wheel", "virtual_supply")), 1, -1)
    least, most = np.minimum(sign * lower, sign * upper), np.maximum(sign * lower, sign * upper)
    interval, bidder, beyond = _net_by_price(
        np.concatenate([steps[0], stored_at]),
        np.concatenate([of_step[steps[1]], of_row]),
        np.concatenate([price[steps], numbers(stored, "offer_price")]),
        np.concatenate([-np.abs(mw[steps]), most]),
    )
    names = bidders["resource"].gather(bidder)
    yield Gap("MW more than it bid at that price", names, beyond, ROUNDING_MW, interval)
    yield Gap("MW against the direction of its bid", stored["resource"], -least, ROUNDING_MW, stored_at)
    if not run.market.real_time:
        yield Gap("MW less than it bid at that price", names, -beyond, ROUNDING_MW, interval)
        yield Gap("MW that it had no choice but to take", stored["resource"], least, ROUNDING_MW, stored_at)


def bid_rows(market: Market) -> pl.DataFrame:
    """The case's priced bids, as the results name them. MW that are bought are negative."""
    inputs, limit, mw, price = market.inputs, market.terms.offer_limit, pl.col("mw"), pl.col("price")
    signed = pl.when(pl.col("side").is_in(["import", "supply"])).then(mw).otherwise(-mw)

    def bids(rows: pl.DataFrame, kind: pl.Expr, name: str, party: str, at: str, **changed: pl.Expr) -> pl.DataFrame:
        blank = pl.lit(None, pl.String)
        columns = {"market": pl.col("market") if "market" in rows.columns else blank, "sink": blank}
        columns |= {"mw": mw, "price": price, **changed}
        return rows.select(
            "interval_start", "interval_end", **columns, kind=kind, resource=name, party=party, location=at
        )

    imported, exported = (inputs["bilaterals"].drop_nulls(end) for end in ("from_proxy", "to_proxy"))
    parts = [
        bids(inputs["transactions"], pl.col("side"), "transaction", "party", "proxy", mw=signed),
        bids(inputs["wheels"], pl.lit("wheel"), "wheel", "party", "from_proxy", sink=pl.col("to_proxy"), price=-price),
        bids(imported, pl.lit("import"), "bilateral", "party", "from_proxy", price=price.fill_null(-limit)),
        bids(exported, pl.lit("export"), "bilateral", "party", "to_proxy", mw=-mw, price=price.fill_null(limit)),
    ]
    if not market.real_time:
        parts += [
            bids(inputs["load_bids"].drop_nulls("price"), pl.lit("capped_load"), "lse", "lse", "zone", mw=-mw),
            bids(inputs["virtual_bids"], "virtual_" + pl.col("side"), "trader", "trader", "zone", mw=signed),
        ]
    return pl.concat(parts)


def _net_by_price(interval: Ints, bidder: Ints, price: Floats, mw: Floats) -> tuple[Ints, Ints, Floats]:
    """The sum of the MW at each price of each bidder in each interval."""
    order = np.lexsort((price, bidder, interval))
    interval, bidder, price = interval[order], bidder[order], price[order]
    opens = np.ones(len(order), dtype=bool)
    opens[1:] = (np.diff(interval) != 0) | (np.diff(bidder) != 0) | ~(np.diff(price) < _SAME_PRICE)
    return interval[opens], bidder[opens], np.bincount(opens.cumsum() - 1, mw[order]).astype(np.float64)


def _dc_lines(run: Pass) -> Iterator[Gap]:
    """A line is free within its limits, at no price, or is held at its schedule."""
    lines, rows, stored = (
        run.market.inputs["dc_lines"],
        run.market.inputs["dc_schedules"],
        run.bids.filter(kind="dc_line"),
    )
    timeline, ends = run.timeline, lines.select(resource="line", location="to_bus", sink="from_bus")
    line = places(rows["line"], lines["line"])
    mw, share = (
        timeline.profile(rows, line, len(lines), each).mean() for each in (numbers(rows, "mw"), np.ones(len(rows)))
    )
    forward = numbers(lines, "limit_mw")
    reverse = -numbers(lines, "reverse_limit_mw", forward)
    scheduled = np.clip(mw / np.where(share > 0, share, 1), reverse, forward)
    at = timeline.of(stored), places(keys(stored, *ends.columns), keys(ends, *ends.columns))
    for column, limit in (("lower_mw", reverse), ("upper_mw", forward)):
        error = totals((len(timeline), len(lines)), *at, numbers(stored, column)) - np.where(
            share > 0, scheduled, limit
        )
        yield Gap("MW from its limit or schedule", lines["line"], np.abs(error), ROUNDING_MW)
    price = np.where(at[1] < 0, np.nan, np.abs(numbers(stored, "offer_price")))
    yield Gap("$/MWh from a DC line's price of zero", stored["resource"], price, PRICE, at[0])
