"""Flows that the market expects but does not schedule (17.1.1.1)."""

import json
from datetime import datetime, timedelta

import numpy as np
import polars as pl

from lbmp.market.arrays import Flags, Floats, filled, names
from lbmp.market.clock import HOUR, Periods, day_bounds, local, seconds
from lbmp.market.inputs.columns import distinct, positions
from lbmp.market.inputs.selection import cut
from lbmp.market.inputs.series import InForce, Series, Span
from lbmp.market.inputs.system import System
from lbmp.market.model.problem import Transfers
from lbmp.market.stage import Context, Tables
from lbmp.market.tariffs.on_peak import is_on_peak

HISTORY = "unscheduled_history"
_DAYS = 30


def select_history(context: Context, snapshot: Tables) -> Tables:
    return {HISTORY: cut(snapshot["unscheduled_flows"], *_history_window(context))}


def _history_window(context: Context) -> tuple[datetime, datetime]:
    """The last 30 days that are whole when the day-ahead market runs, on the day before."""
    start, end = (
        day_bounds(context.day - timedelta(days=back), context.settings.timezone)[0] for back in (_DAYS + 1, 1)
    )
    return start, end


class ExpectedFlows:
    """Paths: the unscheduled ones, then one from each tie's bus to its proxy's."""

    def __init__(self, context: Context, tables: Tables, system: System, span: Span) -> None:
        self._timezone, self._ties = context.settings.timezone, system.ties
        ties, history = system.ties, tables[HISTORY]
        observed = tables.get("unscheduled_flows", history.clear())
        paths, path = distinct(pl.concat([history, observed]), "from_bus", "to_bus")
        self.kind = names(["unscheduled"] * len(paths) + ["tie"] * len(ties.names))
        self.tie = names([None] * len(paths) + list(ties.names))
        self._from_bus = np.concatenate([system.bus_at(paths, "from_bus"), ties.bus])
        self._to_bus = np.concatenate([system.bus_at(paths, "to_bus"), system.proxy_bus[ties.proxy]])
        self.names = names([*map(json.dumps, paths.iter_rows()), *ties.names])

        def by_tie(rows: pl.DataFrame) -> Series:
            return InForce.of(rows, positions(rows["tie"], ties.names), len(ties.names), span).total()

        self._elected = by_tie(tables["tie_elections"]).otherwise(0)
        self._observed_on_ties = by_tie(tables.get("tie_flows", tables["tie_elections"].clear()))
        self._observed = InForce.of(observed, path[len(history) :], len(paths), span).total()
        self._averages = np.zeros((2, len(paths)))
        self.notices: list[str] = []
        if len(history):
            start, end = map(seconds, _history_window(context))
            hours = Periods(np.append(np.arange(start, end, HOUR), end))
            mw = InForce.of(history, path[: len(history)], len(paths), (start, end)).total().mean(hours)
            in_class = np.equal.outer([False, True], self._on_peak(hours)).astype(np.float64)
            counts = in_class @ ~np.isnan(mw)
            self._averages = in_class @ filled(mw, 0) / np.maximum(counts, 1)
            self.notices = [
                f"unscheduled flow from {one} to {other} is averaged over {known:.0f} of the last {len(hours)} hours"
                for (one, other), known in zip(paths.iter_rows(), counts.sum(axis=0), strict=True)
                if known < len(hours)
            ]

    def day_ahead(self, periods: Periods) -> Transfers:
        """Rolling on-peak and off-peak averages; on a tie, its offset and the hour's election."""
        return Transfers(self._from_bus, self._to_bus, self._expected_mw(periods))

    def real_time(self, periods: Periods, error_mw: Floats) -> Transfers:
        """The current flow, changed over the horizon as the day-ahead method would change it."""
        return Transfers(self._from_bus, self._to_bus, self._expected_mw(periods) + error_mw)

    def error_mw(self, now: Periods, net_import_mw: Floats) -> Floats:
        """By path: how far the current flow is from what the day-ahead method expects."""
        shared_mw = self._ties.share * filled(net_import_mw, 0)[self._ties.proxy]
        current_mw = np.hstack([self._observed.mean(now), self._observed_on_ties.mean(now) - shared_mw])
        return np.asarray(filled(current_mw - self._expected_mw(now), 0)[0])

    def _expected_mw(self, periods: Periods) -> Floats:
        if not len(self.kind):
            return np.zeros((len(periods), 0))
        on_ties = self._ties.offset_mw + self._elected.mean(periods)
        return np.hstack([self._averages[self._on_peak(periods).astype(np.int64)], on_ties])

    def _on_peak(self, periods: Periods) -> Flags:
        return np.array([is_on_peak(local(start, self._timezone)) for start in periods.starts])
