"""Everything that is scheduled besides the resources: price-capped load, virtual bids, transactions and DC lines."""

import json
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from lbmp.market.arrays import Flags, Floats, Ints, Names, filled, names
from lbmp.market.clock import Periods
from lbmp.market.inputs.columns import distinct, given, numbers, positions, rows_where, texts
from lbmp.market.inputs.partial import mean_where_given
from lbmp.market.inputs.series import Blocks, InForce, Span, for_market
from lbmp.market.inputs.system import System
from lbmp.market.model.problem import Bids
from lbmp.market.network.locations import NOWHERE
from lbmp.market.stage import Tables

_IDLE = 1e-4  # $/MWh: enough to keep a DC line still where it would make no difference
_KEY = ("kind", "name", "party", "source", "sink")


class BidBook:
    """Bidders, each with one or more steps. The model sees the steps; results are reported by bidder.

    A bidder's MW enters the network at `source` and leaves it at `sink`, so a load's MW is negative.
    """

    def __init__(self, tables: Tables, system: System, market: str, span: Span, offer_limit: float) -> None:
        rows = pl.concat(_offers(tables, system, market, offer_limit))
        self.keys, key = distinct(rows, *_KEY)
        self.kind, self.name, self.party = (texts(self.keys, column) for column in _KEY[:3])
        self.source, self.sink = (numbers(self.keys, end).astype(np.int64) for end in _KEY[3:])
        ends = system.location_names[self.source], system.location_names[self.sink]
        self.identity = names(map(json.dumps, zip(self.kind, self.name, self.party, *ends, strict=True)))
        """What tells a bidder apart from one stage to the next."""
        proxies = len(system.buses) + len(system.zones) + np.arange(len(system.proxies))
        self.imports = 1.0 * (self.source[:, None] == proxies) - (self.sink[:, None] == proxies)
        """Bidder by proxy: the net import for each MW."""
        self.is_bilateral = (self.kind == "wheel") | (
            np.isin(self.kind, ["import", "export"]) & np.isin(self.name, tables["bilaterals"]["bilateral"].to_list())
        )
        merit = np.sign(numbers(rows, "mw")) * numbers(rows, "price")
        self._blocks = Blocks.of(InForce.of(rows, key, len(self.keys), span), merit)
        self._used = (self._blocks.mw.values != 0).any(axis=0)
        self._used[:, 0] = True
        self.bidder: Ints = np.nonzero(self._used)[0]
        schedules = for_market(tables["dc_schedules"], market)
        line = positions(
            (("dc_line", name) for name in schedules["line"]), list(zip(self.kind, self.name, strict=True))
        )
        self._scheduled = InForce.of(schedules, line, len(self.keys), span).total()

    def bids(self, periods: Periods) -> Bids:
        mw, price = (values[:, self._used] for values in self._blocks.mean(periods))
        lower_mw, upper_mw = np.minimum(mw, 0), np.maximum(mw, 0)
        fixed_mw = np.clip(mean_where_given(self._scheduled, periods)[:, self.bidder], lower_mw, upper_mw)
        lower_mw, upper_mw = filled(fixed_mw, lower_mw), filled(fixed_mw, upper_mw)
        held = np.zeros(mw.shape, dtype=bool)
        return Bids(self.source[self.bidder], self.sink[self.bidder], lower_mw, upper_mw, price, held)

    def bilateral_imports(self, bids: Bids) -> Floats:
        """Period by step by proxy: the net import that each bilateral and wheel asks for."""
        asked_mw = (bids.lower_mw + bids.upper_mw) * self.is_bilateral[self.bidder]
        return np.asarray(asked_mw[..., None] * self.imports[self.bidder])

    def steps_of(self, *kinds: str) -> Flags:
        return np.isin(self.kind[self.bidder], kinds)

    def scheduled(self, bids: Bids, bidder_mw: Floats, where: Flags) -> Bids:
        """Fix some steps so that they make up their bidder's schedule, best first, as far as it is still bid."""
        width = bids.upper_mw - bids.lower_mw
        earlier = np.triu(np.equal.outer(self.bidder, self.bidder), 1)
        total = bidder_mw[:, self.bidder]
        mw = np.sign(total) * np.clip(np.abs(total) - width @ earlier, 0, width)
        lower_mw, upper_mw = np.where(where, mw, bids.lower_mw), np.where(where, mw, bids.upper_mw)
        return replace(bids, lower_mw=lower_mw, upper_mw=upper_mw, held=bids.held & ~where)

    def by_bidder(self, step_mw: Floats) -> Floats:
        return step_mw @ np.equal.outer(self.bidder, np.arange(len(self.kind))).astype(np.float64)


def _offers(tables: Tables, system: System, market: str, offer_limit: float) -> Iterator[pl.DataFrame]:
    transactions = for_market(tables["transactions"], market)
    side = texts(transactions, "side")
    at_proxy = system.proxy_location(transactions)
    yield _rows(transactions, side, "transaction", "party", np.where(side == "import", 1, -1), at_proxy)
    if len(wheels := for_market(tables["wheels"], market)):
        ends = system.proxy_location(wheels, "from_proxy"), system.proxy_location(wheels, "to_proxy")
        yield _rows(wheels.with_columns(-pl.col("price")), "wheel", "wheel", "party", 1, *ends)
    bilaterals = for_market(tables["bilaterals"], market)
    for kind, end, sign in (("import", "from_proxy", 1), ("export", "to_proxy", -1)) if len(bilaterals) else ():
        rows = bilaterals.drop_nulls(end).with_columns(pl.col("price").fill_null(-sign * offer_limit))
        yield _rows(rows, kind, "bilateral", "party", sign, system.proxy_location(rows, end))
    lines = tables["dc_lines"]
    for limit, sign in (
        ((pl.col("limit_mw"), 1), (pl.coalesce("reverse_limit_mw", "limit_mw"), -1)) if len(lines) else ()
    ):
        always = pl.lit(None, transactions.schema["interval_start"])
        rows = lines.with_columns(interval_start=always, interval_end=always, mw=limit, price=sign * _IDLE)
        yield _rows(
            rows, "dc_line", "line", "line", sign, system.bus_at(rows, "to_bus"), system.bus_at(rows, "from_bus")
        )
    if market == "DA":
        capped = rows_where(tables["load_bids"], given(tables["load_bids"], "price"))
        if len(capped):
            yield _rows(capped, "capped_load", "lse", "lse", -1, system.zone_location(capped))
        if len(virtual := tables["virtual_bids"]):
            side = texts(virtual, "side")
            signs = np.where(side == "supply", 1, -1)
            yield _rows(virtual, "virtual_" + side, "trader", "trader", signs, system.zone_location(virtual))


def _rows(
    rows: pl.DataFrame,
    kind: Names | str,
    name: str,
    party: str,
    sign: Ints | int,
    source: Ints,
    sink: Ints | None = None,
) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "interval_start": rows["interval_start"],
            "interval_end": rows["interval_end"],
            "market": rows["market"] if "market" in rows.columns else pl.Series([None] * len(rows), dtype=pl.String),
            "kind": pl.Series([kind] * len(rows) if isinstance(kind, str) else kind.tolist(), dtype=pl.String),
            "name": rows[name],
            "party": rows[party],
            "source": source,
            "sink": np.full(len(rows), NOWHERE) if sink is None else sink,
            "mw": sign * numbers(rows, "mw"),
            "price": rows["price"],
        }
    )
