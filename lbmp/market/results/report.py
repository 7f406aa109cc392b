"""What each solve reports: dispatch, balance, reserves, constraints and prices."""

import numpy as np

from lbmp.market.arrays import TOLERANCE_MW, Flags, Floats, names
from lbmp.market.inputs.day import MarketDay
from lbmp.market.model.problem import PRODUCTS
from lbmp.market.model.solution import EFFECTS, Solution
from lbmp.market.network.state import BASE_CASE
from lbmp.market.results.applied import AppliedRule
from lbmp.market.results.recorder import Cells, Recorder, everywhere

MW_DIGITS = 4
"""Enough to drop the increment that the model adds to the load."""


class Report(Recorder):
    """The tables of one stage."""

    def __init__(self, day: MarketDay) -> None:
        super().__init__()
        self.day = day
        system, spread = day.system, day.system.proxy_spread
        self.add("proxy_weights", spread != 0, proxy=system.proxies[:, None], bus=system.buses, weight=spread)
        self._factor_sets: dict[bytes, int] = {}
        self.add("shift_factors", everywhere(0), factor_set=0, bus=None, shift_factor=0.0)
        self.add(
            "applied_rules", everywhere(0), pass_name=None, interval_start=0, interval_end=0, rule=None, detail=None
        )

    def factor_set(self, shift_factor: Floats) -> int:
        """The number under which these shift factors are stored, once for the stage."""
        key = shift_factor.tobytes()
        if key not in self._factor_sets:
            number = self._factor_sets[key] = len(self._factor_sets)
            buses = self.day.system.buses
            self.add("shift_factors", everywhere(len(buses)), factor_set=number, bus=buses, shift_factor=shift_factor)
        return self._factor_sets[key]


class Sheet:
    """Writes chosen periods of one solution."""

    def __init__(
        self,
        report: Report,
        solution: Solution,
        pass_name: str,
        periods: Flags | None = None,
        *,
        cut_at: int | None = None,
        online: Flags | None = None,
    ) -> None:
        self.report, self.solution, self.day = report, solution, report.day
        edges = solution.problem.periods.edges[:, None]
        self._periods = everywhere(len(edges) - 1) if periods is None else periods
        ends = edges[1:] if cut_at is None else np.minimum(edges[1:], cut_at)
        self._when: dict[str, Cells] = {"pass_name": pass_name, "interval_start": edges[:-1], "interval_end": ends}
        self._share = (ends - edges[:-1]) / np.diff(edges, axis=0)
        self._online = solution.online if online is None else online

    def add(self, table: str, where: Flags, **columns: Cells) -> None:
        self.report.add(table, where & self._periods[:, None], **self._when, **columns)

    def schedules(self) -> None:
        """Everything but the prices by bus."""
        self.dispatch()
        self._balance()
        self._reserves()
        self._constraints()

    def dispatch(self) -> None:
        solution, fleet, book = self.solution, self.day.fleet, self.day.book
        units, bids, limits, mw = solution.problem.units, solution.problem.bids, solution.limits, solution.mw
        lbmp, up_to = solution.location_lbmp, units.curves.up_to_mw
        # The step that holds the output; at an edge, the one that the next MW would come from.
        last = (up_to < units.max_mw[..., None] - TOLERANCE_MW).sum(axis=-1)
        step = np.minimum(np.minimum((up_to <= mw[..., None] + TOLERANCE_MW).sum(axis=-1), last), up_to.shape[-1] - 1)
        top, price, below = (
            np.take_along_axis(values, at[..., None], axis=-1)[..., 0]
            for values, at in ((up_to, step), (units.curves.price, step), (up_to, np.maximum(step - 1, 0)))
        )
        before_mwh = np.vstack([units.initial.stored_mwh, solution.stored_mwh[:-1]])
        bottom = np.where(step > 0, below, np.minimum(units.min_mw, 0))
        self.add(
            "dispatch",
            everywhere(*mw.shape),
            resource=fleet.names,
            kind=fleet.kind,
            location_kind="bus",
            location=self.day.system.buses[fleet.bus],
            sink=None,
            mw=mw.round(MW_DIGITS),
            online=self._online,
            flexible=units.is_flexible,
            lower_mw=limits.lower_mw,
            upper_mw=limits.upper_mw,
            lbmp=lbmp[:, fleet.bus],
            offer_price=price,
            step_from_mw=bottom,
            step_to_mw=top,
            marginal=_within(mw, np.maximum(bottom, limits.lower_mw), np.minimum(top, limits.upper_mw)),
            stored_mwh=before_mwh + self._share * (solution.stored_mwh - before_mwh),
            **{f"{name}_effect": solution.effects[name] for name in EFFECTS},
        )
        self.add(
            "dispatch",
            (bids.lower_mw != 0) | (bids.upper_mw != 0),
            resource=book.name[book.bidder],
            kind=book.kind[book.bidder],
            location_kind=self.day.system.location_kinds[bids.source],
            location=self.day.system.location_names[bids.source],
            sink=self.day.system.location_names[bids.sink],
            mw=solution.bid_mw.round(MW_DIGITS),
            online=True,
            flexible=False,
            lower_mw=bids.lower_mw,
            upper_mw=bids.upper_mw,
            lbmp=lbmp[:, bids.source] - lbmp[:, bids.sink],
            offer_price=bids.price,
            step_from_mw=bids.lower_mw,
            step_to_mw=bids.upper_mw,
            marginal=_within(solution.bid_mw, bids.lower_mw, bids.upper_mw),
            stored_mwh=np.nan,
            **{f"{name}_effect": 0.0 for name in EFFECTS},
        )

    def _balance(self) -> None:
        solution, bids = self.solution, self.solution.problem.bids
        net = np.hstack([solution.mw, solution.bid_mw * (bids.sink < 0)])
        columns = {
            "supply_mw": np.maximum(net, 0).sum(axis=1),
            "load_mw": solution.problem.load_mw.sum(axis=1) - np.minimum(net, 0).sum(axis=1),
            "losses_mw": solution.losses_mw,
            "unserved_mw": solution.unserved_mw,
            "excess_mw": solution.excess_mw,
        }
        rounded = {name: mw.round(MW_DIGITS)[:, None] for name, mw in columns.items()}
        self.add("balance", everywhere(len(net), 1), **rounded, energy_price=solution.energy_price[:, None])
        flows, paths, buses = solution.problem.expected_flows, self.day.expected_flows, self.day.system.buses
        ends = {"from_bus": buses[flows.from_bus], "to_bus": buses[flows.to_bus]}
        self.add("expected_flows", everywhere(*flows.mw.shape), kind=paths.kind, tie=paths.tie, **ends, mw=flows.mw)

    def _reserves(self) -> None:
        solution, market = self.solution, self.day.reserves
        periods, products = len(solution.mw), names(PRODUCTS)
        awards = solution.reserve_mw.round(MW_DIGITS).reshape(periods, -1)
        resources = np.repeat(self.day.fleet.names, len(products))
        self.add(
            "reserve_awards", awards > 0, resource=resources, product=np.resize(products, len(resources)), mw=awards
        )
        required = solution.problem.reserves.step_mw.sum(axis=-1)
        self.add(
            "requirement_results",
            required > 0,
            requirement=market.requirements,
            product=market.product,
            region=market.region,
            required_mw=required,
            shortage_mw=solution.reserve_shortage_mw.round(MW_DIGITS),
            shadow_price=solution.requirement_price,
        )

    def reserve_prices(self) -> None:
        """A product's price in a zone is the sum of the shadow prices of all that it helps to meet."""
        solution, system = self.solution, self.day.system
        counts = solution.problem.reserves.counts
        prices = solution.requirement_price @ counts.reshape(len(counts), len(system.zones) * len(PRODUCTS))
        priced = np.repeat(system.internal_zones & bool(len(counts)), len(PRODUCTS))
        zones, products = np.repeat(system.zones, len(PRODUCTS)), np.tile(names(PRODUCTS), len(system.zones))
        self.add("zone_reserve_prices", priced & everywhere(*prices.shape), product=products, zone=zones, price=prices)

    def _constraints(self) -> None:
        grid, found = self.day.system.grid, [each for each in self.solution.constraints if self._periods[each.period]]
        contingencies = [each.constraint.contingency for each in found]
        self.add(
            "binding_constraints",
            np.array([each.period for each in found]) == np.arange(len(self._periods))[:, None],
            facility=names(grid.facilities[each.constraint.facility] for each in found),
            contingency=names(None if each == BASE_CASE else grid.contingencies[each] for each in contingencies),
            direction=np.array([each.constraint.direction for each in found], dtype=np.int64),
            factor_set=np.array([self.report.factor_set(each.shift_factor) for each in found], dtype=np.int64),
            **{
                name: np.array([getattr(each, name) for each in found], dtype=np.float64)
                for name in ("flow_mw", "limit_mw", "relaxed_mw", "shortage_mw", "shadow_price")
            },
        )

    def bus_prices(self, scarce: Solution | None = None) -> None:
        """`scarce` is the same dispatch with the prices that a scarcity rule gave it."""
        solution, posted = self.solution, scarce or self.solution
        self.add(
            "bus_prices",
            everywhere(*solution.congestion.shape),
            bus=self.day.system.buses,
            energy=posted.energy_price[:, None],
            losses=posted.loss_component,
            congestion=posted.congestion,
            delivery_factor=solution.delivery_factor,
            load_weight=solution.problem.locations.load_weight,
            load_share=solution.problem.locations.load_share,
            dispatch_lbmp=solution.lbmp if scarce else np.nan,
            scarcity_congestion=posted.congestion - solution.congestion,
        )

    def rules(self, *applied: AppliedRule) -> None:
        for each in applied:
            where = np.arange(len(self._periods))[:, None] == each.period
            self.add("applied_rules", where, rule=each.rule, detail=each.detail)


def _within(mw: Floats, low: Floats, high: Floats) -> Flags:
    return (mw > low + TOLERANCE_MW) & (mw < high - TOLERANCE_MW)
