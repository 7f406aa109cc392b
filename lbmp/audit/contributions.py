"""A posted price as a sum of causes. Rounding is named, and never covers more than rounding can."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from lbmp.audit.explanations import Contribution, Price

UNEXPLAINED = "unexplained"
HALF_CENT = 0.00506
"""The most that one rounding moves a figure, counting the step to four decimals that comes first."""


@dataclass(frozen=True)
class Term:
    contribution: Contribution
    unrounded: float


def reconcile(price: Price, terms: Sequence[Term]) -> tuple[Contribution, ...]:
    """The terms, each component's followed by whatever separates their sum from the posted component."""
    return (*_by_component(price, terms), *_beyond_components(price, UNEXPLAINED))


def as_posted(price: Price) -> tuple[Contribution, ...]:
    """The components alone. A publisher that rounds each of them may leave a cent over."""
    parts = [Contribution(name, "posted", None, amount) for name, amount in _components(price).items()]
    is_a_cent = abs(price.lbmp - sum(_components(price).values())) <= Decimal("0.01")
    return (*parts, *_beyond_components(price, "rounding" if is_a_cent else UNEXPLAINED))


def _components(price: Price) -> dict[str, Decimal]:
    return {"energy": price.energy, "losses": price.losses, "congestion": price.congestion}


def _by_component(price: Price, terms: Sequence[Term]) -> Iterator[Contribution]:
    components = _components(price)
    total_agrees = abs(float(sum(components.values())) - sum(term.unrounded for term in terms)) <= HALF_CENT
    for component, posted in components.items():
        own = [term for term in terms if term.contribution.component == component]
        yield from (term.contribution for term in own)
        if gap := posted - sum(term.contribution.amount for term in own):
            # The component that takes the remainder carries up to three roundings; energy never takes it.
            agrees = component != "energy" and abs(float(posted) - sum(t.unrounded for t in own)) <= 3 * HALF_CENT
            yield Contribution(component, "rounding" if agrees and total_agrees else UNEXPLAINED, None, gap)


def _beyond_components(price: Price, cause: str) -> Iterator[Contribution]:
    if gap := price.lbmp - sum(_components(price).values()):
        yield Contribution("lbmp", cause, None, gap)
