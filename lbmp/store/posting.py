"""Posted prices are append-only: a change is a new revision, and needs a reason."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import polars as pl

from lbmp.errors import LbmpError
from lbmp.sql import read_sql
from lbmp.store.day_file import Connection
from lbmp.store.records import Posting


class RestatementError(LbmpError):
    """A run would change posted prices and has no reason to give. `run_id` holds the first of them."""

    run_id: int | None = None


@dataclass(frozen=True)
class Offer:
    """A run's prices, to be posted."""

    run_id: int
    prices: pl.DataFrame
    posting: Posting


@dataclass(frozen=True)
class _Moves:
    offer: Offer
    changed: int
    withdrawn: int
    largest: Decimal
    total: Decimal
    location: str


def post(connection: Connection, offers: Sequence[Offer]) -> list[str]:
    """Add a revision for each price that is new, changed or gone, and say how each market's posted prices moved.

    A refusal comes after the last offer, so that it counts them all. The caller's transaction then comes to nothing.
    """
    moves = [each for offer in offers if (each := _post(connection, offer)).changed]
    markets = dict.fromkeys(each.offer.posting.market for each in moves)
    lines = [_describe(market, [each for each in moves if each.offer.posting.market == market]) for market in markets]
    if any(not (each.offer.posting.reason or "").strip() for each in moves):
        error = RestatementError(
            f"this run would change {' and '.join(lines)}, so it posted none of them. "
            "Give --reason TEXT to post a revision."
        )
        error.run_id = moves[0].offer.run_id
        raise error
    return lines


def _post(connection: Connection, offer: Offer) -> _Moves:
    posting = offer.posting
    scope = {"market": posting.market, "window_start": posting.window_start, "window_end": posting.window_end}
    connection.register("offered", offer.prices.to_arrow())
    connection.execute(read_sql("store/price_changes"), scope)
    connection.unregister("offered")
    [row] = connection.execute(read_sql("store/restatement")).fetchall()
    connection.execute(read_sql("store/post_prices"), {"run_id": offer.run_id, "reason": posting.reason})
    return _Moves(offer, *row)


def _describe(market: str, moves: Sequence[_Moves]) -> str:
    changed, withdrawn = sum(each.changed for each in moves), sum(each.withdrawn for each in moves)
    most = max(moves, key=lambda each: each.largest)
    details = ["no LBMP moves"]
    if most.largest:
        mean = sum(each.total for each in moves) / (changed - withdrawn)
        details = [f"the largest LBMP move is ${most.largest}/MWh, at {most.location}", f"the mean is ${mean:.2f}"]
    if withdrawn:
        details.append(f"{withdrawn:,} withdrawn")
    return f"{changed:,} posted {market} price{'s' * (changed > 1)} ({'; '.join(details)})"
