"""Stepped offers, and what it means to treat a unit as flexible."""

from dataclasses import dataclass, replace

import numpy as np

from lbmp.market.arrays import Flags, Floats


@dataclass(frozen=True)
class Curves:
    """Offers by period, unit and step.

    Steps run from zero. The first ends where the offered steps begin, and is paid for by `min_gen_cost`;
    unused steps repeat the last one.
    """

    up_to_mw: Floats
    price: Floats
    min_gen_cost: Floats

    def widths(self, low_mw: Floats, high_mw: Floats) -> Floats:
        """How much of each step lies between two outputs."""
        tops = np.minimum(np.maximum(self.up_to_mw, low_mw[..., None]), high_mw[..., None])
        widths = tops.copy()
        widths[..., 1:] -= tops[..., :-1]
        widths[..., 0] -= low_mw
        return np.maximum(widths, 0)

    def cost_at_minimum(self, min_mw: Floats) -> Floats:
        """The hourly cost of running at the minimum, which for a Fixed Block Unit is all of its steps."""
        below = self.widths(np.minimum(min_mw, 0), min_mw)
        return np.asarray(self.min_gen_cost + np.sum(below * self.price, axis=-1))

    def from_zero(self, which: Flags, min_mw: Floats, max_mw: Floats, adder: Floats | float) -> "Curves":
        """Spread the minimum-generation cost over the MW up to the minimum, and take the convex hull."""
        spread = np.divide(self.min_gen_cost, min_mw, out=np.zeros_like(min_mw), where=min_mw > 0)
        widths = self.widths(np.zeros_like(min_mw), max_mw)
        mw = widths.cumsum(axis=-1)
        price = self.price + spread[..., None] * (mw <= min_mw[..., None] + 1e-9)
        average = np.divide((widths * price).cumsum(axis=-1), mw, out=np.full_like(mw, np.inf), where=mw > 0)
        cheapest = np.where(mw[..., -1] > 0, average.min(axis=-1), 0)
        price[..., 0] = cheapest
        price = np.maximum.accumulate(price, axis=-1) + np.asarray(adder)[..., None]
        return replace(
            self,
            price=np.where(which[..., None], price, self.price),
            min_gen_cost=np.where(which, 0, self.min_gen_cost),
        )
