"""`lbmp sql`."""

import shutil
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from lbmp.api.arguments import as_optional_day, as_store
from lbmp.cli.app import OnlyDay, Store, app
from lbmp.cli.formats import Format, write
from lbmp.errors import InputError


@app.command()
def sql(
    query: Annotated[str, typer.Argument(metavar="QUERY", help="A DuckDB query. SHOW TABLES lists the views.")],
    form: Annotated[Format, typer.Option("--format", case_sensitive=False, help="The output's form.")] = Format.TABLE,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Write here instead of to stdout.")] = None,
    day: OnlyDay = None,
    store: Store = None,
) -> None:
    """Query the store's views over all days, read-only."""
    from lbmp.store.query import select

    if output is None and form is Format.PARQUET and sys.stdout.isatty():
        raise InputError("Parquet is binary: give --output FILE, or redirect the output.")
    if output is not None and output.resolve().suffix.lower() == ".duckdb":
        raise InputError(f"{output}: a query's result may not take the name of a day file.")
    with select(as_store(store), query, day=as_optional_day(day)) as result:
        if output is None:
            write(result, form, sys.stdout.buffer)
            return
        # A query that fails half way must not destroy the file's earlier contents.
        with tempfile.TemporaryFile() as draft:
            write(result, form, draft)
            draft.seek(0)
            try:
                file = output.open("wb")
            except OSError as error:
                raise InputError(f"{output}: cannot be written ({error.strerror})") from error
            with file:
                shutil.copyfileobj(draft, file)
