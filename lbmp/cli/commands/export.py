"""`lbmp export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from lbmp.api import posted_prices
from lbmp.cli.app import OnlyDay, Store, app
from lbmp.cli.listings import First, Last
from lbmp.cli.terminal import report, show


class FileType(StrEnum):
    CSV = "csv"
    PARQUET = "parquet"
    XLSX = "xlsx"


@app.command()
def export(
    output: Annotated[Path, typer.Option(metavar="FOLDER", help="The folder to write to.")],
    form: Annotated[FileType, typer.Option("--format", case_sensitive=False, help="The files' type.")] = FileType.CSV,
    day: OnlyDay = None,
    first: First = None,
    last: Last = None,
    store: Store = None,
) -> None:
    """Write posted prices in NYISO's layout, as CSV, Parquet or xlsx.

    Each day gets NYISO's files, such as 20190717damlbmp_zone.csv, with congestion negated as NYISO has it.
    With no dates, every day in the store is written. `lbmp import nyiso FOLDER` reads them back.
    """
    result = posted_prices.export(output, format=form, day=day, first=first, last=last, store=store)
    for notice in result.notices:
        report(notice)
    show(f"Wrote {result.rows:,} prices to {len(result.files):,} file(s) in {output}")
