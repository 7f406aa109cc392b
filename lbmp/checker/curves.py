"""What a shortage costs on a stepped curve."""

import numpy as np

from lbmp.checker.arrays import Floats


def price_range(step_mw: Floats, step_price: Floats, short_mw: Floats, rounding_mw: float) -> tuple[Floats, Floats]:
    """The price of the last MW short and of the next. Steps lie along the last axis, and the cheapest goes first.

    The first is zero if nothing is short, and the second infinite if all is.
    """
    order = np.argsort(step_price, axis=-1)
    step_mw, step_price = (np.take_along_axis(each, order, axis=-1) for each in (step_mw, step_price))
    top, short_mw = step_mw.cumsum(axis=-1), short_mw[..., None]
    entered = (step_mw > 0) & (short_mw > top - step_mw + rounding_mw)
    has_room = (step_mw > 0) & (short_mw < top - rounding_mw)
    return np.where(entered, step_price, 0).max(axis=-1), np.where(has_room, step_price, np.inf).min(axis=-1)
