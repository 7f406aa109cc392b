"""The tables of a published data set, read with their faults named by file and row."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from lbmp.errors import InputError

MOST_ROWS_NAMED = 5


def read_text(path: Path) -> pl.DataFrame:
    """A CSV file with every cell as text."""
    if not path.is_file():
        raise InputError(f"{path}: the file is missing")
    try:
        return pl.read_csv(path, infer_schema=False, null_values=["NA"], glob=False)
    except (pl.exceptions.PolarsError, OSError) as error:
        raise InputError(f"{path}: not a readable CSV file ({str(error).splitlines()[0]})") from error


def typed(
    path: Path, frame: pl.DataFrame, text: Sequence[str], numbers: Sequence[str], optional: Sequence[str] = ()
) -> pl.DataFrame:
    """The named columns of a file. Only the `optional` numbers may be blank."""
    if missing := [name for name in (*text, *numbers, *optional) if name not in frame.columns]:
        raise InputError(f"{path}: the column {name!r} is missing" for name in missing)
    result = frame.select(*text, *(pl.col(name).cast(pl.Float64, strict=False) for name in (*numbers, *optional)))
    problems = []
    for name in result.columns:
        bad = result[name].is_null() if name in text else ~result[name].is_finite().fill_null(False)
        if name in optional:
            bad &= frame[name].is_not_null()
        for row in bad.arg_true().head(MOST_ROWS_NAMED):
            cell = frame[name][row]
            problems.append(f"{path}, row {row + 2}: {name} is " + (f"{cell!r}, not a number" if cell else "blank"))
    if problems:
        raise InputError(problems)
    return result
