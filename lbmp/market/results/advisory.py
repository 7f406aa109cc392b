"""The prices and schedules that RTC and RTD produce for later points, which bind nobody."""

import numpy as np

from lbmp.market.model.solution import Solution
from lbmp.market.results.recorder import Cells
from lbmp.market.results.report import MW_DIGITS, Report


def record_advice(report: Report, program: str, posted_at: int, physical: Solution, pricing: Solution) -> None:
    """Prices by zone and proxy bus, and each schedule that is not zero with the price where it stands."""
    day, periods, locations = report.day, physical.problem.periods, pricing.problem.locations
    later, book = (periods.starts > posted_at)[:, None], day.book
    when: dict[str, Cells] = {
        "program": program,
        "posted_at": posted_at,
        "interval_start": periods.starts[:, None],
        "interval_end": periods.ends[:, None],
    }
    lbmp, places = pricing.location_lbmp, slice(len(day.system.buses), -1)
    report.add(
        "advisory_lbmps",
        later & (locations.at_locations(np.ones_like(pricing.congestion))[:, places] > 0),
        **when,
        location_kind=day.system.location_kinds[places],
        location=day.system.location_names[places],
        lbmp=lbmp[:, places],
        energy=pricing.energy_price[:, None],
        losses=locations.at_locations(pricing.loss_component)[:, places],
    )
    mw = np.hstack([physical.mw, book.by_bidder(physical.bid_mw)]).round(MW_DIGITS)
    prices = np.hstack([lbmp[:, day.fleet.bus], lbmp[:, book.source] - lbmp[:, book.sink]])
    resources = np.concatenate([day.fleet.names, book.name])
    report.add("advisory_dispatch", later & (mw != 0), **when, resource=resources, mw=mw, lbmp=prices.round(4))
