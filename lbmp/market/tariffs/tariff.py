"""What a tariff version is made of."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ShortageCost:
    """The Transmission Shortage Cost (17.1.4)."""

    cap: float
    curve: tuple[tuple[float, float], ...] = ()
    """(MW, $/MWh) steps open to a constraint that has a reliability margin."""
    relaxation_mw: float | None = None
    """How far above the achievable flow an unattainable limit is raised; None never raises one."""


@dataclass(frozen=True)
class Tariff:
    name: str
    shortage_cost: ShortageCost
