"""What a pass asks of the model. Passes differ in these values, never in code.

Arrays are period by item unless a comment says otherwise; output is injection, so a withdrawal is negative.
"""

from dataclasses import dataclass, replace

import numpy as np

from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.clock import Periods
from lbmp.market.model.curves import Curves
from lbmp.market.network.locations import Locations
from lbmp.market.network.state import Constraint, Network
from lbmp.market.settings import Settings
from lbmp.market.tariffs.tariff import ShortageCost

PRODUCTS = ("regulation", "spin_10", "nonsync_10", "reserve_30")
REGULATION, SPIN_10, NONSYNC_10, RESERVE_30 = range(4)


@dataclass(frozen=True)
class UnitState:
    """Each unit just before the first period. NaN output is unknown, and then limits no ramp."""

    online: Flags
    hours: Floats
    """How long it has been on, or off."""
    mw: Floats
    stored_mwh: Floats


@dataclass(frozen=True)
class Units:
    bus: Ints
    min_mw: Floats
    max_mw: Floats
    lower_mw: Floats
    upper_mw: Floats
    """Limits on an online unit's dispatch, within its minimum and maximum. Reserves may pass them."""
    must_run: Flags
    may_run: Flags
    curves: Curves
    ramp_up_mw: Floats
    ramp_down_mw: Floats
    startup_limit_mw: Floats
    shutdown_limit_mw: Floats
    """These four limit the move into each period from the one before."""
    min_run_hours: Floats
    min_down_hours: Floats
    startup_tier_hours: Floats
    """Unit by tier: the time offline from which each tier's cost applies."""
    startup_cost: Floats
    """Period by unit by tier."""
    initial: UnitState
    is_flexible: Flags
    """Where the unit is treated as dispatchable from zero."""

    @property
    def undecided(self) -> Flags:
        """By unit: whether its commitment is open in any period."""
        return np.asarray((self.may_run & ~self.must_run).any(axis=0))

    @property
    def can_give(self) -> Flags:
        """Where it may run above zero. The model counts an idle self-scheduled unit as online, but this does not."""
        return self.may_run & (self.upper_mw > 0)

    def startup_cost_after(self, period: int, hours_offline: Floats) -> Floats:
        tier = (hours_offline[:, None] + 1e-6 >= self.startup_tier_hours).sum(axis=1) - 1
        return np.asarray(self.startup_cost[period, np.arange(len(tier)), tier])

    def cost_of_starts(self, online: Flags, periods: Periods) -> float:
        was_on, hours, total = self.initial.online, self.initial.hours, 0.0
        for period, (on, length) in enumerate(zip(online, periods.hours, strict=True)):
            total += self.startup_cost_after(period, hours)[on & ~was_on].sum()
            was_on, hours = on, np.where(on == was_on, hours, 0) + length
        return total

    def committed(self, online: Flags) -> "Units":
        return replace(self, must_run=online, may_run=online)

    def flexible(self, which: Flags, adder: Floats | float = 0.0) -> "Units":
        """Treat some units as dispatchable from zero. None may go higher for that, so an idle one stays idle."""
        which = np.broadcast_to(which, self.min_mw.shape)
        if not which.any():
            return self
        unramped = which.copy()
        unramped[1:] |= which[:-1]
        return replace(
            self,
            is_flexible=which | self.is_flexible,
            curves=self.curves.from_zero(which, self.min_mw, self.max_mw, adder),
            min_mw=np.where(which, 0, self.min_mw),
            lower_mw=np.where(which, 0, self.lower_mw),
            ramp_up_mw=np.where(unramped, np.inf, self.ramp_up_mw),
            ramp_down_mw=np.where(unramped, np.inf, self.ramp_down_mw),
            startup_limit_mw=np.where(unramped, np.inf, self.startup_limit_mw),
            shutdown_limit_mw=np.where(unramped, np.inf, self.shutdown_limit_mw),
        )


@dataclass(frozen=True)
class Bids:
    """Blocks that inject at `source` and withdraw at `sink`: loads, virtuals, transactions and DC lines."""

    source: Ints
    sink: Ints
    lower_mw: Floats
    upper_mw: Floats
    price: Floats
    held: Flags
    """Whether the schedule must repeat that of the period before."""


@dataclass(frozen=True)
class Reserves:
    online_mw: Floats
    offline_mw: Floats
    price: Floats
    """These three are period by unit by product."""
    ten_minute_mw: Floats
    half_hour_mw: Floats
    """What an online unit's response rate delivers in that time, over all its products of that time or less."""
    offline_half_hour_mw: Floats
    counts: Flags
    """Requirement by zone by product: what helps to meet it."""
    step_mw: Floats
    step_price: Floats
    """The demand curves: period by requirement by step."""


@dataclass(frozen=True)
class Level:
    """What each storage unit should hold at a time, and what each MWh short of that costs."""

    at: int
    mwh: Floats
    value: Floats


@dataclass(frozen=True)
class Storage:
    """By storage unit."""

    unit: Ints
    min_mwh: Floats
    max_mwh: Floats
    charge_efficiency: Floats
    discharge_efficiency: Floats
    final_mwh: Floats
    final_value: Floats
    """What each MWh short of `final_mwh` costs at the end."""
    deadline: Level | None = None
    """A second level, which need not fall at the end."""


@dataclass(frozen=True)
class Interchange:
    """Limits on the net imports of groups of proxy buses: one proxy, an interface, or the whole control area."""

    members: Floats
    """Group by proxy."""
    is_control_area: Flags
    import_limit_mw: Floats
    export_limit_mw: Floats
    ramp_limit_mw: Floats
    """These three are period by group."""
    initial_mw: Floats
    """By proxy: the net import before the first period; NaN if unknown."""
    firm: Flags | bool = False
    """Period by group by direction, exports first: the transfer limits that no price overruns."""


@dataclass(frozen=True)
class ReliabilityRules:
    """Each rule needs the weights of its online units to reach a total."""

    weight: Floats
    """Rule by unit."""
    needed: Floats


@dataclass(frozen=True)
class Transfers:
    """Flows that no bid causes, each injected at one bus and withdrawn at another."""

    from_bus: Ints
    to_bus: Ints
    mw: Floats

    def injection_mw(self, bus_count: int) -> Floats:
        buses = np.arange(bus_count)
        return np.asarray(self.mw @ (1.0 * (self.from_bus[:, None] == buses) - (self.to_bus[:, None] == buses)))


@dataclass(frozen=True)
class Hints:
    """Where an earlier solve ended: these save iterations."""

    injection_mw: Floats | None = None
    constraints: tuple[Constraint, ...] = ()
    online: Flags | None = None


@dataclass(frozen=True)
class Problem:
    periods: Periods
    settings: Settings
    shortage_cost: ShortageCost
    network: Network
    locations: Locations
    load_mw: Floats
    """By zone."""
    expected_flows: Transfers
    units: Units
    bids: Bids
    reserves: Reserves
    storage: Storage
    interchange: Interchange
    reliability: ReliabilityRules
    binding_periods: int
    """How many leading periods have prices or schedules that bind; later ones converge less tightly."""
    sunk_cost: float = 0.0
    """What is left out of the objective, so that its gap is of the rest."""
    least_gap_base: float = 1.0
    """In a large problem, the gap is a share of this many dollars where the objective is smaller."""
    follows_schedule: bool = False
    """Whether its transactions are fixed where an earlier solve, perhaps of the same load, left them."""
    rolls_on: bool = False
    """Whether it is the last commitment's problem, a period later."""

    def with_units(self, units: Units) -> "Problem":
        return replace(self, units=units)
