"""The schedules that are settled, and the state in which they leave each resource."""

import numpy as np

from lbmp.market.arrays import Flags, Floats
from lbmp.market.clock import Periods
from lbmp.market.inputs.loads import Withdrawals
from lbmp.market.model.problem import UnitState
from lbmp.market.results.recorder import Cells, everywhere
from lbmp.market.results.report import MW_DIGITS, Report


def record_schedules(
    report: Report,
    periods: Periods,
    unit_mw: Floats,
    signal_mw: Floats,
    upper_mw: Floats,
    bid_mw: Floats,
    load: Withdrawals,
) -> None:
    fleet, book, system = report.day.fleet, report.day.book, report.day.system
    when: dict[str, Cells] = {"interval_start": periods.starts[:, None], "interval_end": periods.ends[:, None]}

    def add(mw: Floats, shown: Flags | bool = True, **columns: Cells) -> None:
        mw = mw.round(MW_DIGITS)
        columns = {"mw": mw, "signal_mw": mw, "upper_mw": np.nan, **columns}
        report.add("final_schedules", everywhere(*mw.shape) & shown, **when, **columns)

    who: dict[str, Cells] = {"resource": fleet.names, "kind": fleet.kind, "party": fleet.party, "location": fleet.names}
    add(unit_mw, True, **who, location_kind="generator", signal_mw=signal_mw.round(MW_DIGITS), upper_mw=upper_mw)
    who = {"resource": load.lse, "kind": "load", "party": load.lse, "location": load.zone}
    add(-load.series.mean(periods), True, **who, location_kind="zone")
    who = {"resource": book.name, "kind": np.where(book.kind == "capped_load", "load", book.kind), "party": book.party}
    for ends, sign in ((book.source, 1), (book.sink, -1)):
        where = {"location_kind": system.location_kinds[ends], "location": system.location_names[ends]}
        add(sign * book.by_bidder(bid_mw), (ends >= 0) & (book.kind != "dc_line"), **who, **where)
    bilaterals = report.day.bilaterals
    mw = bilaterals.schedules(periods, book.by_bidder(bid_mw)).round(MW_DIGITS)
    report.add("bilateral_schedules", mw > 0, **when, **bilaterals.described, mw=mw)


def record_closing_state(report: Report, state: UnitState, ordered: tuple[Cells, Cells] = (np.nan, np.nan)) -> None:
    """`ordered` is the start and the end of each long-start unit's order."""
    resources = report.day.fleet.names
    report.add(
        "closing_state",
        everywhere(len(resources)),
        market=report.day.market,
        resource=resources,
        online=state.online,
        hours=state.hours.round(6),
        mw=state.mw.round(MW_DIGITS),
        stored_mwh=state.stored_mwh.round(MW_DIGITS),
        ordered_from_at=ordered[0],
        ordered_until_at=ordered[1],
    )
