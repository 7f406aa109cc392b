"""Controlled ties that carry a set share of a proxy bus's interchange (17.1.1.1.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from lbmp.market.arrays import Floats, Ints, Names
from lbmp.market.inputs.columns import numbers, positions, texts
from lbmp.market.tariffs.new_york import TIE_SHARES


@dataclass(frozen=True)
class Ties:
    names: Names
    proxy: Ints
    bus: Ints
    share: Floats
    offset_mw: Floats

    @classmethod
    def of(cls, rows: pl.DataFrame, proxies: Names, buses: Sequence[str]) -> "Ties":
        rows = rows.sort("tie")
        return cls(
            texts(rows, "tie"),
            positions(rows["proxy"], proxies),
            positions(rows["bus"], buses),
            tie_shares(rows),
            numbers(rows, "offset_mw", 0),
        )

    def proxy_spread(self, proxy_bus: Ints, bus_count: int) -> Floats:
        """Proxy by bus. What the ties do not carry flows from the proxy's own bus, over the other interconnections."""
        spread = np.equal.outer(proxy_bus, np.arange(bus_count)).astype(np.float64)
        np.add.at(spread, (self.proxy, self.bus), self.share)
        np.add.at(spread, (self.proxy, proxy_bus[self.proxy]), -self.share)
        return spread


def tie_shares(rows: pl.DataFrame) -> Floats:
    return numbers(rows, "share", np.array([TIE_SHARES.get(str(tie).upper(), np.nan) for tie in rows["tie"]]))
