"""The case's grid, zones and proxy buses."""

from functools import lru_cache

import numpy as np
import polars as pl

from lbmp.errors import InputError
from lbmp.market.arrays import Flags, Floats, Ints, filled, names
from lbmp.market.clock import Periods
from lbmp.market.inputs.columns import distinct, flags, numbers, positions, texts
from lbmp.market.inputs.loss_coefficients import loss_coefficients
from lbmp.market.inputs.partial import mean_where_given
from lbmp.market.inputs.series import InForce, Span, for_market
from lbmp.market.inputs.ties import Ties
from lbmp.market.network.grid import Grid
from lbmp.market.network.locations import Locations
from lbmp.market.network.state import Configuration, Network
from lbmp.market.network.topology import is_split
from lbmp.market.settings import Settings
from lbmp.market.stage import Tables
from lbmp.market.tariffs import tariff_in_force
from lbmp.market.tariffs.new_york import CONTROL_AREA, REGIONS


class System:
    def __init__(self, settings: Settings, tables: Tables, market: str, span: Span) -> None:
        self.tariff = tariff_in_force(settings)
        buses, branches = tables["buses"].sort("bus"), tables["branches"].sort("branch")
        self.grid = grid = _grid(settings, buses, branches, tables, loss_matrix=self.tariff.loss_matrix)
        self.notices: list[str] = []
        if len(tables["loss_coefficients"]) and not grid.loss_matrix:
            self.notices.append(f"loss_coefficients is not used: the {self.tariff.name} tariff has no B matrix")
        self.buses = names(grid.buses)
        zones, self.zone_of_bus = distinct(buses, "zone")
        self.zones = texts(zones, "zone")
        self.internal_zones = np.isin(np.arange(len(zones)), self.zone_of_bus[~grid.external])
        self.proxy_rows = tables["proxy_buses"].sort("proxy")
        if self.tariff.proxy_pricing.all_hourly:
            self.proxy_rows = self.proxy_rows.with_columns(scheduling=pl.lit("hourly"))
        self.proxies = texts(self.proxy_rows, "proxy")
        self.proxy_bus = self.bus_at(self.proxy_rows)
        self.ties = Ties.of(tables["ties"], self.proxies, grid.buses)
        self.proxy_spread = self.ties.proxy_spread(self.proxy_bus, len(buses))
        self.location_names = np.concatenate([self.buses, self.zones, self.proxies, [None]])
        kinds = names(["bus", "zone", "proxy", None])
        self.location_kinds = np.repeat(kinds, [len(buses), len(zones), len(self.proxies), 1])
        self._regions = tables["reserve_regions"]

        self.fixed_weight = self._normalised(numbers(buses, "load_weight")[None], np.zeros(len(buses)))[0]
        loads = tables["bus_loads"]
        self._bus_load = InForce.of(loads, self.bus_at(loads), len(buses), span).total().otherwise(0)
        outages = tables["outages"]
        out = InForce.of(outages, positions(outages["branch"], grid.branches), len(branches), span).total(None)
        self._outages = type(out)(out.times, 1.0 * ~np.isnan(out.values))
        self._branch_mw = numbers(branches, "limit_mw", np.inf), numbers(branches, "margin_mw", 0)
        limits = for_market(tables["interface_limits"], market)
        force = InForce.of(limits, positions(limits["interface"], grid.interfaces), len(grid.interfaces), span)
        self._interface_mw = [force.total(f"{each}_mw") for each in ("forward_limit", "reverse_limit", "margin")]
        self._configuration = lru_cache(maxsize=32)(self._configure)

    def bus_at(self, rows: pl.DataFrame, column: str = "bus") -> Ints:
        return positions(rows[column], self.grid.buses)

    def zone_at(self, rows: pl.DataFrame, column: str = "zone") -> Ints:
        return positions(rows[column], self.zones)

    def zone_location(self, rows: pl.DataFrame, column: str = "zone") -> Ints:
        return len(self.buses) + self.zone_at(rows, column)

    def proxy_location(self, rows: pl.DataFrame, column: str = "proxy") -> Ints:
        return len(self.buses) + len(self.zones) + positions(rows[column], self.proxies)

    def zones_in(self, region: str | None) -> Flags:
        """The case's own regions come first, then its zones, then New York's regions."""
        listed = self._regions.filter(pl.col("region") == region)["zone"].to_list() if region else []
        if region and (listed or region in self.zones):
            return np.isin(self.zones, listed or [region])
        return self.internal_zones if region in (None, CONTROL_AREA) else np.isin(self.zones, REGIONS[str(region)])

    def locations(self, periods: Periods) -> Locations:
        """Zonal weights follow the load bus MW distribution (17.1.5), or are predetermined (2010 text, 16.1.5)."""
        weights = shares = self._normalised(self._bus_load.mean(periods), self.fixed_weight)
        if self.tariff.fixed_zonal_weights:  # a zone that was given none still needs a price for its load
            weights = self._normalised(np.broadcast_to(self.fixed_weight, shares.shape), shares)
        return Locations(self.zone_of_bus, len(self.zones), weights, shares, self.proxy_spread)

    def network(self, periods: Periods) -> Network:
        in_service = ~self._out_of(periods)
        limit_mw, margin_mw = (np.broadcast_to(mw, in_service.shape) for mw in self._branch_mw)
        forward_mw, reverse_mw, interface_margin_mw = (mean_where_given(mw, periods) for mw in self._interface_mw)
        margin_mw = np.hstack([margin_mw, filled(interface_margin_mw, 0)])
        return Network(
            self.grid,
            tuple(self._configuration(row.tobytes()) for row in in_service),
            forward_limit_mw=np.hstack([limit_mw, filled(forward_mw, np.inf)]) - margin_mw,
            reverse_limit_mw=np.hstack([limit_mw, filled(reverse_mw, np.inf)]) - margin_mw,
            has_margin=margin_mw > 0,
        )

    def _out_of(self, periods: Periods) -> Flags:
        """A branch is out of a period if it is out for at least half of it.

        If those branches are never all out together, the period takes the first moment at which most of them are.
        """
        outages, out = self._outages, self._outages.mean(periods) >= 0.5
        for period in np.flatnonzero(out.sum(axis=1) > 1):
            start, end = periods.edges[period : period + 2]
            moments = np.append(start, outages.times[(outages.times > start) & (outages.times < end)])
            together = (outages.at(moments) > 0) & out[period]
            out[period] = together[together.sum(axis=1).argmax()]
        return out

    def _configure(self, in_service: bytes) -> Configuration:
        working = np.frombuffer(in_service, dtype=bool)
        if not working.all() and is_split(self.grid, working):
            out = ", ".join(names(self.grid.branches)[~working])
            raise InputError(f"outages: with {out} out in the same period, part of the grid is cut off")
        return Configuration(self.grid, working)

    def _normalised(self, mw: Floats, otherwise: Floats) -> Floats:
        totals = np.zeros((len(self.zones), len(mw)))
        np.add.at(totals, self.zone_of_bus, mw.T)
        total = totals.T[:, self.zone_of_bus]
        return np.where(total != 0, mw / np.where(total != 0, total, 1), otherwise)


def _grid(
    settings: Settings, buses: pl.DataFrame, branches: pl.DataFrame, tables: Tables, *, loss_matrix: bool
) -> Grid:
    bus_names, branch_names = tuple(buses["bus"]), tuple(branches["branch"])
    from_bus, to_bus = (positions(branches[end], bus_names) for end in ("from_bus", "to_bus"))
    external = flags(buses, "external")
    if external[bus_names.index(settings.reference_bus)]:  # the tie weights of 16.1.6.5 would not sum to one
        raise InputError(f"case.toml: reference_bus {settings.reference_bus!r} is external; choose one inside the area")
    emergency = numbers(branches, "emergency_limit_mw", numbers(branches, "limit_mw", np.inf))
    contingencies, member = distinct(tables["contingencies"], "contingency")
    lost = positions(tables["contingencies"]["branch"], branch_names)
    crossings = tables["interfaces"]
    interfaces, crossed = distinct(crossings, "interface")
    weights = np.zeros((len(interfaces), len(branches)))
    weights[crossed, positions(crossings["branch"], branch_names)] = numbers(crossings, "weight", 1)
    given = tables["loss_coefficients"]
    supplied = loss_coefficients(given, bus_names) if loss_matrix and len(given) else None
    resistance = numbers(branches, "r_pu") / settings.base_mva * ~(external[from_bus] | external[to_bus])
    return Grid(
        buses=bus_names,
        reference=bus_names.index(settings.reference_bus),
        external=external,
        branches=branch_names,
        from_bus=from_bus,
        to_bus=to_bus,
        susceptance=settings.base_mva / (numbers(branches, "x_pu") * numbers(branches, "tap", 1)),
        shift=np.radians(numbers(branches, "shift_deg", 0)),
        resistance=resistance,
        emergency_limit_mw=emergency - numbers(branches, "margin_mw", 0),
        contingencies=tuple(contingencies["contingency"]),
        contingency_branches=tuple(lost[member == each] for each in range(len(contingencies))),
        interfaces=tuple(interfaces["interface"]),
        interface_weights=weights,
        loss_matrix=loss_matrix,
        loss_coefficients=supplied,
    )
