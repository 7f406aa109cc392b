"""Demand response calls, and the Scarcity Reserve Demand Curve (17.1)."""

from dataclasses import replace

import numpy as np

from lbmp.market.clock import Periods
from lbmp.market.inputs.day import MarketDay
from lbmp.market.inputs.series import InForce
from lbmp.market.model.problem import REGULATION, RESERVE_30, Reserves


class Calls:
    def __init__(self, day: MarketDay) -> None:
        rows, self._price = day.tables["demand_response_calls"], day.settings.scarcity_reserve_price
        self._any = len(rows) > 0
        self.reduction_mw = (
            InForce.of(rows, day.system.zone_at(rows), len(day.system.zones), day.span).total().otherwise(0)
        )

    def with_scarcity_reserve(self, reserves: Reserves, periods: Periods) -> Reserves:
        """Extra 30-minute reserve in the called zones, as much as the Expected Load Reduction.

        It is one more step of the 30-minute requirement for just those zones or, if there is none, a requirement of
        its own. The zones are those of the first period that has a call.
        """
        if not self._any or not (called_mw := self.reduction_mw.mean(periods)).any():
            return reserves
        zones, counts = called_mw[called_mw.any(axis=1).argmax()] > 0, reserves.counts.copy()
        counts[-1, :, REGULATION + 1 :] = zones[:, None]
        required = np.append(reserves.step_mw.sum(axis=(0, 2))[:-1] > 0, True)
        requirement = ((counts[:, :, RESERVE_30] == zones).all(axis=1) & required).argmax()
        step_mw = np.zeros((*reserves.step_mw.shape[:2], 1))
        step_mw[:, requirement, 0] = called_mw @ zones
        return replace(
            reserves,
            counts=counts,
            step_mw=np.concatenate([reserves.step_mw, step_mw], axis=-1),
            step_price=np.concatenate([reserves.step_price, np.full_like(step_mw, self._price)], axis=-1),
        )
