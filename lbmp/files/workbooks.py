"""An xlsx sheet's cells as text, as a spreadsheet shows them."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from lbmp.errors import InputError
from lbmp.files.size_limits import MOST_SHEET_CELLS, MOST_TEXT_BYTES, check_size, check_unzipped

UNCALCULATED = "=(a formula saved without its value)"
_CELL = rb"<(?:\w+:)?c\s"
_ADDRESS = rb"""\br=["']([A-Z]+)(\d+)["']"""
_FILLED = re.compile(_CELL + rb"[^>]*?" + _ADDRESS + rb"[^>/]*>")
_ERROR = re.compile(_CELL + rb"""(?=[^>]*\bt=["']e["'])[^>]*?""" + _ADDRESS + rb"[^>/]*>[^#]{0,9000}(#[^<]*)?")
# A formula whose result is empty text is of type "str", and is rightly blank.
_UNCALCULATED = re.compile(
    _CELL
    + rb"""(?![^>]*\bt=["']str["'])[^>]*?"""
    + _ADDRESS
    + rb"[^>/]*>\s*<f\b[^>]*(?:/>|>[^<]*</f>)\s*(?:<v\s*/>|<v></v>)?\s*</c>"
)


def sheet_names(path: Path) -> list[str]:
    with _opened(path) as archive:
        # This also finds a part that is larger than the archive says.
        if damaged := archive.testzip():
            raise zipfile.BadZipFile(f"{damaged} is damaged")
        return list(_sheet_parts(archive))


def sheet_cells(path: Path, name: str) -> list[list[str]]:
    """Every row from the first. Calamine leaves `#N/A` and uncalculated formulas blank, so they are put back."""
    with _opened(path) as archive:
        xml = archive.read(_sheet_parts(archive)[name])
        _check_extent(xml, f"{path.name} [{name}]")
        with CalamineWorkbook.from_path(path) as workbook:
            sheet = workbook.get_sheet_by_name(name)
            rows = [list(map(_as_text, cells)) for cells in sheet.to_python(skip_empty_area=False)]
            merged = sheet.merged_cell_ranges or []
        for letters, number, shown in _hidden_faults(xml):
            _put(rows, int(number) - 1, _column(letters) - 1, shown)
        for (top, left), (bottom, right) in merged:
            # A cell merged down one column stands for each of its rows.
            for cells in rows[top + 1 : bottom + 1] if left == right else ():
                if left < len(cells) and any(cells):
                    cells[left] = rows[top][left]
        return rows


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        check_size(path)
        with zipfile.ZipFile(path) as archive:
            check_unzipped(path.name, sum(member.file_size for member in archive.infolist()), MOST_TEXT_BYTES)
            yield archive
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is no Exception, and its class cannot be imported.
        cause = "it may be cut short, password-protected or in another format"
        raise InputError(f"{path.name}: not a readable xlsx workbook; {cause} ({error})") from error


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's name, and the member of the archive that holds it."""
    members = {member.replace("\\", "/").lower(): member for member in archive.namelist()}
    links = ElementTree.fromstring(archive.read(members["xl/_rels/workbook.xml.rels"]))
    targets = {link.attrib["Id"]: link.attrib["Target"].lower().lstrip("/").removeprefix("xl/") for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read(members["xl/workbook.xml"])).iterfind("{*}sheets/{*}sheet"):
        [link] = [value for key, value in sheet.attrib.items() if key.endswith("}id")]
        if not targets[link].startswith("chartsheets/"):
            parts[sheet.attrib["name"]] = members[f"xl/{targets[link]}"]
    return parts


def _check_extent(xml: bytes, where: str) -> None:
    """Calamine allocates the whole rectangle, so one stray cell in a far corner would exhaust memory."""
    columns, last_row = {b"A"}, 0
    for cell in _FILLED.finditer(xml):
        columns.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    last_column = max(columns, key=_column)
    if last_row * _column(last_column) > MOST_SHEET_CELLS:
        corner = f"{last_column.decode()}{last_row}"
        raise InputError(f"{where}: the sheet reaches {corner}, beyond the limit of {MOST_SHEET_CELLS:,} cells")


def _hidden_faults(xml: bytes) -> Iterator[tuple[bytes, bytes, str]]:
    if b'"e"' in xml or b"'e'" in xml:
        for letters, number, shown in _ERROR.findall(xml):
            yield letters, number, shown.decode() or "#ERROR"
    if b"<f" in xml:
        for letters, number in _UNCALCULATED.findall(xml):
            yield letters, number, UNCALCULATED


def _put(rows: list[list[str]], row: int, column: int, text: str) -> None:
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row].extend([""] * (column + 1 - len(rows[row])))
    rows[row][column] = text


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _as_text(cell: object) -> str:
    # A workbook holds bus 101 as the number 101.0.
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
