"""What the energy behind each supplemental payment cost, by the bids on which it was scheduled."""

import numpy as np
import polars as pl

from lbmp.market.arrays import TOLERANCE_MW, Flags, Floats, Ints
from lbmp.market.clock import HOUR, Periods
from lbmp.market.inputs.columns import flags, instants, numbers, positions
from lbmp.market.inputs.day import MarketDay
from lbmp.market.inputs.series import InForce
from lbmp.market.mitigation import conduct_test
from lbmp.market.model.problem import Units


def unit_costs(day: MarketDay, outputs: pl.DataFrame, mitigations: pl.DataFrame) -> pl.DataFrame:
    """The rows of `outputs` in which the ISO committed a resource in this market, with their `mw` and `cost`.

    Day-ahead those are the demand reductions. In real time they are the generators that have no day-ahead commitment.
    """
    fleet, (periods, at) = day.fleet, _periods(outputs)
    is_unit = flags(outputs.select(is_unit=pl.col("location_kind") == "generator"), "is_unit")
    rows, at = outputs.filter(is_unit), at[is_unit]
    unit = positions(rows["resource"], fleet.names)
    mw, online = np.zeros((len(periods), len(fleet.names))), np.zeros((len(periods), len(fleet.names)), dtype=bool)
    mw[at, unit] = np.maximum(np.minimum(numbers(rows, "actual_mw"), numbers(rows, "signal_mw")), 0)
    online[at, unit] = flags(rows, "online")

    units = _as_mitigated(day, periods, mitigations)
    # A unit that is metered under its minimum is owed that share of its minimum-generation bid.
    share = np.minimum(np.divide(mw, fleet.min_mw, out=np.ones_like(mw), where=fleet.min_mw > 0), 1)
    hourly = units.curves.min_gen_cost * share + (units.curves.widths(0 * mw, mw) * units.curves.price).sum(axis=-1)
    cost = hourly * periods.hours[:, None] + _startup_costs(units, periods, online, mw)

    reduces = fleet.kind == "demand_response"
    if day.market == "DA":
        eligible = (reduces & ~fleet.self_committed & ~flags(fleet.rows, "must_run"))[unit]
        eligible &= fleet.iso_committed[unit] | (mw[at, unit] > 0)
    else:
        eligible = (fleet.iso_committed & ~reduces)[unit] & ~flags(rows, "day_ahead_online")
    payment = "demand_reduction_make_whole" if day.market == "DA" else "rt_generator_shortfall"
    costed = rows.with_columns(payment=pl.lit(payment), mw=pl.Series(mw[at, unit]), cost=pl.Series(cost[at, unit]))
    return costed.filter(eligible & online[at, unit])


def import_costs(day: MarketDay, outputs: pl.DataFrame) -> pl.DataFrame:
    """The rows in which real time scheduled an import above its day-ahead schedule, with that `mw` and its `cost`.

    A bilateral that takes any price has no bid to recover.
    """
    book, (periods, at) = day.book, _periods(outputs)
    offered = pl.col("resource").is_in(book.name[book.kind == "import"].tolist())
    more = pl.col("actual_mw") > pl.col("day_ahead_mw") + TOLERANCE_MW
    wanted = flags(outputs.select(wanted=(pl.col("kind") == "import") & offered & more), "wanted")
    rows, at = outputs.filter(wanted), at[wanted]
    bidders = list(zip(book.kind, book.name, book.party, day.system.location_names[book.source], strict=True))
    bidder = positions(rows.select("kind", "resource", "party", "location").iter_rows(), bidders)
    bids = book.bids(periods)

    def hourly_cost(column: str) -> Floats:
        mw = np.zeros((len(periods), len(bidders)))
        mw[at, bidder] = numbers(rows, column)
        steps = book.scheduled(bids, mw, np.ones_like(bids.held)).upper_mw
        return book.by_bidder(steps * bids.price)[at, bidder]

    is_priced = book.by_bidder(1.0 * (bids.upper_mw > 0) * (bids.price > -day.settings.offer_limit)) > 0
    costed = rows.with_columns(
        payment=pl.lit("rt_import_shortfall"),
        mw=pl.col("actual_mw") - pl.col("day_ahead_mw"),
        cost=pl.Series((hourly_cost("actual_mw") - hourly_cost("day_ahead_mw")) * periods.hours[at]),
    )
    return costed.filter((is_priced | ~book.is_bilateral)[at, bidder])


def _periods(outputs: pl.DataFrame) -> tuple[Periods, Ints]:
    """The spans, and the one that each row is in."""
    opens = instants(outputs, "opens", 0)
    periods = Periods(np.union1d(opens, instants(outputs, "closes", 0)))
    return periods, np.searchsorted(periods.starts, opens)


def _as_mitigated(day: MarketDay, periods: Periods, mitigations: pl.DataFrame) -> Units:
    fleet = day.fleet
    units = fleet.units(periods, fleet.opening_state(), numbers(fleet.rows, "emergency_max_mw", fleet.max_mw))
    if mitigations.is_empty():
        return units
    force = InForce.of(mitigations, positions(mitigations["resource"], fleet.names), len(fleet.names), day.span)
    return conduct_test(day, periods, units).mitigated(force.total(None).at(periods.starts) > 0)


def _startup_costs(units: Units, periods: Periods, online: Flags, mw: Floats) -> Floats:
    """Period by unit: each start at its tier, unless the unit then produced nothing before it stopped."""
    cost, before = np.zeros_like(mw), np.vstack([units.initial.online, online[:-1]])
    for at, unit in np.argwhere(online & ~before).tolist():
        this_run = np.logical_and.accumulate(online[at:, unit])
        if mw[at:, unit][this_run].any():
            hours_off = _hours_offline(units, periods, online, at, unit)
            cost[at, unit] = units.startup_cost[at, unit, units.startup_tier_hours[unit] <= hours_off].max()
    return cost


def _hours_offline(units: Units, periods: Periods, online: Flags, at: int, unit: int) -> float:
    """How long a unit has been off when period `at` starts, counting the day before if it has not run since."""
    ran = np.flatnonzero(online[:at, unit])
    if len(ran):
        return float((periods.starts[at] - periods.edges[ran[-1] + 1]) / HOUR)
    hours_before_the_day = 0 if units.initial.online[unit] else units.initial.hours[unit]
    return float(hours_before_the_day + (periods.starts[at] - periods.edges[0]) / HOUR)
