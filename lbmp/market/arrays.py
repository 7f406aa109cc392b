"""Array types. Where an array has a period axis, it comes first."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Names: TypeAlias = NDArray[np.object_]

TOLERANCE_MW = 1e-6
NON_ZERO_MW = 1e-3
"""Less than this is the solver's noise, not a schedule or a shortage."""


def filled(values: Floats, default: Floats | float) -> Floats:
    """The values, with the default wherever one is absent (NaN)."""
    return np.where(np.isnan(values), default, values)


def names(values: Iterable[str | None]) -> Names:
    return np.array(list(values), dtype=object)
