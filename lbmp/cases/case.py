"""Reading all of a case's tables and checking them against each other."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from lbmp.cases.checks.coverage import check_overlaps
from lbmp.cases.checks.events import check_events
from lbmp.cases.checks.interchange import check_interchange
from lbmp.cases.checks.loss_matrix import check_loss_coefficients
from lbmp.cases.checks.network import check_load_zones, check_network
from lbmp.cases.checks.supply import (
    check_offers,
    check_price_limits,
    check_regions,
    check_requirements,
    check_resource_tables,
)
from lbmp.cases.checks.unused_inputs import warn_of_unused_inputs
from lbmp.cases.folder import find_tables
from lbmp.cases.moving_files import Reading
from lbmp.contracts.inputs import TABLES
from lbmp.errors import InputError, NotReadyError
from lbmp.files.problems import Problems
from lbmp.files.reader import Loaded, Window, read_table
from lbmp.files.source import Source
from lbmp.market.settings import Settings


@dataclass(frozen=True)
class Case:
    sources: Mapping[str, Source]
    loaded: Mapping[str, Loaded]

    @property
    def tables(self) -> dict[str, pl.DataFrame]:
        return {name: table.rows for name, table in self.loaded.items()}


def load_case(
    folder: Path,
    settings: Settings,
    window: Window | None,
    problems: Problems,
    longer: Mapping[str, Window] | None = None,
    reading: Reading | None = None,
) -> Case:
    """Run every check but that of coverage, which depends on what is to be run. `longer` windows are by table."""
    sources, reading = find_tables(folder, problems), reading or Reading()
    for name, source in sources.items():
        try:
            sources[name] = reading.take(TABLES[name], source)
        except NotReadyError:
            raise
        except (OSError, InputError):
            continue  # the reader meets the same fault, and reports it with the rest
    problems.warnings += reading.unfinished.values()
    windows = {name: (longer or {}).get(name, window) for name in TABLES}
    loaded = {
        name: read_table(table, sources[name], windows[name], problems) if name in sources else Loaded(table.empty())
        for name, table in TABLES.items()
    }
    for name in ("buses", "resources", "load_bids"):
        if not loaded[name].rows_in_file and problems.intact(name):
            problems.errors.append(f"{sources[name]}: the table has no rows")
            problems.damaged.add(name)
    case = Case(sources, loaded)
    tables = case.tables
    _check_references(tables, problems)
    check_overlaps(tables, problems)
    check_network(tables, settings, problems)
    check_loss_coefficients(tables, settings, problems)
    check_load_zones(tables, problems)
    check_price_limits(tables, settings, problems)
    check_offers(tables, problems)
    check_resource_tables(tables, problems)
    check_requirements(tables, problems)
    check_interchange(tables, problems)
    check_events(tables, problems)
    check_regions(tables, problems)
    warn_of_unused_inputs(tables, settings, problems)
    return case


def _check_references(tables: Mapping[str, pl.DataFrame], problems: Problems) -> None:
    for name, rows in tables.items():
        for column in TABLES[name].columns.values() if rows.height else ():
            if column.refers is None:
                continue
            target, item = column.refers.split(".")
            if problems.intact(target):
                unknown = rows.filter(~pl.col(column.name).is_in(tables[target][item].implode()))
                first_uses = unknown.unique(column.name, keep="first", maintain_order=True)
                problems.refuse(first_uses, f"unknown {item} {{{column.name}!r}}: it is not in {target}")
