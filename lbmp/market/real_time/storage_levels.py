"""The state of charge in real time: what the meters make it, and the levels that the day-ahead market set for it."""

from dataclasses import replace

import numpy as np

from lbmp.market.arrays import Floats, filled
from lbmp.market.clock import HOUR, MINUTE, Periods
from lbmp.market.inputs.day import MarketDay
from lbmp.market.inputs.series import Series
from lbmp.market.model.problem import Level, Storage

_CENT = 0.01


class StorageLevels:
    """`stored_mwh`, `output_mw` and `lbmp` are Pass 5's, by hour and unit."""

    def __init__(
        self, day: MarketDay, meters: Series, charge_mw: Series, stored_mwh: Series, output_mw: Series, lbmp: Series
    ) -> None:
        self._day, self._storage = day, day.fleet.storage
        charge_mw = Series(charge_mw.times, np.fmin(charge_mw.values, -day.fleet.min_mw))
        self._meters, self._charge_mw, self._stored_mwh, self._output_mw, self._lbmp = (
            Series(each.times, each.values[:, self._storage.unit])
            for each in (meters, charge_mw, stored_mwh, output_mw, lbmp)
        )

    def as_metered(self, interval: Periods, before_mwh: Floats, base_point_mw: Floats, after_mwh: Floats) -> Floats:
        """By unit: `after_mwh`, except where a meter says what a store really gave or took during the interval."""
        storage, meters, unit = self._storage, self._meters, self._storage.unit
        is_metered = Series(meters.times, 1.0 * ~np.isnan(meters.values)).mean(interval)[0] > 0
        released = Series(meters.times, self._released_mw(filled(meters.values, base_point_mw[unit])))
        held_mwh = before_mwh[unit] - released.mean(interval)[0] * interval.hours[0]
        stored_mwh = after_mwh.copy()
        stored_mwh[unit] = np.where(is_metered, held_mwh.clip(storage.min_mwh, storage.max_mwh), after_mwh[unit])
        return stored_mwh

    def aims(self, periods: Periods) -> Storage:
        """A short horizon would empty every store. Each MWh below the day-ahead path at its end costs the most that
        buying it back could at day-ahead prices."""
        storage, times, end = self._storage, self._lbmp.times, int(periods.edges[-1])
        hour = min(int(np.searchsorted(times, end)) - 1, len(times) - 2)
        to_release_mwh = self._released_mw(self._output_mw.values[hour]) * max(times[hour + 1] - end, 0) / HOUR
        final_mwh = filled(self._stored_mwh.values[hour] + to_release_mwh, 0).clip(0, storage.max_mwh)
        value = self._lbmp.values[hour:].max(axis=0).clip(min=0) / storage.charge_efficiency + _CENT
        return replace(storage, final_mwh=final_mwh, final_value=value, deadline=self._deadline(end))

    @property
    def due_at(self) -> int:
        """When the final level is due: at the end of the day-ahead market's horizon."""
        return int(self._lbmp.times[-1])

    def _deadline(self, end: int) -> Level:
        """The final level when it is due. A horizon that ends sooner must leave time to charge up to it."""
        storage = self._storage
        value = np.full(len(storage.unit), self._day.settings.offer_limit)
        if end >= self.due_at:
            return Level(self.due_at, storage.final_mwh, value)
        rest = Periods.of(end, self.due_at)
        charge_mw, hours = self._charge_mw.mean(rest)[0], rest.hours[0]
        # It may have to ramp up to that rate from rest.
        mw_per_hour = np.clip(self._day.fleet.ramp_down[storage.unit] * HOUR / MINUTE, 1e-9, 1e12)
        ramping_hours = np.minimum(charge_mw / mw_per_hour, hours)
        taken_mwh = mw_per_hour * ramping_hours**2 / 2 + charge_mw * (hours - ramping_hours)
        return Level(end, storage.final_mwh - taken_mwh * storage.charge_efficiency, value)

    def _released_mw(self, mw: Floats) -> Floats:
        return np.where(mw > 0, mw / self._storage.discharge_efficiency, mw * self._storage.charge_efficiency)
