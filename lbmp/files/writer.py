"""Writing a table to a CSV or xlsx file, whole or not at all, with cells that never run as formulas."""

import csv
import tempfile
from collections.abc import Callable, Iterable, Sequence
from datetime import date, time
from decimal import Decimal
from itertools import chain
from pathlib import Path

from lbmp.errors import InputError

Rows = Iterable[Sequence[object]]
FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")


def check_output(path: Path) -> None:
    """Refuse a name that `write_table` would, before any work is done."""
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: the file's name must end in {' or '.join(_WRITERS)}")


def write_table(path: Path, columns: Sequence[str], rows: Rows) -> None:
    """Write in the form that the suffix names. A failure leaves any earlier file as it was."""
    check_output(path)
    try:
        target = path.resolve()
        check_output(target)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".lbmp-") as folder:
            draft = Path(folder, path.name)
            _WRITERS[path.suffix.lower()](draft, chain([columns], rows))
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from error


def csv_cell(value: object) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers are left alone."""
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_MARKS) else cell_text(value)


def cell_text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else format(value, "f") if isinstance(value, Decimal) else str(value)


def _write_csv(path: Path, rows: Rows) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(map(csv_cell, row) for row in rows)


def _write_xlsx(path: Path, rows: Rows) -> None:
    """Times are text, since a worksheet's own have no offset and could not tell a repeated hour apart."""
    import xlsxwriter  # type: ignore[import-untyped, unused-ignore]

    with path.open("wb") as file, xlsxwriter.Workbook(file, {"nan_inf_to_errors": True}) as book:
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        styles = {places: book.add_format({"num_format": "0." + "0" * places}) for places in range(1, 10)}
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                if isinstance(value, Decimal):
                    refused = sheet.write_number(
                        row, column, value, styles.get(len(cell_text(value).partition(".")[2]))
                    )
                elif isinstance(value, int | float):
                    refused = sheet.write_number(row, column, value)
                else:
                    refused = value is not None and sheet.write_string(row, column, cell_text(value))
                if refused:
                    raise InputError(f"{path.name}: row {row + 1:,} does not fit in a worksheet; write a .csv file")
        sheet.autofit()


_WRITERS: dict[str, Callable[[Path, Rows], None]] = {".csv": _write_csv, ".xlsx": _write_xlsx}
