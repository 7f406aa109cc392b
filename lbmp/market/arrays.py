"""Array types. Where an array has a period axis, it comes first."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

TOLERANCE_MW = 1e-6


def filled(values: Floats, default: Floats | float) -> Floats:
    """The values, with the default wherever one is absent (NaN)."""
    return np.where(np.isnan(values), default, values)
