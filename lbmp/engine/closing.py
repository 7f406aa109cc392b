"""The check of the day as a whole, and the close that it guards."""

from collections.abc import Sequence
from dataclasses import astuple
from functools import partial

import polars as pl

from lbmp.checker.verdicts import Excuse
from lbmp.contracts.inputs.schema import INSTANT
from lbmp.engine.as_run import AsRun
from lbmp.engine.gates import (
    CHECK,
    Needs,
    check_real_time,
    check_the_day,
    merged,
    real_time_needs,
    refuse_if_blocked,
    select_checked,
)
from lbmp.market.stage import Context, MarketStage, Outcome, Tables, select_nothing
from lbmp.settlement.priced_time import Earlier, priced_time
from lbmp.settlement.stretches import pack, unpack
from lbmp.stage_kind import Kind
from lbmp.store.stage_names import POST_DAY_AHEAD

_SETTLED = {
    "hourly_prices": ("hourly_lbmps",),
    "loss_settlement": ("loss_amounts",),
    "residual_losses": ("loss_residuals",),
}
_EXCUSES = "excuses"
_EXCUSE = {"start": INSTANT, "end": INSTANT, "why": pl.String(), "plans": pl.String()}


def closing_stages(real_time: Sequence[str], as_run: AsRun | None = None) -> list[MarketStage]:
    """Real time is checked against the inputs that it ran on: those of `as_run`, or else the snapshot's."""
    checked = real_time_needs(real_time)
    select = partial(_select_as_run, as_run) if as_run else partial(select_checked, "RT")
    needs = merged(dict.fromkeys((POST_DAY_AHEAD, *real_time), ("prices",)), _SETTLED, checked)
    return [
        MarketStage(CHECK, Kind.SETTLEMENT, select, partial(check, checked), needs),
        MarketStage("close", Kind.SETTLEMENT, select_nothing, close, {CHECK: ("check_results",)}),
    ]


def _select_as_run(as_run: AsRun, _: Tables) -> Tables:
    packed = pack(as_run.stretches(), lambda each: select_checked("RT", each.tables) if each.market == "RT" else {})
    return {**packed, _EXCUSES: pl.DataFrame(map(astuple, as_run.excuses()), _EXCUSE, orient="row")}


def check(checked: Needs, context: Context, inputs: Tables, earlier: Earlier) -> Outcome:
    """The day as a whole: complete, consistent and reconciled."""
    settled = {
        name: frame for stage, tables in earlier.items() if stage not in checked for name, frame in tables.items()
    }
    stretches = unpack(context, inputs)
    excuses = [Excuse(*row) for row in inputs[_EXCUSES].rows()] if _EXCUSES in inputs else []
    real_time = [stretch for stretch in stretches if stretch.market == "RT"]
    independent = [check_real_time(real_time, excuses, earlier, checked)] if checked else []
    return check_the_day(context, stretches, {**settled, **priced_time(context, earlier)}, *independent)


def close(context: Context, _: Tables, earlier: Earlier) -> Outcome:
    """The day is closed, as far as it is priced, only if no check blocks it."""
    refuse_if_blocked(earlier[CHECK]["check_results"])
    return Outcome({})
