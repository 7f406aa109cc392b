"""One party's loss payments and charges over a range of days."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from difflib import get_close_matches
from itertools import groupby
from pathlib import Path

import polars as pl

from lbmp.errors import InputError
from lbmp.sql import read_sql
from lbmp.store.query import open_views


@dataclass(frozen=True)
class Statement:
    """`due` is what the party pays the ISO, net. `notices` names the time in the range that is not settled."""

    party: str
    first: date
    last: date
    lines: pl.DataFrame
    totals: pl.DataFrame
    due: Decimal
    notices: tuple[str, ...]

    def table(self) -> pl.DataFrame:
        """The lines, a subtotal for each charge type, and the total, told apart by the column `row`."""
        total = self.totals.select(pl.col("party").first(), pl.col("due").sum())
        parts = {"line": self.lines, "subtotal": self.totals, "total": total}
        labelled = (part.select(pl.lit(name).alias("row"), pl.all()) for name, part in parts.items())
        return pl.concat(labelled, how="diagonal_relaxed")


def read_statement(store: Path, party: str, days: tuple[date, date] | None) -> Statement:
    """Without `days`, the statement runs from the store's first settled day to its last."""
    only = days[0] if days and days[0] == days[1] else None
    with open_views(store, only, for_query="loss_settlements residual_losses") as connection:
        counted = connection.execute(read_sql("settlement/settled_hours")).fetchall()
        hours = {day: (day_ahead, real_time) for day, day_ahead, real_time in counted}
        if not hours:
            raise InputError(f"{store}: {only or 'every day'} is still to be settled; `lbmp status` says why")
        first, last = days or (min(hours), max(hours))
        between = {"first": first, "last": last}
        lines = connection.sql(read_sql("settlement/statement"), params={"party": party, **between}).pl()
        if lines.is_empty():
            known = [name for (name,) in connection.execute(read_sql("settlement/parties"), between).fetchall()]
            near = get_close_matches(party, known) or known[:5]
            hint = f"parties with some include {', '.join(map(repr, near))}" if near else "nobody has any"
            raise InputError(f"{store}: {party!r} has no loss settlement from {first} to {last}; {hint}")
    totals = lines.group_by("market", "party", "charge_type").agg(pl.col("mwh", "amount", "due").sum())
    due = sum(totals["due"], Decimal(0))
    return Statement(party, first, last, lines, totals.sort("charge_type"), due, tuple(_gaps(first, last, hours)))


def _gaps(first: date, last: date, hours: Mapping[date, tuple[int, int]]) -> Iterator[str]:
    days = (first + timedelta(days=offset) for offset in range((last - first).days + 1))
    for settled, group in groupby(days, hours.get):
        alike = list(group)
        when = f"{alike[0]} to {alike[-1]}" if len(alike) > 1 else str(alike[0])
        if settled is None:
            yield f"{when}: nothing is settled"
        elif settled[1] < settled[0]:
            yield f"{when}: real time is settled for {settled[1]} of {settled[0]} hours"
