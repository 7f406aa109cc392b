"""The files of an RTS-GMLC data folder, read with their faults named by file and row."""

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

import polars as pl

from lbmp.errors import InputError

MOST_ROWS_NAMED = 5


def find_root(source: Path) -> Path:
    """The folder that holds SourceData, given that folder, the repository above it, or SourceData itself."""
    for root in (source, source / "RTS_Data", source.resolve().parent):
        if source.is_dir() and (root / "SourceData" / "gen.csv").is_file():
            return root
    raise InputError(f"{source}: not an RTS-GMLC data folder; SourceData/gen.csv is missing")


def locate(root: Path, pointer: str) -> Path:
    """The file that a pointer names. The published pointers often have the wrong letter case."""
    path = root.resolve() / "SourceData"
    for part in PurePosixPath(pointer.replace("\\", "/")).parts:
        if part == "..":
            path = path.parent
        elif (path / part).exists() or not path.is_dir():
            path = path / part
        else:
            path = next((entry for entry in sorted(path.iterdir()) if entry.name.lower() == part.lower()), path / part)
    if not path.is_relative_to(root.resolve()):
        raise InputError(f"timeseries_pointers.csv: {pointer!r} is outside the data folder")
    return path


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


def read_table(
    root: Path, name: str, text: Sequence[str], numbers: Sequence[str] = (), optional: Sequence[str] = ()
) -> pl.DataFrame:
    """The named columns of a file in SourceData."""
    path = root / "SourceData" / name
    return typed(path, read_text(path), text, numbers, optional)
