"""The transmission system as data."""

from dataclasses import dataclass

from lbmp.market.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Grid:
    """Buses and branches by position, with impedances already converted to MW."""

    buses: tuple[str, ...]
    reference: int
    external: Flags
    branches: tuple[str, ...]
    from_bus: Ints
    to_bus: Ints
    susceptance: Floats
    """MW per radian."""
    shift: Floats
    """Phase shift in radians."""
    resistance: Floats
    """MW lost per MW squared; zero unless both ends are inside the control area."""
    emergency_limit_mw: Floats
    """What each branch may carry after a contingency, less its margin."""
    contingencies: tuple[str, ...]
    contingency_branches: tuple[Ints, ...]
    interfaces: tuple[str, ...]
    interface_weights: Floats
    """Interface by branch: how each branch's flow counts."""

    @property
    def facilities(self) -> tuple[str, ...]:
        """What can be monitored: the branches, then the interfaces."""
        return self.branches + self.interfaces
