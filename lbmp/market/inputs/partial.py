"""Limits and schedules whose rows cover only part of a period."""

import numpy as np

from lbmp.market.arrays import Floats
from lbmp.market.clock import Periods
from lbmp.market.inputs.series import Series


def mean_where_given(series: Series, periods: Periods) -> Floats:
    """The mean over the part of each period that has a value, so that a short row is not lost. NaN if none has."""
    share = Series(series.times, 1.0 * ~np.isnan(series.values)).mean(periods)
    return series.otherwise(0).mean(periods) / np.where(share > 0, share, np.nan)
