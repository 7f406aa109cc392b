"""The transmission system as data."""

from dataclasses import dataclass

from scipy import sparse

from lbmp.market.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class LossCoefficients:
    """Losses are P'BP + B0'P + B00, in MW. B is symmetric, and all are zero at the reference and external buses."""

    b: sparse.csr_array
    b0: Floats
    b00: float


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
    loss_matrix: bool = False
    """Whether losses come from a B matrix (2001 text, II.1.1)."""
    loss_coefficients: LossCoefficients | None = None
    """The case's own B matrix; without one it is derived from the branches."""

    @property
    def is_lossy(self) -> bool:
        return self.loss_coefficients is not None or bool(self.resistance.any())

    @property
    def losses_move_flows(self) -> bool:
        """A supplied B matrix does not say where its losses arise, so the reference bus takes them."""
        return self.loss_coefficients is None and bool(self.resistance.any())

    @property
    def facilities(self) -> tuple[str, ...]:
        """What can be monitored: the branches, then the interfaces."""
        return self.branches + self.interfaces
