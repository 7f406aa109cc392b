"""Delimited text and workbooks as numbered rows of text, however they were saved."""

import codecs
import csv
import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from lbmp.errors import InputError
from lbmp.files.size_limits import MOST_ROWS, check_count
from lbmp.files.workbooks import sheet_cells, sheet_names

MOST_TITLE_ROWS = 50
# Accented letters and typographer's marks in UTF-8. In Windows-1252 they would spell no word.
_SURELY_UTF8 = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]|\xef\xbb\xbf")
HeaderScore = Callable[[list[str]], int]


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, each with the number that an editor shows."""

    rows: list[tuple[int, list[str]]]
    delimiter: str | None = None
    unread_sheets: tuple[str, ...] = ()


def decode(path: Path, data: bytes | None = None) -> str:
    """UTF-8 or UTF-16 if the bytes allow it, else Windows-1252."""
    data = path.read_bytes() if data is None else data
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in data[:2]:
        encodings = ["utf-16-le" if data[0] else "utf-16-be"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding == "utf-8-sig" and b"\0" not in data and _SURELY_UTF8.search(data):
                row = error.object.count(b"\n", 0, error.start) + 1
                raise InputError(f"{path.name}, row {row}: not UTF-8, though other text in the file is") from error
            continue
        if "\0" not in text:
            return text
    raise InputError(f"{path.name}: not text in UTF-8, UTF-16 or Windows-1252")


def read_text(path: Path, header_score: HeaderScore, data: bytes | None = None) -> Grid:
    """Split on whichever of comma, semicolon and tab gives the best-scoring header."""
    text = re.sub(r"\r\r?\n|\r", "\n", decode(path, data))
    check_count(path.name, text.count("\n"), MOST_ROWS, "rows")
    opening = text[:100_000].replace('"', "").split("\n")[: 2 * MOST_TITLE_ROWS]
    scores = {mark: [header_score(line.split(mark)) for line in opening] for mark in ",;\t"}
    delimiter = max(scores, key=lambda mark: max(scores[mark]))
    try:
        return _split(path.name, text, delimiter)
    except InputError:
        title_rows = scores[delimiter].index(max(scores[delimiter]))
        return _split(path.name, _without_harmless_quotes(text, delimiter, title_rows), delimiter)


def _split(name: str, text: str, delimiter: str) -> Grid:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if "".join(cells).strip():
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, row {line}: cannot be split into cells; check its quotes ({error})") from error
    return Grid(rows, delimiter)


def _without_harmless_quotes(text: str, delimiter: str, title_rows: int) -> str:
    """Allow what strict CSV does not: any quotes in a title, and spaces after a closing quote."""
    *titles, table = text.split("\n", title_rows)
    table = re.sub(rf'(?<=[^"]") +(?={delimiter}|$)', "", table, flags=re.MULTILINE)
    return "\n".join([*(title.replace('"', "") for title in titles), table])


def read_sheet(
    path: Path, sheet: str | None, is_wanted: Callable[[str], bool], header_score: HeaderScore | None = None
) -> Grid:
    """Read the named sheet; without a name, the wanted one, or else the only one with data under a known header."""
    if sheet:
        return Grid(_filled_rows(path, sheet))
    names = sheet_names(path)
    wanted = list(filter(is_wanted, names))
    filled = {name: rows for name in wanted or names if (rows := _filled_rows(path, name))}
    chosen = list(filled)
    if header_score and len(filled) > 1:
        chosen = [name for name in filled if any(header_score(row) > 1 for _, row in filled[name][:MOST_TITLE_ROWS])]
    if filled and len(chosen) != 1:
        raise InputError(f"{path.name}: several sheets hold data; name the one to read {path.stem!r}")
    unread = tuple(name for name in (names if wanted else filled) if name not in chosen)
    return Grid(filled[chosen[0]] if chosen else [], unread_sheets=unread)


def _filled_rows(path: Path, sheet: str) -> list[tuple[int, list[str]]]:
    return [(number, cells) for number, cells in enumerate(sheet_cells(path, sheet), 1) if "".join(cells).strip()]
