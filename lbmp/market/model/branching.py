"""Branch and bound, on a copy of a program so that its basis is left alone."""

from enum import Enum

import highspy
import numpy as np

from lbmp.market.arrays import Floats, Ints
from lbmp.market.model.program import Program

_Options = dict[str, bool | float | str]

# The search starts from a good answer, so most of HiGHS's own heuristics, restarts and strong branching only cost time.
_LEAN_SEARCH: _Options = {
    **{f"mip_heuristic_run_{name}": False for name in ("root_reduced_cost", "feasibility_jump")},
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}
_NO_RINS: _Options = {"mip_heuristic_run_rins": False}
_NO_SUB_SEARCH: _Options = {**_NO_RINS, "mip_heuristic_run_rens": False}


class Style(Enum):
    """What a search is for, as the options that it adds."""

    FULL = _LEAN_SEARCH
    NEAR = _LEAN_SEARCH | _NO_RINS | {"mip_heuristic_effort": 0.0}
    """Only part of the problem is open, and RINS would only search that again."""
    BOUND = _LEAN_SEARCH | _NO_SUB_SEARCH
    """The start is probably good enough, and the root's cuts can show it."""
    PROOF = _LEAN_SEARCH | _NO_SUB_SEARCH | {"presolve": "off", "mip_detect_symmetry": False}
    """The start is all but the answer, and a few nodes prove it sooner than presolve could."""


def branch_and_bound(
    program: Program,
    variables: Ints,
    steps: Floats,
    bounds: tuple[Floats, Floats],
    *,
    gap: float,
    nodes: int,
    start: Floats | None,
    style: Style = Style.FULL,
) -> tuple[Floats | None, float]:
    """Make each variable times its `steps` a whole number within `bounds`. Returns the best values and the bound.

    The `gap` is in the objective's units. Work is limited by nodes, not seconds, so that a re-run is the same.
    """
    search = program.copy()
    options: _Options = {"mip_rel_gap": 0.0, "mip_abs_gap": gap, "mip_max_nodes": nodes, **style.value}
    for option, value in options.items():
        search.setOptionValue(option, value)
    columns, live = program.columns(variables)
    count, first, none = len(columns), search.getNumCol(), np.zeros(0, dtype=np.int32)
    whole = np.arange(first, first + count, dtype=np.int32)
    search.changeColsBounds(count, columns, bounds[0][live] / steps[live], bounds[1][live] / steps[live])
    search.addCols(count, np.zeros(count), bounds[0][live], bounds[1][live], 0, none, none, np.zeros(0))
    search.changeColsIntegrality(count, whole, np.ones(count, dtype=np.uint8))
    pairs, weights = np.column_stack([columns, whole]), np.column_stack([steps[live], -np.ones(count)])
    starts = np.arange(0, 2 * count, 2, dtype=np.int32)
    search.addRows(count, np.zeros(count), np.zeros(count), 2 * count, starts, pairs.ravel(), weights.ravel())
    if start is not None:
        search.setSolution(count, whole, start[live])
    search.run()
    info = search.getInfo()
    if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
        return None, -np.inf
    return program.with_columns(np.array(search.getSolution().col_value)[:first]), float(info.mip_dual_bound)
