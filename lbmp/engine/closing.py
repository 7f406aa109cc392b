"""The check of the day as a whole, and the close that it guards."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from lbmp.engine.gates import (
    CHECK,
    Needs,
    check_independently,
    check_the_day,
    merged,
    real_time_needs,
    refuse_if_blocked,
    select_checked,
)
from lbmp.market.stage import Context, MarketStage, Outcome, Tables, select_nothing
from lbmp.settlement.priced_time import Earlier, priced_time
from lbmp.stage_kind import Kind
from lbmp.store.stage_names import POST_DAY_AHEAD

_SETTLED = {
    "hourly_prices": ("hourly_lbmps",),
    "loss_settlement": ("loss_amounts",),
    "residual_losses": ("loss_residuals",),
}


def closing_stages(real_time: Sequence[str], *, on_these_inputs: bool) -> list[MarketStage]:
    """Real time is checked against the snapshot only if it ran `on_these_inputs`, and was not kept from others."""
    checked = real_time_needs(real_time if on_these_inputs else ())
    select = partial(select_checked, "RT") if checked else select_nothing
    needs = merged(dict.fromkeys((POST_DAY_AHEAD, *real_time), ("prices",)), _SETTLED, checked)
    return [
        MarketStage(CHECK, Kind.SETTLEMENT, select, partial(check, bool(real_time), checked), needs),
        MarketStage("close", Kind.SETTLEMENT, select_nothing, close, {CHECK: ("check_results",)}),
    ]


def check(has_real_time: bool, checked: Needs, context: Context, inputs: Tables, earlier: Earlier) -> Outcome:
    """The day as a whole: complete, consistent and reconciled."""
    settled = {
        name: frame for stage, tables in earlier.items() if stage not in checked for name, frame in tables.items()
    }
    independent = [check_independently("RT", context, inputs, earlier, checked)] if checked else []
    outcome = check_the_day(context, {**settled, **priced_time(context, earlier)}, *independent)
    if checked or not has_real_time:
        return outcome
    unchecked = "real time was not checked independently: its inputs have changed since some of it was posted"
    return replace(outcome, notices=(*outcome.notices, unchecked))


def close(context: Context, _: Tables, earlier: Earlier) -> Outcome:
    """The day is closed, as far as it is priced, only if no check blocks it."""
    refuse_if_blocked(earlier[CHECK]["check_results"])
    return Outcome({})
