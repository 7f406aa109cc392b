"""The settings and tariff data that the checker is given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class Terms:
    """What the settings and the tariff add to the tables."""

    timezone: str
    reference_bus: str
    base_mva: float
    regions: Mapping[str, Sequence[str]]
    shortage_cap: float
    demand_floor: float = -np.inf
    """The least price of a day-ahead demand reduction bid."""
    ex_post: bool = False
    loss_matrix: bool = False
    fixed_wind_follows_forecast: bool = False
    fixed_zonal_weights: bool = False
    tie_shares: Mapping[str, float] = field(default_factory=dict)
    """The share of each tie that the case may leave blank."""
    offer_limit: float = 1000
    shortage_curve: Sequence[tuple[float, float]] = ()
    """(MW, $/MWh) steps, below the cap, of a constraint that has a margin."""
    scarcity_reserve_price: float | None = None
    """The price of the reserve that a demand response call adds; None if it adds none."""
    reserves_share_ramp: bool = False
    commitment_minutes: int = 15
    """The length of the periods for which real time schedules transactions."""
    firm_for_bilaterals: bool = False
    decremental_bids: bool = False
    final_level_at: float = np.inf
    """When storage must hold its final level, in seconds since the epoch."""
