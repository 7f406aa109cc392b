"""Delimited text and workbooks as numbered rows of text, however they were saved."""

import codecs
import csv
import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from lbmp.errors import InputError

MOST_TEXT_BYTES = 500_000_000
MOST_PARQUET_BYTES = 4_000_000_000
_WORKBOOK_FAULTS = (CalamineError, zipfile.BadZipFile, OSError, NotImplementedError, UnicodeDecodeError)


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, each with the number that an editor shows."""

    rows: list[tuple[int, list[str]]]
    delimiter: str | None = None


def check_size(path: Path) -> None:
    limit = MOST_PARQUET_BYTES if path.suffix.lower() == ".parquet" else MOST_TEXT_BYTES
    if path.stat().st_size > limit:
        raise InputError(f"{path.name}: larger than the limit of {limit // 10**6:,} MB")


def decode(path: Path) -> str:
    """UTF-8 or UTF-16 if the bytes allow it, else Windows-1252."""
    data = path.read_bytes()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in data[:2]:
        encodings = ["utf-16-le" if data[0] else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise InputError(f"{path.name}: not text in UTF-8, UTF-16 or Windows-1252")


def read_text(path: Path, header_score: Callable[[list[str]], int]) -> Grid:
    """Split on whichever of comma, semicolon and tab gives the best-scoring header."""
    text = decode(path)
    opening = text[:20_000].replace('"', "").splitlines()
    delimiter = max(",;\t", key=lambda mark: max((header_score(line.split(mark)) for line in opening[:50]), default=0))
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if "".join(cells).strip():
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path.name}, row {line}: cannot be split into cells; check its quotes ({error})") from error
    return Grid(rows, delimiter)


def sheet_names(path: Path) -> list[str]:
    try:
        with _open_workbook(path) as workbook:
            return workbook.sheet_names
    except _WORKBOOK_FAULTS as error:
        raise InputError(f"{path.name}: not a readable xlsx workbook ({error})") from error


def read_sheet(path: Path, sheet: str | None, is_wanted: Callable[[str], bool]) -> Grid:
    """Read the named sheet; without a name, the wanted one, or else the only one that holds anything."""
    try:
        with _open_workbook(path) as workbook:
            names = [sheet] if sheet else list(filter(is_wanted, workbook.sheet_names)) or workbook.sheet_names
            sheets = [workbook.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names]
    except _WORKBOOK_FAULTS as error:
        raise InputError(f"{path.name}: not a readable xlsx workbook ({error})") from error
    filled = [cells for cells in sheets if cells]
    if len(filled) > 1:
        raise InputError(f"{path.name}: several sheets hold data; name the one to read {path.stem!r}")
    rows = [(number, list(map(_as_text, cells))) for cells_of in filled for number, cells in enumerate(cells_of, 1)]
    return Grid([row for row in rows if "".join(row[1]).strip()])


def _open_workbook(path: Path) -> CalamineWorkbook:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_TEXT_BYTES:
            raise InputError(f"{path.name}: unzips to more than the limit of {MOST_TEXT_BYTES // 10**6:,} MB")
    return CalamineWorkbook.from_path(path)


def _as_text(cell: object) -> str:
    # A workbook holds bus 101 as the number 101.0.
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
