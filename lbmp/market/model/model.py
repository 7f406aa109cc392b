"""The constraint families assembled into one program, and the loop that makes it agree with the network."""

import numpy as np

from lbmp.errors import SolverError
from lbmp.market.arrays import Flags, Floats
from lbmp.market.model import objective
from lbmp.market.model.balance import Balance
from lbmp.market.model.commitment import add_commitment
from lbmp.market.model.cover import add_cover
from lbmp.market.model.energy import add_output, add_ramps
from lbmp.market.model.interchange import add_bids
from lbmp.market.model.losses import Losses
from lbmp.market.model.merit_order import merit_order_mw
from lbmp.market.model.problem import Hints, Problem
from lbmp.market.model.program import Program
from lbmp.market.model.reach import reach
from lbmp.market.model.reserves import add_reserves
from lbmp.market.model.slivers import SLIVER_MW, Slivers
from lbmp.market.model.storage import add_storage
from lbmp.market.model.transmission import Transmission, remembered
from lbmp.market.network.topology import RunawayLossesError

BINDING_TOLERANCE = 0.002
"""How far a binding period's losses may differ from the power flow's: in $/MWh at any bus, and in MW."""
ADVISORY_TOLERANCE = 0.05
STORAGE_TOLERANCE = 0.01
"""For advisory periods where a store could carry their prices into a binding one."""
COMMITMENT_SHARE = 1e-4
"""Of the load: how far losses and flows may be off, in MW, while units are being chosen."""

_STILL_MW = 1e-9
_PRICED = 0.01  # in the objective's units
_CURVING = range(2, 20)
"""It takes two solves to see which units move. Where curvature has not settled them by the last, tangents do."""
_PATIENCE = 30
_MOST_ROUNDS = 120
_MOST_RETREATS = 12


class Model:
    def __init__(self, problem: Problem, hints: Hints) -> None:
        self.problem = problem
        self.program = program = Program()
        program.variables(1, np.ones(1), -problem.sunk_cost * objective.scale(problem.periods))
        self.limits = reach(problem.units)
        self.status = add_commitment(program, problem, self.limits.path)
        self.output = add_output(program, problem, self.status, self.limits)
        self.reserves = add_reserves(program, problem, self.status, self.limits, self.output)
        ramping = self.reserves.online if problem.settings.reserves_share_ramp else self.reserves.online[..., :0]
        add_ramps(program, problem, self.status, self.limits, self.output, ramping)
        self.storage = add_storage(program, problem, self.output, self.reserves.online)
        self.bids = add_bids(program, problem)
        self.balance = Balance(program, problem, self.output, self.bids.schedule)
        if self.status.open.any():
            add_cover(program, problem, self.status, self.reserves, self.balance)
        self._slivers = Slivers(program, BINDING_TOLERANCE if problem.network.grid.is_lossy else SLIVER_MW)

        self._periods = periods = np.arange(len(problem.periods))
        self._retreats = 0
        self.negligible = -np.inf
        """Rough settling also ends once a solve adds less than these dollars to the cost."""
        self.injection_mw = np.zeros_like(self.balance.fixed_mw) if hints.injection_mw is None else hints.injection_mw
        self.flow = problem.network.power_flow(periods, self.injection_mw)
        if hints.injection_mw is None and self.status.open.any():  # this spares a slow solve that has no losses
            self._follow(self.balance.scheduled_mw(merit_order_mw(problem)))
        self.losses = Losses(program, problem.network, self.balance, self.injection_mw, self.flow)
        self.transmission = Transmission(program, problem, self.balance, self.losses)
        held = [(period, constraint) for constraint in hints.constraints for period in periods.tolist()]
        self.transmission.monitor(held, self.injection_mw, self.flow)

    @property
    def energy_price(self) -> Floats:
        return self.program.duals(self.balance.rows) / objective.weights(self.problem.periods)

    @property
    def cost(self) -> float:
        """The last solve's objective, in dollars."""
        return self.program.objective / objective.scale(self.problem.periods)

    def hints(self, online: Flags) -> Hints:
        return Hints(self.injection_mw, remembered(self.transmission.binding(self.flow)), online)

    def settle(self, *, roughly: bool = False) -> None:
        """Solve until the losses and flows that the program assumes are those that its dispatch causes."""
        later = STORAGE_TOLERANCE if self.storage.stored.size else ADVISORY_TOLERANCE
        tolerance = np.where(self._periods < self.problem.binding_periods, BINDING_TOLERANCE, later)
        if roughly:
            tolerance[:] = np.maximum(COMMITMENT_SHARE * self.problem.load_mw.sum(axis=1), ADVISORY_TOLERANCE)
        priced = (self._periods < self.problem.binding_periods) & (not roughly)
        self.losses.allow_releases()
        self.losses.straighten()
        # A search needs many plain tangents, for its bound.
        may_search = roughly and (self.status.open.any() or self.storage.stored.size)
        may_curve = self.problem.network.grid.losses_move_flows and not may_search
        for attempt in range(1, _MOST_ROUNDS + 1):
            cost, before_mw = self.cost, self.program.values[self.balance.injectors[:, :-2]]
            self.program.solve()
            injection_mw = self.balance.injection_mw(self.program.values)
            if (burning := self.losses.burning(injection_mw)).any():
                # Its surplus would flow to the reference bus, so this dispatch is no guide to the next.
                self.losses.pin(burning, self.injection_mw, self.flow)
                continue
            if not self._follow(injection_mw):
                self.transmission.refine(self.injection_mw, self.flow, tolerance, priced)
                self.losses.touch(self.injection_mw, self.flow)
                continue
            if roughly and attempt > 1 and abs(self.cost - cost) < self.negligible:
                return
            if attempt == _CURVING.stop and self.losses.straighten():
                continue
            if attempt % _PATIENCE == 0:  # many units share the margin: accept a little more
                tolerance = 2 * tolerance
                self.losses.allow_releases()
            if not roughly and attempt < _PATIENCE:
                tolerance[self._ramped_into()] = BINDING_TOLERANCE
            at_stake = np.abs(self.energy_price) + self.transmission.price_on_losses()
            changed = self.transmission.refine(self.injection_mw, self.flow, tolerance, priced)
            if changed and attempt > _PATIENCE:  # a row may be swinging across a stretch that no tangent bends
                self.losses.touch(self.injection_mw, self.flow)
                continue
            astray, allowed = self.losses.astray(self.flow, at_stake, tolerance, priced)
            if astray.any():
                moved_mw = self.program.values[self.balance.injectors[:, :-2]] - before_mw
                curves = may_curve and attempt in _CURVING
                self.losses.refine(self.injection_mw, self.flow, astray, allowed, moved_mw if curves else None)
            elif not changed and not roughly and self.balance.has_drifted():
                self.program.refactorise()
            elif not (changed or self.balance.price_the_last_mw() or (not roughly and self._overlook_slivers())):
                return
        raise SolverError(f"delivery factors and flows did not agree with the dispatch after {_MOST_ROUNDS} solves")

    def _overlook_slivers(self) -> bool:
        shortages = [self.balance.unserved[:, None], self.balance.excess[:, None], self.reserves.shortage]
        if self.transmission.shortage:
            shortages.append(np.array(list(self.transmission.shortage.values())))
        return self._slivers.overlook(shortages)

    def _ramped_into(self) -> Flags:
        """The advisory periods that an unbroken chain of priced ramps joins to a binding one."""
        joined, first = np.zeros(len(self._periods), dtype=bool), self.problem.binding_periods
        if 0 < first < len(joined):
            held = np.abs(self.program.opportunity_cost("ramp")[self.output[first - 1 :]]) > _PRICED
            joined[first:] = np.logical_and.accumulate((held[:-1] & held[1:]).any(axis=1))
        return joined

    def _follow(self, injection_mw: Floats) -> bool:
        """Take the power flow of these injections. False if the network could carry only a point on the way to them.

        An early solve knows few of the losses and limits, and may send more across the grid than could ever arrive.
        """
        # Late in the iteration most periods stand still, and keep their power flow.
        moved = np.abs(injection_mw - self.injection_mw).max(axis=1) > _STILL_MW
        if not moved.any():
            return True
        try:
            part = self.problem.network.power_flow(self._periods[moved], injection_mw[moved])
        except RunawayLossesError:
            self._retreats += 1
            if self._retreats > _MOST_RETREATS:
                raise
            self._follow((self.injection_mw + injection_mw) / 2)
            return False
        self.flow = self.flow.with_rows(moved, part)
        self.injection_mw = np.where(moved[:, None], injection_mw, self.injection_mw)
        return True
