"""Shadow prices against the Transmission Shortage Cost (17.1.4)."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lbmp.checker.arrays import PRICE, ROUNDING_MW, Flags, Gap, numbers, places
from lbmp.checker.curves import price_range
from lbmp.checker.stored import Pass

_UNLIMITED_MW = 1e9


def charged_once(run: Pass) -> Iterator[Gap]:
    """A facility's shadow prices, in the base case and after contingencies, add up to the cost of a MW more over."""
    limits = run.rows("binding_constraints").group_by("interval_start", "facility", "direction", maintain_order=True)
    rows = limits.agg(pl.sum("shadow_price"), pl.max("shortage_mw"))
    terms, price, interval = run.market.terms, numbers(rows, "shadow_price"), run.timeline.of(rows)
    step_mw, step_price = np.array([*terms.shortage_curve, (_UNLIMITED_MW, terms.shortage_cap)], dtype=np.float64).T
    on_curve = _has_margin(run)[interval, places(rows["facility"], run.grid.facilities)]
    step_mw = step_mw * (on_curve[:, None] | (step_mw == _UNLIMITED_MW))
    least, most = price_range(step_mw, step_price + 0 * step_mw, numbers(rows, "shortage_mw"), ROUNDING_MW)
    yield Gap("$/MWh over the cost of its overload", rows["facility"], price - most, PRICE, interval)
    yield Gap("$/MWh under the cost of its overload", rows["facility"], least - price, PRICE, interval)


def _has_margin(run: Pass) -> Flags:
    """Interval by facility."""
    branches, rows, names = run.market.inputs["branches"], run.market.inputs["interface_limits"], run.grid.interfaces
    timed = run.timeline.profile(rows, places(rows["interface"], names), len(names), numbers(rows, "margin_mw", 0))
    return np.hstack([np.tile(numbers(branches, "margin_mw", 0), (len(run.timeline), 1)), timed.highest()]) > 0
