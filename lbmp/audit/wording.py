"""The parts of an explanation that read the same in the terminal and in the report."""

from collections.abc import Sequence
from decimal import Decimal

from lbmp.audit.evidence import Constraint
from lbmp.audit.explanations import Price, PriceExplanation
from lbmp.market.tariffs import TARIFF_2019, TARIFFS
from lbmp.market.tariffs.tariff import Tariff

CONSTRAINTS = "Binding constraints: each contributes -(shift factor x shadow price)"
MARGINAL_UNITS = "Marginal units and bids: the offer and its effects make the LBMP where each stands"
RESERVES = "Reserve requirements with a price or a shortage"


def cell(value: object) -> str:
    return f"{value:z,.2f}" if isinstance(value, float | Decimal) else "" if value is None else str(value)


def commitment_program(found: PriceExplanation) -> str:
    """RTC or BME."""
    return _tariff(found).programs.commitment


def overload(found: PriceExplanation, constraint: Constraint) -> str:
    """Not every tariff has a shortage curve, and a price above its last step is the cap's."""
    on_curve = any(constraint.shadow_price < price + 0.01 for _, price in _tariff(found).shortage_cost.curve)
    return "on the transmission shortage curve" if on_curve else "over the limit, at the Transmission Shortage Cost"


def _tariff(found: PriceExplanation) -> Tariff:
    return TARIFFS.get((found.run.tariff if found.run else None) or "", TARIFF_2019)


def equation(price: Price) -> str:
    return f"{price.lbmp} $/MWh = energy {price.energy} + losses {price.losses} + congestion {price.congestion}"


def contributions_table(found: PriceExplanation) -> tuple[str, str, list[Sequence[object]]]:
    """A title, a header with `>` before each column that is aligned right, and rows."""
    rows: list[Sequence[object]] = []
    for each in found.contributions:
        name = f"({found.delivery_factor:.6f} - 1) x energy" if each.cause == "delivery_factor" else each.name
        rows.append((each.component, each.cause.replace("_", " "), name, each.amount))
    return "Contributions", "component|cause|detail|>$/MWh", [*rows, ("LBMP", "", "", found.price.lbmp)]
