"""The parts of an explanation that read the same in the terminal and in the report."""

from collections.abc import Sequence
from decimal import Decimal

from lbmp.audit.explanations import Price, PriceExplanation

CONSTRAINTS = "Binding constraints: each contributes -(shift factor x shadow price)"
MARGINAL_UNITS = "Marginal units and bids: the offer and its effects make the LBMP where each stands"
RESERVES = "Reserve requirements with a price or a shortage"


def cell(value: object) -> str:
    return f"{value:z,.2f}" if isinstance(value, float | Decimal) else "" if value is None else str(value)


def equation(price: Price) -> str:
    return f"{price.lbmp} $/MWh = energy {price.energy} + losses {price.losses} + congestion {price.congestion}"


def contributions_table(found: PriceExplanation) -> tuple[str, str, list[Sequence[object]]]:
    """A title, a header with `>` before each column that is aligned right, and rows."""
    rows: list[Sequence[object]] = []
    for each in found.contributions:
        name = f"({found.delivery_factor:.6f} - 1) x energy" if each.cause == "delivery_factor" else each.name
        rows.append((each.component, each.cause.replace("_", " "), name, each.amount))
    return "Contributions", "component|cause|detail|>$/MWh", [*rows, ("LBMP", "", "", found.price.lbmp)]
