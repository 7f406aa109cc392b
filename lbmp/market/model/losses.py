"""Losses, with delivery factors iterated until they agree with the dispatch (17.1.1).

Losses are convex in the injections, so each period's are held above tangents. The duals of the tangents that bind
blend their factors into the delivery factors that the solve used, which lets two units share the margin. At a
negative price the solver would burn energy above the tangents; such a period is pinned to the latest one instead.
Once units are chosen, the latest tangent is also given the losses' curvature.
"""

import numpy as np

from lbmp.market.arrays import Flags, Floats, Ints
from lbmp.market.model.balance import Balance
from lbmp.market.model.border_losses import BorderLosses
from lbmp.market.model.curvature import Curvature
from lbmp.market.model.program import Program
from lbmp.market.network.state import Network
from lbmp.market.network.topology import PowerFlow

_FINEST_FACTOR = 3e-5  # tangents closer than this differ by less than the solver's feasibility tolerance
_COARSEST_FACTOR = 2e-3
_PLENTY_MW = 1e7
_RELEASES = 3
_COSTLY = 1e-5  # in the objective's units


class Losses:
    def __init__(self, program: Program, network: Network, balance: Balance, guess_mw: Floats, flow: PowerFlow) -> None:
        self._program, self._network, self._balance = program, network, balance
        self._periods = np.arange(len(guess_mw))
        self._lossy = network.grid.is_lossy
        self.pinned = np.zeros(len(guess_mw), dtype=bool)
        self._releases = np.zeros(len(guess_mw), dtype=np.int64)
        # One entry for each tangent in force: losses >= intercept + slope . injection, touching at `point`.
        self._period, self._row, self._intercept = self._periods[:0], self._periods[:0], np.zeros(0)
        self._slope, self._point = guess_mw[:0], guess_mw[:0]
        self._is_curved = np.zeros(0, dtype=bool)
        self._curvature = Curvature(program, network, balance)
        self._border = BorderLosses(program, balance, is_needed=self._lossy and bool(network.grid.external.any()))
        self.variable = self._border.rest
        """By period: what the tangents hold."""
        if self._lossy:
            self._add_at(~self.pinned, guess_mw, flow)

    def marginal(self) -> Floats:
        """The slope of the losses that the last solve used."""
        if not self._lossy:
            return np.zeros_like(self._balance.fixed_mw)
        slope = self._blend() @ self._slope
        if self._is_curved.any():
            dual = np.bincount(self._period, self._program.duals(self._row), len(slope))
            slope += self._curvature.priced_slope() / np.where(dual > _COSTLY, dual, np.inf)[:, None]
        return slope

    def delivery_factors(self) -> Floats:
        """The factors that the last solve used."""
        return 1 - self.marginal() - self._border.slope

    def pin(self, which: Flags, injection_mw: Floats, flow: PowerFlow) -> None:
        """Make these periods' losses linear about a dispatch."""
        if self._lossy and which.any():
            self.pinned |= which
            self._drop(which[self._period])
            self._add_at(which, injection_mw, flow)

    def touch(self, injection_mw: Floats, flow: PowerFlow) -> None:
        """Add a tangent in every period, at injections that need not be the last solve's."""
        self.pin(self.pinned.copy(), injection_mw, flow)
        self._add_at(~self.pinned, injection_mw, flow)

    def inherit(self, other: "Losses", latest: int) -> None:
        """Add each period's `latest` tangents from another model of the same network and periods."""
        later = np.triu(other._period[:, None] == other._period).sum(axis=1)
        if (kept := (later <= latest) & ~other.pinned[other._period]).any():
            periods, point = other._period[kept], other._point[kept]
            self._add(periods, point, self._network.power_flow(periods, point))

    def allow_releases(self) -> None:
        """A period is unpinned only a few times running, or it could swing between the two for ever."""
        self._releases[:] = 0

    def burning(self, injection_mw: Floats) -> Flags:
        """The periods in which the last solve, with these injections, lost more than its tangents ask."""
        if not self._lossy:
            return self.pinned
        highest = np.full(len(self._periods), -np.inf)
        np.maximum.at(highest, self._period, self._held(injection_mw))
        return np.asarray(~self.pinned & (self._program.values[self.variable] > highest + 1e-5))

    def astray(self, flow: PowerFlow, price: Floats, tolerance: Floats, priced: Flags) -> tuple[Flags, Floats]:
        """The periods whose loss prices are off by more than `tolerance` $/MWh, and the error allowed in the factors.

        `price` is the largest that multiplies the factors. Only a `priced` period's must also be close where it is
        near zero.
        """
        allowed = np.clip(
            tolerance / np.maximum(np.abs(price), 1e-3), _FINEST_FACTOR, np.where(priced, _COARSEST_FACTOR, 1)
        )
        if not self._lossy:
            return np.zeros_like(priced), allowed
        astray = np.abs(self.delivery_factors() - flow.delivery_factor).max(axis=1) > allowed
        astray |= np.abs(self._program.values[self._balance.losses] - flow.losses_mw) > tolerance
        astray |= np.abs(self._program.values[self._border.rest] - flow.losses_mw) > tolerance
        return astray, allowed

    def refine(
        self, injection_mw: Floats, flow: PowerFlow, astray: Flags, allowed: Floats, moved_mw: Floats | None
    ) -> None:
        """Add tangents in the periods that are astray. They are curved if told how far each unit and bid just moved."""
        is_costly = np.bincount(self._period, self._program.duals(self._row), len(astray)) > _COSTLY
        released = self.pinned & astray & is_costly & (self._releases < _RELEASES)
        self._releases += released
        self.pinned &= ~released
        pinning = self.pinned & astray
        refining = astray & ~pinning
        periods, around = self._surround(refining & (moved_mw is None), allowed)
        # Negative resistances are not convex, so an old tangent can cut off the truth.
        cuts_off = self._held(injection_mw) > flow.losses_mw[self._period] + 1e-4
        self._drop(released[self._period] | (refining[self._period] & (cuts_off | self._is_curved)))
        self.pin(pinning, injection_mw, flow)
        self._add_at(refining, injection_mw, flow)
        if len(periods):
            self._add(periods, around, self._network.power_flow(periods, around))
        if moved_mw is not None and refining.any():
            self._curvature.centre(refining, injection_mw, moved_mw, allowed)
            self._add(self._periods[refining], injection_mw[refining], flow.rows(refining), is_curved=True)

    def straighten(self) -> bool:
        """Keep only the plain tangents, which alone bound the losses far from the dispatch. True if any was curved."""
        had_curves = bool(self._is_curved.any())
        self._drop(self._is_curved)
        return had_curves

    def _surround(self, which: Flags, allowed: Floats) -> tuple[Ints, Floats]:
        """Where tangents share the price, their blend is where the marginal units' costs are equal: points round it."""
        if not which.any():
            return self._period[:0], self._point[:0]
        blend = self._blend()
        shared = (blend.max(axis=1) < 1 - 1e-9) & which
        sharing = np.flatnonzero((blend[shared] > 1e-9).any(axis=0))
        periods = self._period[sharing]
        spread = np.zeros(len(which))
        np.maximum.at(spread, periods, np.abs(self._slope[sharing] - (blend @ self._slope)[periods]).max(axis=1))
        shrink = np.clip(allowed / np.maximum(spread, 1e-12), 0.02, 0.5)[periods, None]
        centre = (blend @ self._point)[periods]
        return periods, centre + shrink * (self._point[sharing] - centre)

    def _held(self, injection_mw: Floats) -> Floats:
        held = self._intercept + np.einsum("tb,tb->t", self._slope, injection_mw[self._period])
        if self._is_curved.any():
            held += self._is_curved * self._curvature.losses_mw()[self._period]
        return np.asarray(held)

    def _blend(self) -> Floats:
        """Period by tangent: each tangent's share of its period's price, or the latest alone at a price of zero."""
        member = self._period == self._periods[:, None]
        shares = member * np.abs(self._program.duals(self._row))
        latest = member.shape[1] - 1 - member[:, ::-1].argmax(axis=1)
        shares[self._periods, latest] += shares.sum(axis=1) == 0
        return np.asarray(shares / shares.sum(axis=1, keepdims=True))

    def _add_at(self, which: Flags, injection_mw: Floats, flow: PowerFlow) -> None:
        self._border.anchor(which, injection_mw, flow)
        self._add(self._periods[which], injection_mw[which], flow.rows(which))

    def _add(self, periods: Ints, point: Floats, flow: PowerFlow, *, is_curved: bool = False) -> None:
        if not len(periods):
            return
        balance, slope = self._balance, flow.marginal_losses
        intercept = flow.losses_mw - np.sum(slope * point, axis=1)
        bound = intercept + np.sum(slope * balance.fixed_mw[periods], axis=1)
        rows = self._program.constrain(
            np.ones(len(periods), dtype=bool),
            bound,
            np.where(self.pinned[periods], bound, np.inf),
            (self._border.rest[periods], 1),
            (balance.injectors[periods], -balance.coefficients(slope, periods)),
            *([self._curvature.term(periods)] if is_curved else []),
            keep=True,
        )
        self._period, self._row = np.concatenate([self._period, periods]), np.concatenate([self._row, rows])
        self._intercept = np.concatenate([self._intercept, intercept])
        self._is_curved = np.append(self._is_curved, np.full(len(periods), is_curved))
        self._slope, self._point = np.vstack([self._slope, slope]), np.vstack([self._point, point])

    def _drop(self, tangents: Flags) -> None:
        if tangents.any():
            # A row that binds and is made free would cost the dual simplex method its start.
            lower = np.where(self._is_curved[tangents], -_PLENTY_MW, -np.inf)
            self._program.bound_rows(self._row[tangents], lower, np.inf)
            kept = ~tangents
            self._period, self._row, self._intercept = self._period[kept], self._row[kept], self._intercept[kept]
            self._slope, self._point = self._slope[kept], self._point[kept]
            self._is_curved = self._is_curved[kept]
