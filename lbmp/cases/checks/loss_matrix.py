"""Checks that a supplied B matrix describes losses that a dispatch can minimise."""

from collections.abc import Mapping

import numpy as np
import polars as pl
from scipy import sparse
from scipy.sparse.linalg import splu

from lbmp.files.problems import Problems
from lbmp.market.settings import Settings

_ROUNDING = 1e-6
"""As a share of an entry: what writing a matrix down may have done to it."""
_PAIR = ("bus", "other_bus")
_VALUE = pl.col("coefficient")


def check_loss_coefficients(tables: Mapping[str, pl.DataFrame], settings: Settings, problems: Problems) -> None:
    rows = tables["loss_coefficients"]
    if rows.is_empty() or not problems.intact("loss_coefficients", "buses", "branches", "reference_bus"):
        return
    if tables["branches"].is_empty():
        problems.refuse(rows.head(1), "a case with no branches has no transmission losses")
        return
    rows = rows.filter(_VALUE.is_finite(), pl.col("bus").is_not_null() | pl.col("other_bus").is_null())
    external = tables["buses"].filter(pl.col("external"))["bus"].to_list()
    used = rows.filter(_VALUE != 0)
    problems.refuse(
        used.filter(bus=settings.reference_bus), "bus {bus!r} is the reference bus, whose loss coefficients are zero"
    )
    problems.refuse(
        used.filter(pl.col("bus").is_in(external)),
        "bus {bus!r} is external, so it takes the coefficients of the buses at which its ties enter",
    )
    repeats = rows.with_columns(first=pl.col("source_row").first().over(_PAIR)).filter(
        pl.col("first") != pl.col("source_row")
    )
    if problems.refuse(repeats, "duplicate loss coefficient, first in row {first}"):
        return
    matrix = used.drop_nulls("other_bus")
    mirror = matrix.select(bus="other_bus", other_bus="bus", mirror="coefficient")
    paired = matrix.join(mirror, _PAIR, "left", maintain_order="left").with_columns(pl.col("mirror").fill_null(0))
    lopsided = paired.filter((_VALUE - pl.col("mirror")).abs() > _ROUNDING * _VALUE.abs())
    cause = "B is not symmetric: {bus!r}, {other_bus!r} is {coefficient}, but {other_bus!r}, {bus!r} is {mirror}"
    if not problems.refuse(lopsided, cause) and matrix.height and not _is_convex(matrix):
        problems.errors.append(
            f"{matrix['source_file'][0]}: B is not positive semidefinite, so losses are not convex in the injections"
        )


def _is_convex(matrix: pl.DataFrame) -> bool:
    """A symmetric matrix is positive definite if elimination down its diagonal meets only positive pivots."""
    row, column = (matrix[end].rank("dense").to_numpy() - 1 for end in _PAIR)
    values = matrix["coefficient"].to_numpy()
    scaled = sparse.csc_array((values / np.abs(values).max(), (row, column)))
    nudged = sparse.csc_array(scaled + _ROUNDING * sparse.eye_array(scaled.shape[0]))
    try:
        factors = splu(nudged, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:  # a pivot of zero
        return False
    return bool((factors.perm_r == factors.perm_c).all() and (factors.U.diagonal() > 0).all())
