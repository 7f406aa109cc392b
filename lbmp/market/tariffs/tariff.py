"""What a tariff version is made of. The passes read these fields, and never a version's name."""

from dataclasses import dataclass
from datetime import date

from lbmp.market.tariffs.proxy_rules import ProxyPricing


@dataclass(frozen=True)
class ShortageCost:
    """The Transmission Shortage Cost (17.1.4)."""

    cap: float
    curve: tuple[tuple[float, float], ...] = ()
    """(MW, $/MWh) steps open to a constraint that has a reliability margin."""
    relaxation_mw: float | None = None
    """How far above the achievable flow an unattainable limit is raised; None never raises one."""


@dataclass(frozen=True)
class Programs:
    """Real time's two programs."""

    commitment: str
    commitment_minutes: int
    """How often it runs, which is also the length of its points."""
    dispatch: str
    dispatch_points: int


@dataclass(frozen=True)
class DemandReduction:
    """Day-ahead demand reduction, and the supplemental payments that come with it (2003 text)."""

    floor_price: float
    incentive_until: date


@dataclass(frozen=True)
class Tariff:
    name: str
    shortage_cost: ShortageCost
    programs: Programs
    proxy_pricing: ProxyPricing
    fixed_zonal_weights: bool = False
    """Whether zonal prices use predetermined weights rather than the load's distribution."""
    forecast_passes_hold_storage: bool = False
    """Whether storage keeps Pass 1's schedule in Passes 2 and 4."""
    pass_4_releases_imports: bool = False
    fixed_wind_follows_forecast: bool = False
    """Whether real time holds self-committed fixed wind at its forecast rather than at its schedule."""
    blocks_unneeded_units_in: tuple[str, ...] = ()
    """The markets whose pricing blocks on each Fixed Block Unit that runs although none of it is needed."""
    carries_hybrid_base_points: bool = False
    """Whether the next pricing pass ramps from the hybrid base points. A unit that is backed down for a block would
    otherwise have to climb again, and the block would seem needed while it did."""
    scarcity_reserve: bool = False
    """Whether a demand response call adds to the reserve requirement."""
    scarcity_price: float | None = None
    """Scarcity rules A and B's price when Special Case Resources do not cover the shortfall; None has no such rules."""
    ex_post: bool = False
    loss_matrix: bool = False
    """Whether losses and penalty factors come from a B matrix rather than a power flow."""
    reliability_days: int = 1
    """How many days the day-ahead market looks at to commit units with long start-up times."""
    demand_reduction: DemandReduction | None = None
    firm_for_bilaterals: bool = False
    """Whether no price lets a bilateral or a wheel pass a transfer limit at the border."""
    decremental_bids: bool = False
    """Whether the price of a bilateral inside the control area is a bid for its generator."""
