"""Prices at Proxy Generator Buses, and the limits that bind there."""

from dataclasses import dataclass

import numpy as np

from lbmp.market.arrays import Floats, Names
from lbmp.market.model.solution import Solution
from lbmp.market.results.recorder import everywhere
from lbmp.market.results.report import Sheet


@dataclass(frozen=True)
class ProxyPrices:
    """Period by proxy. `congestion` includes `interface_congestion`, the part from Proxy Generator Bus Constraints."""

    energy: Floats
    losses: Floats
    congestion: Floats
    interface_congestion: Floats
    rule: Names | str = "17.1.1"
    rtc_posted_at: Floats | float = np.nan
    rtc_lbmp: Floats | float = np.nan
    rtc_constraints: Names | None = None
    dispatch_lbmp: Floats | None = None
    """The dispatch's price as the rule saw it, after any scarcity rule. None is the same as `lbmp`."""

    @classmethod
    def of(cls, solution: Solution) -> "ProxyPrices":
        spread, limits = solution.problem.locations.proxy_spread.T, solution.proxy_congestion
        energy = solution.energy_price[:, None] + 0 * limits
        return cls(energy, solution.loss_component @ spread, solution.proxy_network_congestion + limits, limits)

    @property
    def lbmp(self) -> Floats:
        return self.energy + self.losses + self.congestion


def record_proxy_prices(sheet: Sheet, prices: ProxyPrices) -> None:
    solution = sheet.solution
    dispatched = solution.delivery_factor @ solution.problem.locations.proxy_spread.T
    # A rule may post the commitment program's components, and the factor stored is the one behind them.
    is_own = np.abs(prices.losses - (dispatched - 1) * prices.energy) < 1e-7
    implied = ~is_own & (np.abs(prices.losses) < np.abs(prices.energy))
    sheet.add(
        "proxy_prices",
        everywhere(len(solution.mw), prices.energy.shape[1]),
        proxy=sheet.day.system.proxies,
        delivery_factor=np.where(implied, 1 + prices.losses / np.where(implied, prices.energy, 1), dispatched),
        **vars(prices) | {"dispatch_lbmp": prices.lbmp if prices.dispatch_lbmp is None else prices.dispatch_lbmp},
    )


def record_proxy_constraints(sheet: Sheet) -> None:
    solution = sheet.solution
    limits = solution.problem.interchange
    net_mw = solution.net_import_mw @ limits.members.T
    transfer_mw = np.where(solution.transfer_price < 0, limits.import_limit_mw, limits.export_limit_mw)
    for kind, price, limit_mw in (
        ("transfer", solution.transfer_price, transfer_mw),
        ("ramp", solution.ramp_in_price, limits.ramp_limit_mw),
        ("next_ramp", solution.ramp_out_price, np.roll(limits.ramp_limit_mw, -1, axis=0)),
    ):
        sheet.add(
            "proxy_constraints",
            np.abs(price) > 1e-4,
            facility=sheet.day.borders.groups,
            kind=kind,
            net_import_mw=net_mw,
            limit_mw=limit_mw,
            congestion=price,
        )
