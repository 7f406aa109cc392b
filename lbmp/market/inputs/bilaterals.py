"""Bilateral transactions. One that crosses the border is scheduled like an import or an export, and may be cut."""

import numpy as np

from lbmp.market.arrays import Floats
from lbmp.market.clock import Periods
from lbmp.market.inputs.bids import BidBook
from lbmp.market.inputs.columns import distinct, given, positions, texts
from lbmp.market.inputs.fleet import Fleet
from lbmp.market.inputs.series import InForce, Span, for_market
from lbmp.market.stage import Tables


class Bilaterals:
    def __init__(self, tables: Tables, fleet: Fleet, book: BidBook, market: str, span: Span) -> None:
        rows = for_market(tables["bilaterals"], market)
        keys, key = distinct(rows, "bilateral", "party", "resource", "from_proxy", "lse", "zone", "to_proxy")
        self._mw = InForce.of(rows, key, len(keys), span).total().otherwise(0)
        name, party = texts(keys, "bilateral"), texts(keys, "party")
        imported, exported = (given(keys, end) for end in ("from_proxy", "to_proxy"))
        self.described = {
            "bilateral": name,
            "party": party,
            "supplier": np.where(imported, party, fleet.party[positions(keys["resource"], fleet.names)]),
            "source_kind": np.where(imported, "proxy", "generator"),
            "source": np.where(given(keys, "resource"), texts(keys, "resource"), texts(keys, "from_proxy")),
            "buyer": np.where(exported, party, texts(keys, "lse")),
            "sink_kind": np.where(exported, "proxy", "zone"),
            "sink": np.where(given(keys, "zone"), texts(keys, "zone"), texts(keys, "to_proxy")),
        }
        self._crosses = imported | exported
        self._bids = np.equal.outer(book.name, name) & np.isin(book.kind, ["import", "export"])[:, None]

    def schedules(self, periods: Periods, bidder_mw: Floats) -> Floats:
        return np.where(self._crosses, np.abs(bidder_mw @ self._bids), self._mw.mean(periods))
