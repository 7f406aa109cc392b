"""The objective's units, and the rule that breaks ties."""

import numpy as np

from lbmp.market.arrays import Floats
from lbmp.market.clock import Periods

TIE_BREAK = 1e-5
"""The most that breaking ties adds to any offer, in $/MWh."""


def scale(periods: Periods) -> float:
    """Objective units per dollar: large enough that the tie-break stands clear of the solver's tolerance."""
    return 100 / float(periods.hours.mean())


def weights(periods: Periods) -> Floats:
    """Objective units for one MW at $1/MWh in each period. A dual divided by this is a price."""
    return periods.hours * scale(periods)


def tie_break(count: int) -> Floats:
    """Among equal offers, the first by name is taken first."""
    return TIE_BREAK * np.arange(1, count + 1) / max(count, 1)
