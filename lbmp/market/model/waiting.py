"""Rows that are kept from the solver until an answer breaks them."""

import highspy
import numpy as np
from scipy import sparse

from lbmp.market.arrays import Flags, Floats, Ints

_BROKEN = 1e-6


class WaitingRows:
    """Few of a commitment's ramps and minimum times ever bind, and the rest would slow every pivot."""

    def __init__(self, lower: Floats, upper: Floats, counts: Ints, columns: Ints, coefficients: Floats) -> None:
        self._lower, self._upper = lower, upper
        self._matrix = sparse.csr_array((coefficients, columns, np.append(0, counts.cumsum())))
        self._waiting = np.ones(len(lower), dtype=bool)

    def admit_broken(self, highs: highspy.Highs, values: Floats) -> int:
        """Add the rows that these values of the solver's columns break, and return how many."""
        activity = self._matrix @ values[: self._matrix.shape[1]]
        broken = self._waiting & ((activity > self._upper + _BROKEN) | (activity < self._lower - _BROKEN))
        self._waiting &= ~broken
        return self._add(highs, broken)

    def copy_to(self, highs: highspy.Highs) -> None:
        self._add(highs, self._waiting)

    def _add(self, highs: highspy.Highs, which: Flags) -> int:
        if count := int(which.sum()):
            rows = self._matrix[np.flatnonzero(which)]
            starts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
            highs.addRows(count, self._lower[which], self._upper[which], rows.nnz, starts, columns, rows.data)
        return count
