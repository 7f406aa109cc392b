"""The files of an RTS-GMLC data folder, read with their faults named by file and row."""

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

import polars as pl

from lbmp.errors import InputError
from lbmp.importers.source_tables import read_text, typed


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


def read_table(
    root: Path, name: str, text: Sequence[str], numbers: Sequence[str] = (), optional: Sequence[str] = ()
) -> pl.DataFrame:
    """The named columns of a file in SourceData."""
    path = root / "SourceData" / name
    return typed(path, read_text(path), text, numbers, optional)
