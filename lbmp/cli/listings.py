"""The options and output that the commands over posted prices share."""

from __future__ import annotations

import sys
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from lbmp.cli.formats import Format, write

if TYPE_CHECKING:
    import polars as pl


class Listing(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


First = Annotated[str | None, typer.Option("--from", metavar="YYYY-MM-DD", help="The first market day.")]
Last = Annotated[str | None, typer.Option("--to", metavar="YYYY-MM-DD", help="The last market day.")]
ListingForm = Annotated[Listing, typer.Option("--format", case_sensitive=False, help="The form of stdout.")]


def show_rows(rows: pl.DataFrame, form: Listing) -> None:
    """Print a frame as `lbmp sql` would, with times in the frame's own zone."""
    import duckdb
    import polars as pl

    from lbmp.store.query import Query

    zone = next((dtype.time_zone for dtype in rows.dtypes if isinstance(dtype, pl.Datetime)), "UTC")
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
        connection.execute("SET TimeZone = ?", [zone])
        connection.register("listed", rows.to_arrow())
        sys.stdout.flush()
        write(Query(connection, "FROM listed", None), Format(form), sys.stdout.buffer)
