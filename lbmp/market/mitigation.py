"""The tests of the automated mitigation procedure, for both markets (17.1.3, 17.1.2.1.4)."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from lbmp.market.arrays import Flags, Floats
from lbmp.market.clock import Periods
from lbmp.market.inputs.columns import numbers, positions
from lbmp.market.inputs.day import MarketDay
from lbmp.market.model.problem import Units
from lbmp.market.model.solution import Solution
from lbmp.market.results.recorder import Cells, Recorder
from lbmp.market.settings import Settings
from lbmp.market.stage import Tables

_HALF_CENT = 0.005


def has_reference_levels(snapshot: Tables) -> bool:
    resources = snapshot["resources"]
    levels = (
        snapshot["offers"]["reference_price"],
        resources["reference_startup_cost"],
        resources["reference_min_gen_cost"],
        snapshot["startup_costs"].get_column("reference_cost", default=pl.Series()),
    )
    return any(each.count() for each in levels)


@dataclass(frozen=True)
class Activation:
    """Period by zone. A zone with no load has no LBMP."""

    lbmp: Floats
    shadow_price: Floats
    met: Flags


def activation_test(day: MarketDay, solution: Solution) -> Activation:
    """A high zonal price, or congestion into a constrained area."""
    system, areas, locations = day.system, day.tables["constrained_areas"], solution.problem.locations
    lbmp = np.where(_priced(solution), solution.zone_lbmp, np.nan)
    watched = np.zeros((len(system.grid.facilities), len(system.zones)), dtype=bool)
    watched[positions(areas["facility"], system.grid.facilities), system.zone_at(areas)] = True
    shadow_price = np.zeros_like(lbmp)
    for each in solution.constraints if len(areas) else ():
        # The constraint holds power back from a zone if the zone's shift factor is below that of its sending side.
        factor = locations.by_zone(each.shift_factor[None], np.array([each.period]))[0]
        into = factor < (each.shift_factor.min() + each.shift_factor.max()) / 2
        shadow_price[each.period] += each.shadow_price * (watched[each.constraint.facility] & into)
    met = (lbmp > day.settings.activation_lbmp + _HALF_CENT) | (shadow_price > day.settings.activation_shadow_price)
    return Activation(lbmp, shadow_price, met)


def zone_lbmp_by_unit(day: MarketDay, solution: Solution) -> Floats:
    """The price that the impact test watches for each unit: its zone's, or its bus's if its zone has none."""
    fleet = day.fleet
    return np.where(_priced(solution)[:, fleet.zone], solution.zone_lbmp[:, fleet.zone], solution.lbmp[:, fleet.bus])


def impact_test(settings: Settings, as_offered: Floats, as_mitigated: Floats) -> Flags:
    threshold = np.minimum(settings.impact_share * np.abs(as_mitigated), settings.impact_amount)
    return as_offered - as_mitigated > threshold + _HALF_CENT


@dataclass(frozen=True)
class Conduct:
    """The units as offered, and with every bid that fails the conduct test at its reference level."""

    offered: Units
    price: Floats
    min_gen_cost: Floats
    startup_cost: Floats

    @property
    def failing(self) -> Flags:
        """Period by unit."""
        curves = self.offered.curves
        fails = (self.price != curves.price).any(axis=-1) | (self.min_gen_cost != curves.min_gen_cost)
        return np.asarray(
            (fails | (self.startup_cost != self.offered.startup_cost).any(axis=-1)) & self.offered.may_run
        )

    def mitigated(self, where: Flags) -> Units:
        units, curves = self.offered, self.offered.curves
        return replace(
            units,
            curves=replace(
                curves,
                price=np.where(where[..., None], self.price, curves.price),
                min_gen_cost=np.where(where, self.min_gen_cost, curves.min_gen_cost),
            ),
            startup_cost=np.where(where[..., None], self.startup_cost, units.startup_cost),
        )


def conduct_test(day: MarketDay, periods: Periods, units: Units) -> Conduct:
    """A mitigated step or start-up tier stops at an earlier one that passed, so that the bid still rises."""
    settings, rows, curves = day.settings, day.fleet.rows, units.curves

    def tested(offered: Floats, reference: Floats, mw: Floats | float) -> Floats:
        threshold = np.minimum(settings.conduct_share * np.maximum(reference, 0), settings.conduct_amount * mw)
        return np.where(
            (offered > reference + threshold) & (offered >= settings.conduct_floor * mw), reference, offered
        )

    price = tested(curves.price, day.fleet.offers.reference_price.at(periods.starts), 1)
    price[..., 1:] = np.maximum.accumulate(price[..., 1:], axis=-1)
    min_gen_cost = tested(curves.min_gen_cost, numbers(rows, "reference_min_gen_cost"), np.maximum(units.min_mw, 1))
    offered, reference = units.startup_cost, day.fleet.offers.reference_startup_cost
    startup_cost = np.where(offered > reference * (1 + settings.startup_conduct_share), reference, offered)
    return Conduct(units, price, min_gen_cost, np.maximum.accumulate(startup_cost, axis=-1))


def record_mitigations(
    recorder: Recorder, day: MarketDay, periods: Periods, conduct: Conduct, where: Flags, impact: tuple[Floats, Floats]
) -> None:
    """`impact` is the zone's LBMP as offered and as mitigated. The leading periods of `conduct` are recorded."""
    count, units, fleet = len(periods), conduct.offered, day.fleet
    up_to_mw = units.curves.up_to_mw[:count]
    steps = np.diff(up_to_mw, axis=-1, prepend=up_to_mw[..., :1]) > 0
    why: dict[str, Cells] = {
        "interval_start": periods.starts[:, None, None],
        "interval_end": periods.ends[:, None, None],
        "resource": fleet.names[:, None],
        "zone": day.system.zones[fleet.zone, None],
        "lbmp_as_offered": impact[0][..., None],
        "lbmp_as_mitigated": impact[1][..., None],
    }
    # A tier that repeats the one before is the same bid.
    as_offered, as_mitigated = (
        np.diff(each[:count], prepend=-1) for each in (units.startup_cost, conduct.startup_cost)
    )
    for bid, offered, mitigated, top_mw, is_bid in (
        ("energy", units.curves.price, conduct.price, np.where(steps, up_to_mw, np.nan), steps),
        ("min_gen", units.curves.min_gen_cost[..., None], conduct.min_gen_cost[..., None], np.nan, np.True_),
        ("startup", units.startup_cost, conduct.startup_cost, np.nan, (as_offered != 0) | (as_mitigated != 0)),
    ):
        changed = where[..., None] & (offered != mitigated)[:count] & is_bid
        recorder.add(
            "mitigations",
            changed,
            **why,
            bid=bid,
            up_to_mw=top_mw,
            offered=offered[:count],
            mitigated=mitigated[:count],
        )


def _priced(solution: Solution) -> Flags:
    return solution.problem.locations.by_zone(np.ones_like(solution.lbmp)) > 0
