"""What RTC has decided, by quarter-hour. What no run has yet bound is the latest run's advice."""

from dataclasses import dataclass, replace

import numpy as np

from lbmp.market.arrays import Floats, Ints, Names
from lbmp.market.clock import Periods
from lbmp.market.inputs.day import MarketDay
from lbmp.market.inputs.series import Series
from lbmp.market.results.reading import by_period, periods_of
from lbmp.market.results.recorder import Recorder, everywhere
from lbmp.market.stage import Tables

# Each hand-off table's key and columns. The columns are the fields of Plan.
_TABLES = {
    "plan_units": ("resource", ("online", "mw", "as_offered", "as_mitigated", "next_as_offered", "next_as_mitigated")),
    "plan_bids": ("bidder", ("bidder_mw",)),
    "plan_proxies": (
        "proxy",
        ("energy", "losses", "congestion", "transfer", "ramp", "area_ramp", "next_ramp", "posted"),
    ),
}
PLAN = tuple(_TABLES)


@dataclass(frozen=True)
class Plan:
    """Arrays are period by unit, bidder or proxy."""

    periods: Periods
    online: Floats
    mw: Floats
    as_offered: Floats
    as_mitigated: Floats
    """Where a unit is mitigated, its zone's LBMP in the impact test; NaN elsewhere."""
    next_as_offered: Floats
    next_as_mitigated: Floats
    """The same from the latest RT-AMP, which the next RTC run applies."""
    bidder_mw: Floats
    energy: Floats
    losses: Floats
    congestion: Floats
    """The proxy's price in the RTC run that scheduled its transactions."""
    transfer: Floats
    ramp: Floats
    area_ramp: Floats
    """The parts of that congestion from Interface ATC, Interface Ramp and NYCA Ramp Constraints."""
    next_ramp: Floats
    """The part from ramp limits on later changes, which move the price but are no constraint of this period."""
    posted: Floats
    """When that run posted."""

    @classmethod
    def blank(cls, day: MarketDay, periods: Periods) -> "Plan":
        keys = _keys(day)
        columns = {
            name: np.full((len(periods), len(keys[key])), np.nan if "as_" in name or name == "posted" else 0.0)
            for key, names in _TABLES.values()
            for name in names
        }
        return cls(periods, **columns)

    def at(self, times: Ints | int) -> Ints:
        """The period in force at each time."""
        return np.asarray(
            np.clip(np.searchsorted(self.periods.edges, times, side="right") - 1, 0, len(self.periods) - 1)
        )

    def over(self, periods: Periods) -> "Plan":
        at = self.at(periods.starts)
        arrays = {name: values[at] for name, values in vars(self).items() if name != "periods"}
        return replace(self, periods=periods, **arrays)

    def mean(self, values: Floats, periods: Periods) -> Floats:
        return Series(self.periods.edges, values).mean(periods)


def record_plan(recorder: Recorder, day: MarketDay, plan: Plan) -> None:
    keys, periods = _keys(day), plan.periods
    for table, (key, names) in _TABLES.items():
        columns = {key: keys[key], **{name: getattr(plan, name) for name in names}}
        where = everywhere(len(periods), len(keys[key]))
        recorder.add(
            table, where, interval_start=periods.starts[:, None], interval_end=periods.ends[:, None], **columns
        )


def read_plan(day: MarketDay, tables: Tables) -> Plan:
    """A bidder or a unit that the last stage did not know has no schedule."""
    keys, periods = _keys(day), periods_of(tables["plan_units"])
    if "next_ramp" not in tables["plan_proxies"].columns:  # a day that an earlier release began
        tables = {**tables, "plan_proxies": tables["plan_proxies"].with_columns(next_ramp=0.0)}
    plan = Plan(
        periods,
        **{
            name: by_period(tables[table], periods, key, keys[key], name)
            for table, (key, names) in _TABLES.items()
            for name in names
        },
    )
    return replace(plan, **{name: np.nan_to_num(getattr(plan, name)) for name in ("online", "mw", "bidder_mw")})


def _keys(day: MarketDay) -> dict[str, Names]:
    return {"resource": day.fleet.names, "bidder": day.book.identity, "proxy": day.system.proxies}
