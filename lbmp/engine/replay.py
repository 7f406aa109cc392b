"""The stage behind a stored run, rebuilt from the day file alone."""

from collections.abc import Iterator

from lbmp.engine.as_run import AsRun
from lbmp.engine.stages import day_ahead_plan, real_time_plan, settlement_stages
from lbmp.engine.stored_inputs import context_of, snapshot_of, sources_of
from lbmp.market.stage import MarketStage
from lbmp.stage_kind import Kind
from lbmp.store.day_file import StoreError
from lbmp.store.ledger import Ledger
from lbmp.store.records import FinishedRun
from lbmp.store.stage_names import LAST_PASS, POST_DAY_AHEAD


def stage_of(ledger: Ledger, run: FinishedRun) -> MarketStage:
    """The stage that this code would run in the run's place, on the snapshot, settings and sources that it had."""
    if stage := next((stage for stage in _candidates(ledger, run) if stage.name == run.stage), None):
        return stage
    raise StoreError(f"the day's snapshot gives no stage {run.stage}")


def _candidates(ledger: Ledger, run: FinishedRun) -> Iterator[MarketStage]:
    context, sources = context_of(ledger, run), sources_of(ledger, run)
    posted = [source for _, source in sorted(sources.items()) if source.kind is Kind.REAL_TIME]
    if run.kind is Kind.DAY_AHEAD:
        yield from day_ahead_plan(context, snapshot_of(ledger, run))
    elif run.kind is Kind.SETTLEMENT:
        names = [source.stage for source in posted]
        # The passes all run on the same inputs, so whichever of them it read will do.
        day_ahead = next((sources[name] for name in (LAST_PASS, "pass_2", POST_DAY_AHEAD) if name in sources), run)
        yield from settlement_stages(names, as_run=AsRun(ledger, day_ahead, posted), context=context)
    else:
        # A piece that ran live follows another, which sets where that one began.
        edges = [edge for each in (run, *posted) for edge in (each.window_start, each.window_end) if edge]
        yield from real_time_plan(context, snapshot_of(ledger, run), run.window_end, edges)
