"""Fixed bid load, forecasts and actual load."""

import numpy as np
import polars as pl

from lbmp.market.arrays import Floats, filled
from lbmp.market.clock import Periods
from lbmp.market.inputs.columns import distinct, given, rows_where, texts
from lbmp.market.inputs.series import InForce, Series, Span
from lbmp.market.inputs.system import System
from lbmp.market.stage import Tables


class Withdrawals:
    """Load by LSE and zone."""

    def __init__(self, rows: pl.DataFrame, system: System, span: Span) -> None:
        keys, key = distinct(rows, "lse", "zone")
        self.lse, self.zone = texts(keys, "lse"), texts(keys, "zone")
        self.series = InForce.of(rows, key, len(keys), span).total().otherwise(0)
        self._in_zone = np.equal.outer(system.zone_at(keys), np.arange(len(system.zones))).astype(np.float64)

    def by_zone(self, periods: Periods) -> Floats:
        return self.series.mean(periods) @ self._in_zone


class Loads:
    def __init__(self, tables: Tables, system: System, span: Span) -> None:
        bids = tables["load_bids"]
        self.bid = Withdrawals(rows_where(bids, ~given(bids, "price")), system, span)
        actual = tables.get("load_actual")
        self.actual = self.bid if actual is None or actual.is_empty() else Withdrawals(actual, system, span)

        def forecast(market: str) -> Series:
            rows = tables["load_forecast"]
            rows = rows_where(rows, np.where(given(rows, "market"), texts(rows, "market"), "DA") == market)
            return InForce.of(rows, system.zone_at(rows), len(system.zones), span).total()

        self._day_ahead, self._real_time = forecast("DA"), forecast("RT")

    def day_ahead_forecast(self, periods: Periods) -> Floats:
        return filled(self._day_ahead.mean(periods), self.bid.by_zone(periods))

    def real_time_forecast(self, periods: Periods, latest_error_mw: Floats) -> Floats:
        """The case's real-time forecast or, without one, the day-ahead forecast plus its latest error."""
        day_ahead = self.day_ahead_forecast(periods)
        return filled(self._real_time.mean(periods), np.maximum(day_ahead + latest_error_mw, np.minimum(day_ahead, 0)))
