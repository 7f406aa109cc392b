"""Prices under a scarcity rule, which lowers none of them (2010 text, 16.1.1.2.2 and 16.1.1.3.2)."""

from dataclasses import dataclass, fields, replace

import numpy as np

from lbmp.market.arrays import Floats
from lbmp.market.model.solution import Solution
from lbmp.market.results.report import Sheet

_NOISE_PRICE = 1e-9


@dataclass(frozen=True)
class Repriced(Solution):
    """A dispatch whose first point has, at each location, the greater of the rule's price and its own.

    That is not the mean of the greater prices at the location's buses. The two offsets, by period, are the difference.
    """

    zone_offset: Floats
    proxy_offset: Floats

    @classmethod
    def of(cls, pricing: Solution, reference: float, at_buses: Floats, in_zones: Floats) -> "Repriced":
        """`at_buses` is the rule's price by bus, and `in_zones` the same as it counts in the bus's zone.

        Losses follow the reference price, and congestion is what remains.
        """
        locations, own = pricing.problem.locations, pricing.lbmp
        first = (np.arange(len(own)) == 0)[:, None]
        ruled, ruled_in_zones = np.where(first, at_buses, own), np.where(first, in_zones, own)
        lbmp, spread = np.maximum(ruled, own), locations.proxy_spread.T
        energy_price, congestion = pricing.energy_price.copy(), pricing.congestion.copy()
        energy_price[0], congestion[0] = reference, lbmp[0] - reference * pricing.delivery_factor[0]
        at_buses_only = replace(pricing, energy_price=energy_price, congestion=congestion)
        return cls(
            **{each.name: getattr(at_buses_only, each.name) for each in fields(Solution)},
            zone_offset=np.maximum(locations.by_zone(ruled_in_zones), pricing.zone_lbmp) - locations.by_zone(lbmp),
            proxy_offset=np.maximum(ruled @ spread, own @ spread) - lbmp @ spread,
        )

    @property
    def proxy_network_congestion(self) -> Floats:
        return super().proxy_network_congestion + self.proxy_offset


def record_scarcity_floors(sheet: Sheet, prices: Repriced | None) -> None:
    """The table is there only in a stage in which a scarcity rule applied."""
    if prices is None:
        return
    system = sheet.day.system
    for kind, places, offset in (
        ("zone", system.zones, prices.zone_offset),
        ("proxy", system.proxies, prices.proxy_offset),
    ):
        differs = np.abs(offset) > _NOISE_PRICE
        sheet.add("scarcity_floors", differs, location_kind=kind, location=places, congestion=offset)
