"""Edits to a case that reach back to prices which a live run keeps as posted."""

from datetime import datetime

import polars as pl

from lbmp.contracts.inputs import INPUTS
from lbmp.engine.stage_runner import Engine
from lbmp.market.clock import day_bounds
from lbmp.market.inputs.selection import cut
from lbmp.stage_kind import Kind
from lbmp.store.hashing import content_hash
from lbmp.store.records import SNAPSHOT_STAGE

_NOT_PRICED = ("billing_meters",)
_REAL_TIME_ONLY = (
    *("load_actual", "meter_readings", "forced_outages", "emergency_limits", "operator_events"),
    *("demand_response_calls", "unscheduled_flows", "tie_flows"),
)


def report_kept(engine: Engine) -> None:
    """Say which tables have changed under the kept stages since the last snapshot.

    It compares each changed table once, however many stages are kept, so a day's last step costs what its first does.
    """
    ledger, context = engine.ledger, engine.context
    kept = [run for name, run in ledger.current.items() if name in engine.kept]
    if not kept:
        return
    start, end = day_bounds(context.day, context.settings.timezone)
    posted = max((run.window_end for run in kept if run.kind is Kind.REAL_TIME and run.window_end), default=start)
    before = ledger.current[SNAPSHOT_STAGE]
    for name in (name for name in INPUTS if name in before.tables and name not in _NOT_PRICED):
        rows = engine.snapshot[name]
        if content_hash(rows) == before.tables[name].content_hash:
            continue
        old = ledger.load(before, [name])[name]
        spans = {"RT": posted} if name in _REAL_TIME_ONLY else {"RT": posted, "DA": end}
        if any(_differs(old, rows, start, until, market) for market, until in spans.items()):
            engine.progress(f"{name} has changed under prices that are kept as posted; --reason TEXT restates them")


def _differs(old: pl.DataFrame, new: pl.DataFrame, start: datetime, end: datetime, market: str) -> bool:
    return start < end and not cut(old, start, end, market).equals(cut(new, start, end, market))
