"""Reserve offers, and the requirements that each product helps to meet."""

import numpy as np
import polars as pl

from lbmp.market.arrays import Flags
from lbmp.market.clock import Periods
from lbmp.market.inputs.columns import distinct, numbers, positions, texts
from lbmp.market.inputs.fleet import Fleet
from lbmp.market.inputs.series import Blocks, InForce, Span, for_market
from lbmp.market.inputs.system import System
from lbmp.market.model.problem import NONSYNC_10, PRODUCTS, RESERVE_30, Reserves
from lbmp.market.stage import Tables

# By the lowest grade that a requirement accepts: the products that count. A faster reserve serves as a slower one.
_COUNTS = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 1, 1, 0], [0, 1, 1, 1]], dtype=bool)
SCARCITY = "Scarcity reserve"


class ReserveMarket:
    def __init__(self, tables: Tables, system: System, fleet: Fleet, market: str, span: Span, share_ramp: bool) -> None:
        rows = for_market(tables["reserve_requirements"], market)
        keys, key = distinct(rows, "requirement", "product", "region")
        if len(tables.get("demand_response_calls", ())):  # the last requirement is kept for scarcity reserve
            keys = pl.concat([keys, pl.DataFrame([(SCARCITY, PRODUCTS[RESERVE_30], None)], keys.schema, orient="row")])
        self.requirements, self.product, self.region = (texts(keys, column) for column in keys.columns)
        zones = np.array([system.zones_in(region) for region in self.region], dtype=bool)
        grade = positions(self.product, PRODUCTS)
        self.counts = zones.reshape(len(keys), len(system.zones), 1) & _COUNTS[grade, None, :]
        self._curves = Blocks.of(InForce.of(rows, key, len(keys), span), -numbers(rows, "price"))

        offers = tables["reserve_offers"]
        at = positions(offers["resource"], fleet.names), positions(offers["product"], PRODUCTS)
        offered_mw, self._price = np.zeros((2, len(fleet.names), len(PRODUCTS)))
        offered_mw[at], self._price[at] = numbers(offers, "max_mw"), numbers(offers, "price")
        offered_mw[fleet.self_fixed | (fleet.mode == "iso_fixed") | fleet.legacy_wind] = 0
        slowest_minutes = 60 if share_ramp else 30  # reserve that shares an hour's ramp may use all of it
        self._online_mw = np.minimum(offered_mw, fleet.ramp_up[:, None] * [5, 10, 10, slowest_minutes])
        self._online_mw[fleet.iso_committed, NONSYNC_10] = 0
        self._online_mw[fleet.fixed_block] = 0
        self._offline_mw = np.zeros_like(offered_mw)
        for product, minutes in ((NONSYNC_10, 10), (RESERVE_30, 30)):
            self._offline_mw[:, product] = np.minimum(offered_mw[:, product], fleet.from_rest_mw(minutes))
        self._shared_mw = 10 * fleet.ramp_up, slowest_minutes * fleet.ramp_up, fleet.from_rest_mw(30)
        idle = (numbers(offers, "max_mw") > 0) & (self._online_mw + self._offline_mw == 0)[at]
        self.notices = [
            f"{fleet.names[each]}'s offer of {PRODUCTS[offered]} has no effect: {_why_idle(fleet, each, offered)}"
            for each, offered in np.transpose(at)[idle]
        ]

    def reserves(self, periods: Periods, available: Flags) -> Reserves:
        step_mw, step_price = self._curves.mean(periods)
        can = available[..., None]
        price = np.broadcast_to(self._price, (len(periods), *self._price.shape))
        ten_minute_mw, half_hour_mw, offline_half_hour_mw = (np.tile(mw, (len(periods), 1)) for mw in self._shared_mw)
        return Reserves(
            online_mw=self._online_mw * can,
            offline_mw=self._offline_mw * can,
            price=price,
            ten_minute_mw=ten_minute_mw,
            half_hour_mw=half_hour_mw,
            offline_half_hour_mw=offline_half_hour_mw,
            counts=self.counts,
            step_mw=step_mw,
            step_price=step_price,
        )


def _why_idle(fleet: Fleet, unit: int, product: int) -> str:
    if fleet.self_fixed[unit] or fleet.mode[unit] == "iso_fixed" or fleet.legacy_wind[unit]:
        return "its output is fixed"
    if fleet.iso_committed[unit] and (product == NONSYNC_10 or (product == RESERVE_30 and fleet.fixed_block[unit])):
        return "its start_minutes do not let it start in time"
    return "a Fixed Block Unit has no room to move while it runs" if fleet.fixed_block[unit] else "it cannot ramp"
