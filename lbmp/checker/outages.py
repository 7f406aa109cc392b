"""Which branches are in service in each interval."""

import numpy as np
import polars as pl

from lbmp.checker.arrays import Ints, places
from lbmp.checker.grid import Circuit, Grid
from lbmp.checker.timeline import Timeline


def circuits(grid: Grid, timeline: Timeline, rows: pl.DataFrame) -> list[tuple[Circuit, Ints]]:
    """Each circuit with its intervals. A branch is out of an interval if it is out for at least half of it.

    Of such branches, only the most that are ever out at once count, and the earliest of equal sets.
    """
    out = timeline.profile(rows, places(rows["branch"], grid.branches), len(grid.branches), np.ones(len(rows)))
    np.minimum(out.values, 1, out=out.values)
    alike: dict[bytes, list[int]] = {}
    for interval, mostly_out in enumerate(out.mean() >= 0.5):
        slices = out.values[out.first[interval] : out.last[interval]] * mostly_out
        in_service = max(slices, key=np.count_nonzero) == 0
        alike.setdefault(in_service.tobytes(), []).append(interval)
    return [(Circuit(grid, np.frombuffer(key, dtype=bool)), np.array(at)) for key, at in alike.items()]
