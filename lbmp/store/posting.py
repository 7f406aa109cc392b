"""Posted prices are append-only: a change is a new revision, and needs a reason."""

import polars as pl

from lbmp.errors import LbmpError
from lbmp.sql import read_sql
from lbmp.store.day_file import Connection
from lbmp.store.records import Posting


class RestatementError(LbmpError):
    """A run would change posted prices and has no reason to give."""


def post(connection: Connection, run_id: int, prices: pl.DataFrame, posting: Posting) -> None:
    """Add a revision for each price that is new, changed or gone."""
    scope = {"market": posting.market, "window_start": posting.window_start, "window_end": posting.window_end}
    connection.register("offered", prices.to_arrow())
    connection.execute(read_sql("store/price_changes"), scope)
    connection.unregister("offered")
    [(changed, withdrawn, largest_move, location)] = connection.execute(read_sql("store/restatement")).fetchall()
    if changed and not (posting.reason or "").strip():
        details = (
            [f"the largest LBMP move is ${largest_move}/MWh, at {location}"] if largest_move else ["no LBMP moves"]
        )
        if withdrawn:
            details.append(f"{withdrawn:,} would be withdrawn")
        raise RestatementError(
            f"this run would change {changed:,} posted {posting.market} price{'s' * (changed > 1)} "
            f"({'; '.join(details)}), so it stopped without posting them. Give --reason TEXT to post a revision."
        )
    connection.execute(read_sql("store/post_prices"), {"run_id": run_id, "reason": posting.reason})
