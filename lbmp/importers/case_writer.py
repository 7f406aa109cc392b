"""Writing a case folder, for importers and the demo."""

import json
import tempfile
from collections.abc import Mapping
from pathlib import Path

import polars as pl
import polars.selectors as cs

from lbmp.errors import InputError
from lbmp.files.source import sha256
from lbmp.files.writer import FORMULA_MARKS

MANIFEST = ".lbmp-written"
LARGEST_CSV_ROWS = 20_000


def write_case(folder: Path, settings: Mapping[str, object], tables: Mapping[str, pl.DataFrame]) -> None:
    """Write case.toml and each non-empty table: small ones as CSV, large ones as Parquet.

    A case written here earlier is replaced whole, unless someone has since edited it or added to it.
    """
    stale = _replaceable_files(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as staging:
            _write_files(Path(staging), settings, tables)
            for path in stale:
                path.unlink()
            for path in sorted(Path(staging).iterdir()):
                path.replace(folder / path.name)
    except OSError as error:
        raise InputError(f"{folder}: cannot write the case ({error.strerror or error})") from error


def _replaceable_files(folder: Path) -> list[Path]:
    if not folder.exists():
        return []
    if not folder.is_dir():
        raise InputError(f"{folder}: this is a file; a case needs a new or empty folder")
    manifest = folder / MANIFEST
    written = manifest.read_text("utf-8", "replace").splitlines() if manifest.is_file() else []
    files = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    for path in files:
        if not path.is_file() or _manifest_line(path) not in written:
            raise InputError(f"{folder}: {path.name} was not written by lbmp or was edited since; use a new folder")
    return files


def _manifest_line(path: Path) -> str:
    return f"{sha256(path)}  {path.name}"


def _write_files(folder: Path, settings: Mapping[str, object], tables: Mapping[str, pl.DataFrame]) -> None:
    lines = [f"{key} = {_toml(value)}\n" for key, value in settings.items() if value is not None]
    (folder / "case.toml").write_text("".join(lines), "utf-8")
    for name, table in tables.items():
        if table.height > LARGEST_CSV_ROWS or _has_formula(table):
            table.write_parquet(folder / f"{name}.parquet")
        elif table.height:
            zone = str(settings["timezone"])
            local = cs.datetime(time_zone="*").dt.convert_time_zone(zone).dt.to_string("%Y-%m-%d %H:%M:%S%:z")
            table.with_columns(local).write_csv(folder / f"{name}.csv", datetime_format="%Y-%m-%d %H:%M:%S")
    manifest = "".join(f"{_manifest_line(path)}\n" for path in sorted(folder.iterdir()))
    (folder / MANIFEST).write_text(manifest, "utf-8")


def _has_formula(table: pl.DataFrame) -> bool:
    """A name must stay as typed, so one that a spreadsheet would run is kept out of CSV rather than escaped."""
    return any(column.str.head(1).is_in(FORMULA_MARKS).any() for column in table.select(cs.string()))


def _toml(value: object) -> str:
    """JSON's strings, numbers and booleans are also TOML's; only tables are spelt differently."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(str(key))} = {_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
