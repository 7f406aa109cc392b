"""Write reference.md from the contracts, the settings and the views: python docs/build_reference.py"""

import inspect
import re
import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from lbmp.contracts.inputs import TABLES
from lbmp.contracts.inputs.schema import INTERVAL, Column
from lbmp.contracts.views import meaning_of
from lbmp.market.settings import Settings
from lbmp.sql import read_sql
from lbmp.store.day_file import DayFile

PAGE = Path(__file__).with_name("reference.md")
INTRODUCTION = """# Reference

Every setting, case table and view. `python docs/build_reference.py` writes this page from the contracts.
[Case format](case-format.md) has the rules that span tables, and [the store](store.md) those of the views.
"""
BOUNDS = {"greater_than_or_equal_to": "at least", "greater_than": "above", "less_than_or_equal_to": "at most"}


def settings() -> Iterator[str]:
    yield from ("## Settings", "", "The keys of `case.toml`.", "", "| Key | Default | Meaning |", "|---|---|---|")
    for name, field in Settings.model_fields.items():
        default = "required" if field.is_required() else f"`{field.default}`".lower()
        yield f"| `{name}` | {default} | {field.description} |"


def describe(column: Column) -> str:
    facts = [f"One of {', '.join(f'`{word}`' for word in column.keywords)}."] if column.keywords else []
    facts += [f"In `{column.refers}`."] if column.refers else []
    if bounds := [f"{BOUNDS[check]} {value}" for check, value in column.bounds.items()]:
        facts.append(f"{' and '.join(bounds).capitalize()}.")
    name = f"[`{column.name}`]" if column.optional else f"`{column.name}`"
    return f"| {name} | {column.unit} | {' '.join([column.description, *facts])} |"


def tables() -> Iterator[str]:
    yield from ("", "## Case tables", "", "A column in brackets may be absent or blank.")
    yield "A timed table also has `interval_start` and, optionally, `interval_end`."
    for name, table in TABLES.items():
        start = table.columns.get(INTERVAL[0])
        facts = ["Required."] * table.required + (
            ["Optionally timed." if start.optional else "Timed."] if start else []
        )
        yield from ("", f"### {name}", "", " ".join([inspect.getdoc(table.model) or "", *facts]), "")
        yield from ("| Column | Unit | Meaning |", "|---|---|---|")
        yield from (describe(column) for column in table.columns.values() if column.name not in INTERVAL)


def public_views() -> Iterator[tuple[str, str, list[str]]]:
    """Each view's name, the comment above it, and its columns."""
    found = re.findall(r"((?:^-- .*\n)*)CREATE OR REPLACE VIEW (\w+) AS", read_sql("views"), re.MULTILINE)
    with tempfile.TemporaryDirectory() as store, DayFile(Path(store), date.min).commit() as connection:
        for comment, name in found:
            rows = " ".join(line.removeprefix("-- ") for line in comment.splitlines())
            yield name, rows, connection.sql(f"FROM {name}").columns


def views() -> Iterator[str]:
    found = list(public_views())
    yield from ("", "## Views", "", "| View | Rows |", "|---|---|")
    yield from (f"| [`{name}`](#{name}) | {rows} |" for name, rows, _ in found)
    for name, _, columns in found:
        yield from ("", f"### {name}", "", "| Column | Unit | Meaning |", "|---|---|---|")
        for column in columns:
            if not (meaning := meaning_of(name, column)):
                raise LookupError(f"{name}.{column} needs a meaning in contracts/views.py")
            yield f"| `{column}` | {meaning.unit} | {meaning.text} |"


def render() -> str:
    return "\n".join([INTRODUCTION, *settings(), *tables(), *views(), ""])


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
