"""The B matrix that a case supplies (2001 text, II.1.1)."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from scipy import sparse

from lbmp.market.inputs.columns import numbers, positions
from lbmp.market.network.grid import LossCoefficients


def loss_coefficients(rows: pl.DataFrame, buses: Sequence[str]) -> LossCoefficients:
    bus, other, value = positions(rows["bus"], buses), positions(rows["other_bus"], buses), numbers(rows, "coefficient")
    quadratic, linear = other >= 0, (bus >= 0) & (other < 0)
    b = sparse.csr_array((value[quadratic], (bus[quadratic], other[quadratic])), shape=(len(buses), len(buses)))
    b0 = np.zeros(len(buses))
    b0[bus[linear]] = value[linear]
    return LossCoefficients(sparse.csr_array((b + b.T) / 2), b0, float(value[bus < 0].sum()))
