"""The inputs that a day's posted runs really ran on, which need not be the case's as it now is."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import pairwise

import polars as pl

from lbmp.checker.rules import BORDER_PLANS, INPUTS, UNIT_PLANS
from lbmp.checker.verdicts import Excuse
from lbmp.engine.code_version import code_version
from lbmp.engine.input_changes import METER_LAG, Span, changed_settings
from lbmp.engine.stored_inputs import context_of, in_time_order, snapshot_of, stored_run, table_of, window_of
from lbmp.market.inputs.day import STANDING_TABLES
from lbmp.market.inputs.offers import COMMITTED, select_committed
from lbmp.market.real_time.timeline import INTERVAL, LOOK_AHEAD
from lbmp.settlement.stretches import Stretch, spliced
from lbmp.store.corrections import CORRECTIONS
from lbmp.store.ledger import Ledger
from lbmp.store.records import FinishedRun

_OBSERVED = ("load_actual", "meter_readings", "forced_outages", "operator_events")
_COMPARED = tuple(dict.fromkeys((*INPUTS["RT"], *STANDING_TABLES)))
_CAM_REACH = timedelta(seconds=2 * INTERVAL)
_BORDER_TABLES = ("proxy_buses", "interchange_limits", "transactions", "wheels", "bilaterals")
_UNIT_TABLES = ("resources", "storage", "startup_costs")
_REPLANNED = "planned before its inputs changed"


@dataclass(frozen=True)
class AsRun:
    """`day_ahead` is the posted market's last pass, and `real_time` the posted windows. Nothing is read until asked."""

    ledger: Ledger
    day_ahead: FinishedRun
    real_time: Iterable[FinishedRun]

    def stretches(self) -> Sequence[Stretch]:
        return [self._stretch("DA", self.day_ahead), *self._real_time_stretches]

    def excuses(self) -> list[Excuse]:
        """Where a broken rule only warns, because today's code or a window's own inputs did not decide what it did."""
        if not self._windows:
            return []
        closes = window_of(self._windows[-1])[1]
        excuses = [
            Excuse(*window_of(run), f"run by {run.code_version}")
            for run in self._windows
            if run.code_version != code_version()
        ]
        for earlier, run in pairwise([self.day_ahead, *self._windows]):
            start = window_of(run)[0]
            horizon = start + timedelta(seconds=LOOK_AHEAD)
            if earlier.code_version != run.code_version:
                why = f"planned by {earlier.code_version}"
                excuses += [Excuse(start, closes, why, UNIT_PLANS), Excuse(start, horizon, why, BORDER_PLANS)]
            if self._any_differ(earlier, run, _UNIT_TABLES, start, horizon):
                excuses.append(Excuse(start, closes, _REPLANNED, UNIT_PLANS))
            if earlier is not self.day_ahead and self._any_differ(earlier, run, _BORDER_TABLES, start, horizon):
                excuses.append(Excuse(start, horizon, _REPLANNED, BORDER_PLANS))
        return excuses

    @cached_property
    def _windows(self) -> list[FinishedRun]:
        return in_time_order(self.real_time)

    @cached_property
    def _real_time_stretches(self) -> list[Stretch]:
        """As few as can be: a window joins the stretch after it unless that one's inputs differ within the window."""
        newest_first: list[tuple[Stretch, FinishedRun]] = []
        for run in reversed(self._windows):
            if newest_first and (longer := self._joined(run, *newest_first[-1])):
                newest_first[-1] = longer, newest_first[-1][1]
            else:
                newest_first.append((self._stretch("RT", run), run))
        return list(_with_history(stretch for stretch, _ in reversed(newest_first)))

    def _stretch(self, market: str, run: FinishedRun) -> Stretch:
        return Stretch(market, *window_of(run), context_of(self.ledger, run), snapshot_of(self.ledger, run))

    def _joined(self, run: FinishedRun, stretch: Stretch, last: FinishedRun) -> Stretch | None:
        """The stretch that ends with `last`, taken back over this window."""
        (start, end), settings, tables = window_of(run), context_of(self.ledger, run).settings, dict(stretch.tables)
        if changed_settings(settings, stretch.context.settings):
            return None
        looks_on = run.tables["cam_runs"].row_count > 0 or end.timestamp() % INTERVAL > 0
        for name in self._changed(run, last, _COMPARED):
            own, reach = self._table(run, name), _CAM_REACH * (looks_on and name not in _OBSERVED)
            if name == "commitment_bids" and not _commit_the_same_units(own, tables[name]):
                return None
            if name == "load_actual" and own.is_empty() != tables[name].is_empty():
                return None
            if Span("RT", start, end + reach, settings).differs(name, own, tables[name]):
                if name != "load_actual":
                    return None
                # Each interval's load is judged by itself, so a corrected one needs no stretch of its own.
                tables[name] = spliced(own, tables[name], end)
        return replace(stretch, start=start, tables=tables)

    def _changed(self, earlier: FinishedRun, later: FinishedRun, names: Iterable[str]) -> Iterator[str]:
        """The tables that may differ between two runs' snapshots."""
        if earlier.snapshot_run_id == later.snapshot_run_id:
            return
        old, new = (
            {name: table.content_hash for name, table in stored_run(self.ledger, run.snapshot_run_id).tables.items()}
            for run in (earlier, later)
        )
        # Feeds grow at every step. With no correction between two snapshots they have only grown, and need no reading.
        has_only_grown = CORRECTIONS in old and old[CORRECTIONS] == new.get(CORRECTIONS)
        for name in names:
            if old.get(name) != new.get(name) and not (has_only_grown and name in _OBSERVED):
                yield name

    def _any_differ(
        self, earlier: FinishedRun, later: FinishedRun, names: Iterable[str], start: datetime, end: datetime
    ) -> bool:
        span = Span("RT", start, end, context_of(self.ledger, later).settings)
        return any(
            span.differs(name, self._table(earlier, name), self._table(later, name))
            for name in self._changed(earlier, later, names)
        )

    def _table(self, run: FinishedRun, name: str) -> pl.DataFrame:
        return table_of(self.ledger, stored_run(self.ledger, run.snapshot_run_id), name)


def _with_history(stretches: Iterable[Stretch]) -> Iterator[Stretch]:
    """Each with what had been observed before it as it was seen then, since a unit's state follows from that."""
    before = None
    for stretch in stretches:
        tables = dict(stretch.tables)
        if before:
            for name, lag in (("meter_readings", 2 * METER_LAG), ("forced_outages", timedelta())):
                tables[name] = spliced(before.tables[name], tables[name], stretch.start - lag)
        yield (before := replace(stretch, tables=tables))


def _commit_the_same_units(one: pl.DataFrame, other: pl.DataFrame) -> bool:
    first, second = (set(select_committed({"commitment_bids": rows})[COMMITTED]["resource"]) for rows in (one, other))
    return first == second
