"""HiGHS as a Pyomo solver that Egret can drive. Egret's loop calls methods that Pyomo's own interfaces lack."""

from time import perf_counter
from typing import Any

from pyomo.opt import OptSolver, SolverFactory

SOLVER = "adapted_highs"
# Egret does not pass its own gap argument on to HiGHS.
GAP_OPTIONS = {"mip_rel_gap": 0.01}


@SolverFactory.register(SOLVER)
class AdaptedHighs(OptSolver):
    def __init__(self, **settings: Any) -> None:
        settings["type"] = SOLVER
        super().__init__(**settings)
        self._persistent = SolverFactory("appsi_highs")

    def solve(self, model: Any, **settings: Any) -> Any:
        began = perf_counter()
        outcome = self._persistent.solve(model, options=dict(self.options), **settings)
        outcome.solver.wallclock_time = perf_counter() - began
        return outcome

    def available(self, exception_flag: bool = True) -> bool:
        return bool(self._persistent.available(exception_flag))

    def reset(self) -> None:
        """The persistent interface notices changes to the model by itself."""
