"""Measure lbmp against its targets and its peers, one thing at a time, and print the tables of docs/performance.md.

python benchmarks/run.py --rts RTS_DATA --pglib-uc FOLDER --case300 FILE [--only PART ...]

Each row is added to the results file as it is measured. The tables show each part's latest run in that file, so a
part can be repeated by itself; `--only` with no part just prints them.
"""

import argparse
import os
import platform
import shutil
import sys
import tempfile
import traceback
from collections.abc import Iterator
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import psutil
from parts import backfill, commitment, days, demo, growth, imports, losses, new_york, prescient, year
from results import Row, append, latest_rows, markdown

PARTS = {
    "days": days.days,
    "prescient": prescient.prescient,
    "growth": growth.growth,
    "new-york": new_york.new_york,
    "commitment": commitment.commitment,
    "losses": losses.losses,
    "backfill": backfill.backfill,
    "demo": demo.demo,
    "year": year.year,
    "imports": imports.imports,
}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("--rts", type=Path, metavar="FOLDER", help="RTS-GMLC's RTS_Data folder")
    add("--pglib-uc", type=Path, metavar="FOLDER", help="a copy of PGLib-UC")
    add("--case300", type=Path, metavar="FILE", help="PGLib-OPF's pglib_opf_case300_ieee.m")
    add("--only", nargs="*", choices=PARTS, default=list(PARTS), metavar="PART", help=", ".join(PARTS))
    add("--results", type=Path, default=Path("benchmark-results.jsonl"), metavar="FILE", help="default: %(default)s")
    add("--no-peers", action="store_true", help="leave out Prescient and Egret")
    add("--seed", type=int, default=1, help="days: draws the seven that are not hard (1)")
    add("--backfill-days", type=int, default=8, metavar="N", help="backfill: how many (8)")
    add("--hours", type=int, default=24, choices=range(1, 25), metavar="N", help="new-york: hours of real time (24)")
    add("--scale", type=float, default=1.0, help="new-york: the case's size (1)")
    add("--tiles", type=int, default=10, metavar="N", help="growth: the multiple of RTS-GMLC's size (10)")
    add("--store-days", type=int, default=365, metavar="N", help="year: days in the store (365)")
    add("--months", type=int, default=12, choices=range(1, 13), metavar="N", help="imports: months of prices (12)")
    options = parser.parse_args()
    chosen = set(options.only)
    has_rts = options.rts and (options.rts / "SourceData").is_dir()
    if chosen & {"days", "prescient", "backfill", "growth"} and not has_rts:
        parser.error("--rts must name RTS-GMLC's RTS_Data folder, which holds SourceData")
    if "commitment" in chosen and not (options.pglib_uc and options.pglib_uc.is_dir()):
        parser.error("--pglib-uc must name a copy of PGLib-UC")
    if "losses" in chosen and not (options.case300 and options.case300.is_file()):
        parser.error("--case300 must name MATPOWER's case300")
    if chosen and not shutil.which("uv"):
        parser.error("uv is needed, to install the releases and the peers")
    if not chosen and not options.results.is_file():
        parser.error(f"{options.results} holds no results yet")
    return options


def machine() -> Row:
    cells = {
        "Cores": f"{os.cpu_count()} {platform.machine()}",
        "Memory": f"{psutil.virtual_memory().total / 1e9:.0f} GB",
        "System": platform.system(),
        "Python": platform.python_version(),
        "HiGHS": version("highspy"),
    }
    return Row("Machine", cells)


def rows_of(part: str, options: argparse.Namespace) -> Iterator[Row]:
    """A part that fails keeps the rows that it has made, and does not stop the others."""
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            yield from PARTS[part](options, Path(scratch))
    except Exception as error:
        traceback.print_exc()
        yield Row("Failures", {"Part": part, "Error": repr(error)[:200]}, "finishes", False)


def main() -> None:
    options, started = parse_options(), datetime.now(UTC).isoformat()
    if options.only:
        append(options.results, "machine", started, machine())
    for part in dict.fromkeys(options.only):
        print(f"{datetime.now():%H:%M:%S} {part}", file=sys.stderr)
        for row in rows_of(part, options):
            append(options.results, part, started, row)
            print("  " + "; ".join(f"{name}: {cell}" for name, cell in row.shown().items() if cell), file=sys.stderr)
    print(*markdown(latest_rows(options.results)), sep="\n")


if __name__ == "__main__":
    main()
