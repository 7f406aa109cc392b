"""Finding a case's tables among its files."""

from pathlib import Path

from lbmp.contracts.inputs import TABLES
from lbmp.errors import InputError
from lbmp.files.problems import Problems, likely_meant
from lbmp.files.source import SUFFIXES, Source, normalise
from lbmp.files.workbooks import sheet_names

_OTHER_TABLE_SUFFIXES = (".xls", ".xlsm", ".xlsb", ".ods", ".numbers", ".cvs", ".gz", ".zip")


def find_tables(case: Path, problems: Problems) -> dict[str, Source]:
    found: dict[str, Source] = {}
    candidates = _candidates(case, problems)
    for name, source in candidates:
        if source.suffix not in SUFFIXES or source.path.is_dir():
            if source.suffix in (*SUFFIXES, *_OTHER_TABLE_SUFFIXES) or name.split(".")[0] in TABLES:
                problems.warnings.append(f"{source}: not read; a table is one CSV, Parquet or xlsx file")
        elif name in found:
            problems.errors.append(f"{source}: the {name} table is also in {found[name]}; keep one")
        elif name in TABLES:
            found[name] = source
        else:
            problems.warnings.append(f"{source}: not a known table, so not read")
    for name, source in candidates:
        meant = likely_meant(name.split(".")[0], TABLES.keys() - found.keys())
        holds_data = source.suffix in (*SUFFIXES, *_OTHER_TABLE_SUFFIXES)
        if name not in found and meant and (holds_data or (name == meant and source.path.is_file())):
            misnamed = name != meant and source.suffix in SUFFIXES
            fix = "rename it, or move it out of the case" if misnamed else "save it as one CSV, Parquet or xlsx file"
            problems.errors.append(f"{source}: this looks like the {meant} table; {fix}")
            problems.damaged.add(meant)
    for name, table in TABLES.items():
        if table.required and name not in found and problems.intact(name):
            problems.errors.append(f"{name}.csv: the case has no {name} table, which is required")
            problems.damaged.add(name)
    return found


def _candidates(case: Path, problems: Problems) -> list[tuple[str, Source]]:
    candidates = []
    for path in sorted(case.iterdir()):
        name, source = normalise(path.stem), Source(path)
        if path.name.startswith((".", "~$")):
            continue
        try:
            candidates += _sheets(name, path) if source.suffix == ".xlsx" else [(name, source)]
        except InputError as error:
            problems.errors += error.problems
            problems.damaged.update([name] if name in TABLES else TABLES)
    return candidates


def _sheets(name: str, path: Path) -> list[tuple[str, Source]]:
    """A workbook named for a table holds that table, but its other sheets may be tables too."""
    sheets = [(normalise(sheet), Source(path, sheet)) for sheet in sheet_names(path)]
    tables = [(sheet, source) for sheet, source in sheets if sheet != name and likely_meant(sheet, TABLES)]
    if name in TABLES or (likely_meant(name, TABLES) and not tables):
        return sheets if tables and name in dict(sheets) else [(name, Source(path)), *tables]
    return sheets
