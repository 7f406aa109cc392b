"""Buses, zones and proxy buses as places where power enters the network (17.1.5, 17.1.1.1.2)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lbmp.market.arrays import Floats, Ints

NOWHERE = -1


@dataclass(frozen=True)
class Locations:
    """A location's number counts through the buses, then the zones, then the proxies; NOWHERE comes last."""

    zone_of_bus: Ints
    zone_count: int
    load_weight: Floats
    """Period by bus: the bus's weight in its zone's price, and so its share of what is bid at that price."""
    load_share: Floats
    """Its share of the zone's fixed load, which differs only where the tariff fixes the weights."""
    proxy_spread: Floats
    """Proxy by bus: where a MW imported there appears."""

    @property
    def count(self) -> int:
        return len(self.zone_of_bus) + self.zone_count + len(self.proxy_spread) + 1

    @cached_property
    def _membership(self) -> Floats:
        return np.equal.outer(self.zone_of_bus, np.arange(self.zone_count)).astype(np.float64)

    def by_zone(self, bus_values: Floats, periods: Ints | slice = slice(None)) -> Floats:
        """The load-weighted average of a value given by bus."""
        return (self.load_weight[periods] * bus_values) @ self._membership

    def at_locations(self, bus_values: Floats, periods: Ints | slice = slice(None)) -> Floats:
        """A factor or price given by bus, at every location."""
        zones, proxies = self.by_zone(bus_values, periods), bus_values @ self.proxy_spread.T
        return np.hstack([bus_values, zones, proxies, np.zeros((len(bus_values), 1))])

    def spread_load(self, zone_mw: Floats) -> Floats:
        return zone_mw[:, self.zone_of_bus] * self.load_share

    def spread(self, location_mw: Floats, periods: Ints | slice = slice(None)) -> Floats:
        """MW given by location, by bus."""
        buses = len(self.zone_of_bus)
        zones, proxies = location_mw[:, buses : buses + self.zone_count], location_mw[:, buses + self.zone_count : -1]
        zonal = zones[:, self.zone_of_bus] * self.load_weight[periods]
        return location_mw[:, :buses] + zonal + proxies @ self.proxy_spread
