"""Each bus's weight in its zone (17.1.5) and in each proxy (17.1.1.1.2)."""

from collections.abc import Iterator

import numpy as np

from lbmp.checker.arrays import Floats, Gap, numbers, places, totals
from lbmp.checker.stored import Market, Pass

_WEIGHT = 1e-6


def as_given(run: Pass) -> Iterator[Gap]:
    market, buses = run.market, run.grid.buses
    if run is not market.pricing:
        return
    rows = market.inputs["bus_loads"]
    load_mw = run.timeline.profile(rows, places(rows["bus"], buses), len(buses), numbers(rows, "mw")).mean()
    listed = np.broadcast_to(numbers(market.inputs["buses"], "load_weight"), load_mw.shape)
    share = _within_zones(market, load_mw, _within_zones(market, listed, 0))
    weight = _within_zones(market, listed, share) if market.terms.fixed_zonal_weights else share
    yield Gap("from its share of its zone's load", buses, np.abs(run.by_bus("load_share") - share), _WEIGHT)
    yield Gap("from its weight in its zone's price", buses, np.abs(run.by_bus("load_weight") - weight), _WEIGHT)

    # Each stage stores its own copy, so the rows are judged as well as the one table that is made of them.
    spread, stored = _proxy_spread(market), market.results["proxy_weights"]
    proxy, bus = places(stored["proxy"], market.proxies), places(stored["bus"], buses)
    error = np.abs(market.proxy_weights - spread).max(axis=1)
    np.maximum.at(error, proxy, np.abs(numbers(stored, "weight") - spread[proxy, bus]))
    yield Gap("from its weight at a bus", market.proxies, error[None], _WEIGHT)


def _within_zones(market: Market, mw: Floats, otherwise: Floats | float) -> Floats:
    """Each bus's share of its zone's total, where there is one."""
    zone = market.grid.zone_of_bus
    total = (mw @ (zone[:, None] == np.arange(len(market.grid.zones))))[:, zone]
    return np.where(total != 0, mw / np.where(total != 0, total, 1), otherwise)


def _proxy_spread(market: Market) -> Floats:
    """Proxy by bus: each tie takes its share, and the proxy's own bus the rest."""
    ties, buses = market.inputs["ties"], market.grid.buses
    usual = np.array([market.terms.tie_shares.get(name.upper(), np.nan) for name in ties["tie"]])
    at = places(ties["proxy"], market.proxies), places(ties["bus"], buses)
    spread = totals((len(market.proxies), len(buses)), *at, numbers(ties, "share", usual))
    spread[np.arange(len(spread)), places(market.inputs["proxy_buses"]["bus"], buses)] += 1 - spread.sum(axis=1)
    return spread
