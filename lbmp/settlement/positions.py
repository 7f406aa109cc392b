"""A participant's own schedules and meter readings: the file's columns, and reading it."""

from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

import polars as pl

from lbmp.contracts.inputs.schema import Refuse, Series, Table, Timed, column
from lbmp.errors import InputError
from lbmp.files.cells import text
from lbmp.files.headers import open_table
from lbmp.files.problems import Problems
from lbmp.files.reader import read_table
from lbmp.files.source import Source

ROLES = {
    **dict.fromkeys(["generator", "import", "virtual_supply", "bilateral_sale"], "supplier"),
    **dict.fromkeys(["load", "export", "virtual_load", "bilateral_purchase"], "lse"),
    "transmission": "transmission",
}
METERED = ("generator", "load")
VIRTUAL = ("virtual_supply", "virtual_load")
BILATERAL = ("bilateral_sale", "bilateral_purchase")
_KIND, _REAL_TIME = pl.col("kind"), pl.col("market") == "RT"


class Positions(Timed):
    """Day-ahead schedules, and what was metered or scheduled in real time."""

    market: str = column("DA for a day-ahead schedule; RT for a meter or a real-time schedule.", isin=["DA", "RT"])
    kind: str = column("What the row is.", isin=list(ROLES))
    location: str = column("The name or PTID of the priced location; for transmission, the Point of Delivery.")
    mw: float = column("The mean over the row.", "MW")
    source: str = column("For transmission, the Point of Receipt.", optional=True)
    signal_mw: float = column("A generator's base point signal; blank is no cap.", "MW", optional=True)
    upper_mw: float = column("Its upper operating limit.", "MW", optional=True, ge=0)
    party: str = column("Whose row it is.", optional=True)
    name: str = column("Tells apart two units or contracts at one location.", optional=True)


POSITIONS = Table(
    "positions",
    Positions,
    series=Series(("party", "kind", "location", "source", "name", "market")),
    rules=(
        Refuse(
            _KIND.eq("transmission") != pl.col("source").is_not_null(), "source is for transmission, which needs it"
        ),
        Refuse(_KIND.is_in(VIRTUAL) & _REAL_TIME & pl.col("mw").ne(0), "{kind} is always zero in real time"),
        Refuse(~_KIND.is_in(METERED) & pl.col("mw").lt(0), "mw is {mw}; {kind} is written as a positive number"),
        Refuse(
            _KIND.eq("generator") & _REAL_TIME & pl.col("signal_mw").is_not_null() & pl.col("upper_mw").is_null(),
            "signal_mw needs upper_mw, from which Compensable Overgeneration is reckoned",
        ),
    ),
)


def read_positions(files: Sequence[Path], problems: Problems) -> pl.DataFrame:
    """All the files' rows, with each one's `role`. Raises InputError with every fault in them."""
    if absent := [path for path in files if not path.is_file()]:
        raise InputError(f"{path}: no such file" for path in absent)
    frames = [_read(Source(path), problems) for path in files]
    problems.raise_errors()
    rows = pl.concat(frames).with_columns(pl.col("party").fill_null(""), role=_KIND.replace_strict(ROLES))
    if rows.is_empty():
        raise InputError(f"{', '.join(map(str, files))}: there are no rows to settle")
    return rows


def _read(source: Source, problems: Problems) -> pl.DataFrame:
    rows = read_table(POSITIONS, source, None, problems).rows
    long = rows.filter(pl.col("interval_end") - pl.col("interval_start") > timedelta(hours=1))
    if not long.is_empty():
        # Schedules at 07:00 and 18:00 alone would otherwise be billed for eleven hours each.
        open_ended = open_table(POSITIONS, source, Problems()).rows.filter(text("interval_end").is_null())
        unclear = long.join(open_ended.select(pl.col("source_row").cast(pl.Int64)).collect(), "source_row", "semi")
        problems.refuse(unclear, "interval_end is needed: the rows of this series are more than an hour apart")
    return rows
