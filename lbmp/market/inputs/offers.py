"""The energy, minimum-generation and start-up bids of the resources."""

import numpy as np
import polars as pl

from lbmp.market.arrays import Flags, Floats, Ints, Names, filled
from lbmp.market.clock import Periods
from lbmp.market.inputs.columns import distinct, numbers, positions, rows_where, texts
from lbmp.market.inputs.series import InForce, Series, Span, for_market
from lbmp.market.model.curves import Curves
from lbmp.market.stage import Tables

COMMITTED = "committed_resources"


def select_committed(snapshot: Tables) -> Tables:
    """Whether a unit needs commitment must not hang on which hours of its bids a stage sees."""
    bids = snapshot["commitment_bids"]
    costly = (numbers(bids, "startup_cost", 0) != 0) | (numbers(bids, "min_gen_cost", 0) != 0)
    return {COMMITTED: distinct(rows_where(bids, costly), "resource")[0]}


class Offers:
    """A period takes the curve in force at its start."""

    def __init__(
        self, tables: Tables, resources: pl.DataFrame, market: str, span: Span, floor_mw: Floats, optional: Flags
    ) -> None:
        """Steps rise from `floor_mw`. A unit with no curve in force can do nothing, unless one is `optional`."""
        rows, unit_names = for_market(tables["offers"], market), texts(resources, "resource")
        force = InForce.of(rows, positions(rows["resource"], unit_names), len(resources), span)
        tops = numbers(rows, "up_to_mw")
        up_to, price, reference = force.steps(tops, tops, numbers(rows, "price"), numbers(rows, "reference_price"))
        absent = np.isnan(up_to.values[..., 0])
        self.offered = Series(force.times, (~absent | optional).astype(np.float64))
        up_to.values[..., 0] = np.where(absent & optional, numbers(resources, "max_mw"), up_to.values[..., 0])
        # A first step, up to the floor, stands for the minimum generation; unused steps repeat the last.
        first = np.broadcast_to(floor_mw[:, None], (*absent.shape, 1))
        self._up_to = Series(force.times, np.fmax.accumulate(np.concatenate([first, up_to.values], -1), axis=-1))
        steps = filled(np.fmax.accumulate(price.values, axis=-1), 0)
        self._price = Series(force.times, np.concatenate([np.zeros_like(first), steps], -1))
        used = np.maximum.accumulate(~np.isnan(price.values) * np.arange(steps.shape[-1]), axis=-1)
        levels = np.take_along_axis(reference.values, used, axis=-1)
        self.reference_price = Series(force.times, np.concatenate([np.nan * first, levels], -1))

        hours, tier_cost = startup_tiers(tables["startup_costs"], unit_names, numbers(resources, "startup_cost"))
        self.tier_hours, self._above_hot = hours, tier_cost - tier_cost[:, :1]
        self.reference_startup_cost = _reference_tiers(tables["startup_costs"], resources)
        """Unit by tier; NaN is never mitigated."""
        timed = for_market(tables["commitment_bids"], market)
        force = InForce.of(timed, positions(timed["resource"], unit_names), len(resources), span)
        self._min_gen_cost = force.total("min_gen_cost").otherwise(numbers(resources, "min_gen_cost", 0))
        self._hot_cost = force.total("startup_cost").otherwise(tier_cost[:, 0])
        self.costs_to_commit = (numbers(resources, "min_gen_cost", 0) != 0) | tier_cost.any(axis=1)
        self.costs_to_commit |= np.isin(unit_names, tables[COMMITTED]["resource"].to_list())

    def curves(self, periods: Periods) -> Curves:
        return Curves(*(each.at(periods.starts) for each in (self._up_to, self._price, self._min_gen_cost)))

    def startup_cost(self, periods: Periods) -> Floats:
        """Period by unit by tier."""
        return self._hot_cost.at(periods.starts)[..., None] + self._above_hot


def startup_tiers(rows: pl.DataFrame, resources: Names, hot_cost: Floats) -> tuple[Floats, Floats]:
    """Unit by tier: the hours offline from which each applies, and its cost. Unused tiers repeat the last."""
    rows, unit, tier = _in_tiers(rows, resources)
    hours, cost = np.zeros((2, len(resources), tier.max(initial=0) + 1))
    hours[unit, tier], cost[unit, tier] = numbers(rows, "hours_offline"), numbers(rows, "cost")
    cost[:, 0] = filled(hot_cost, cost[:, min(1, cost.shape[1] - 1)])
    return np.maximum.accumulate(hours, axis=1), np.maximum.accumulate(cost, axis=1)


def _reference_tiers(rows: pl.DataFrame, resources: pl.DataFrame) -> Floats:
    """Unit by tier. A tier with no reference level has that of the next warmer one."""
    rows, unit, tier = _in_tiers(rows, texts(resources, "resource"))
    levels = np.full((len(resources), tier.max(initial=0) + 1), np.nan)
    if "reference_cost" in rows.columns:  # a snapshot that an earlier release stored has none
        levels[unit, tier] = numbers(rows, "reference_cost")
    # With no startup_cost, the first tier's cost holds below it too, and so does its reference level.
    first = np.where(np.isnan(numbers(resources, "startup_cost")), levels[:, min(1, levels.shape[1] - 1)], np.nan)
    levels[:, 0] = numbers(resources, "reference_startup_cost", first)
    given = np.maximum.accumulate(~np.isnan(levels) * np.arange(levels.shape[1]), axis=1)
    return np.take_along_axis(levels, given, axis=1)


def _in_tiers(rows: pl.DataFrame, resources: Names) -> tuple[pl.DataFrame, Ints, Ints]:
    """The rows in order, with each one's unit and tier. Tier zero is the resource's own start-up cost."""
    rows = rows.sort("resource", "hours_offline")
    unit = positions(rows["resource"], resources)
    return rows, unit, 1 + np.arange(len(unit)) - np.searchsorted(unit, unit)
