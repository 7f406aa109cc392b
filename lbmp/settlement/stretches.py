"""The parts of a day that ran on different inputs, and how a stage is handed them all.

A case can change while its day runs. What judges or pays a result must see the inputs that gave it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import polars as pl

from lbmp.market.clock import day_bounds
from lbmp.market.settings import Settings
from lbmp.market.stage import Context, Tables

_INDEX = "stretches"
_SEPARATOR = "/"


@dataclass(frozen=True)
class Stretch:
    """A time for which one market ran on one set of settings and tables."""

    market: str
    start: datetime
    end: datetime
    context: Context
    tables: Tables

    def within(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Those rows of results that are of its market and start in it."""
        return rows.filter(pl.col("interval_start").is_between(self.start, self.end, "left"), market=self.market)


Stretches = Callable[[], Sequence[Stretch]]
"""Gives the day-ahead market's stretch, then real time's in order. It reads the store, so it is called late."""


def pack(stretches: Sequence[Stretch], select: Callable[[Stretch], Tables]) -> dict[str, pl.DataFrame]:
    """What a stage selects of each stretch, as one set of tables. The last stretch's keep their plain names."""
    packed: dict[str, pl.DataFrame] = {}
    index = []
    for number, stretch in enumerate(stretches, 1):
        prefix = f"{number}{_SEPARATOR}" if number < len(stretches) else ""
        packed |= {prefix + name: rows for name, rows in select(stretch).items()}
        settings = stretch.context.settings.model_dump_json()
        index.append((prefix, stretch.market, stretch.start.timestamp(), stretch.end.timestamp(), settings))
    return {**packed, _INDEX: pl.DataFrame(index, ["prefix", "market", "start", "end", "settings"], orient="row")}


def unpack(context: Context, packed: Tables) -> list[Stretch]:
    """Tables that were not packed are those of both markets for the whole day."""
    if _INDEX not in packed:
        return unchanged_day(context, packed)
    return [
        Stretch(
            market,
            datetime.fromtimestamp(start, UTC),
            datetime.fromtimestamp(end, UTC),
            Context(context.day, Settings.model_validate_json(settings)),
            {plain_name(name): rows for name, rows in packed.items() if name == prefix + plain_name(name)},
        )
        for prefix, market, start, end, settings in packed[_INDEX].rows()
    ]


def unchanged_day(context: Context, tables: Tables) -> list[Stretch]:
    start, end = (bound.astimezone(UTC) for bound in day_bounds(context.day, context.settings.timezone))
    return [Stretch(market, start, end, context, tables) for market in ("DA", "RT")]


def plain_name(packed_name: str) -> str:
    return packed_name.rpartition(_SEPARATOR)[2]


def spliced(earlier: pl.DataFrame, later: pl.DataFrame, at: datetime) -> pl.DataFrame:
    """One version of a timed table up to an instant, and another from then on."""
    starts, ends = pl.col("interval_start"), pl.col("interval_end")
    before = earlier.filter(starts < at).with_columns(ends.clip(upper_bound=at))
    return pl.concat([before, later.filter(ends > at).with_columns(starts.clip(lower_bound=at))])
