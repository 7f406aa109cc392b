# /// script
# requires-python = "==3.11.*"
# dependencies = [
#   "gridx-egret==0.6.2", "gridx-prescient==2.2.3", "pyomo==6.11.0",
#   "highspy==1.16.1", "numpy==2.4.6", "pandas==3.1.2",
# ]
# ///
"""Time a peer on HiGHS, in an environment of its own. The last line of output is the result, as JSON.

uv run --script benchmarks/peers/time_peer.py egret PGLIB_UC_FILE
uv run --script benchmarks/peers/time_peer.py prescient RTS_DATA 2020-07-15
"""

import argparse
import json
import logging
import shutil
import tempfile
import time
from datetime import date
from importlib.metadata import version
from pathlib import Path

from highs_adapter import GAP_OPTIONS, SOLVER

# Prescient accepts no shorter commitment with a five-point dispatch.
SIMULATION = {
    "input_format": "rts-gmlc",
    "num_days": 1,
    "ruc_horizon": 28,
    "deterministic_ruc_solver": SOLVER,
    "deterministic_ruc_solver_options": GAP_OPTIONS,
    "day_ahead_pricing": "LMP",
    "sced_solver": SOLVER,
    "sced_frequency_minutes": 5,
    "sced_horizon": 5,
    "simulate_out_of_sample": True,
    "compute_market_settlements": True,
    "disable_stackgraphs": True,
}


def time_egret(file: Path) -> dict[str, float]:
    """Building and solving the model. Imports and reading the file are off the clock, as they are for Pass 1A."""
    from egret.models.unit_commitment import solve_unit_commitment
    from egret.parsers.pglib_uc_parser import create_ModelData

    instance = create_ModelData(str(file))
    started = time.perf_counter()
    result = solve_unit_commitment(instance, SOLVER, solver_options=GAP_OPTIONS, solver_tee=False)
    return {"seconds": time.perf_counter() - started, "cost": result.data["system"]["total_cost"]}


def time_prescient(data: Path, day: date) -> dict[str, float]:
    """From importing Prescient to the end of its reports."""
    with tempfile.TemporaryDirectory() as scratch:
        source = _readable_copy(data.resolve(), Path(scratch))
        started = time.perf_counter()
        from prescient.simulator import Prescient, config

        config.prescient_solvers.append(SOLVER)
        places = {"data_path": str(source), "output_directory": f"{scratch}/reports"}
        Prescient().simulate(start_date=day.strftime("%m-%d-%Y"), **places, **SIMULATION)
        return {"seconds": time.perf_counter() - started}


def _readable_copy(data: Path, scratch: Path) -> Path:
    """RTS-GMLC points to some series in the wrong letter case, so the copy points to the files as they are named."""
    series = scratch / "timeseries_data_files"
    series.symlink_to(data / series.name)
    source = scratch / "SourceData"
    source.mkdir()
    for table in (data / source.name).glob("*.csv"):
        shutil.copyfile(table, source / table.name)
    named = [f"../{path.relative_to(data).as_posix()}" for path in (data / series.name).rglob("*.csv")]
    spelling, pointers = {name.lower(): name for name in named}, source / "timeseries_pointers.csv"
    rows = [[spelling.get(cell.lower(), cell) for cell in row.split(",")] for row in pointers.read_text().splitlines()]
    pointers.write_text("".join(",".join(row) + "\n" for row in rows))
    return source


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("peer", choices=["egret", "prescient"])
    parser.add_argument("source", type=Path)
    parser.add_argument("day", type=date.fromisoformat, nargs="?", default=date(2020, 7, 15))
    options = parser.parse_args()
    logging.getLogger("pyomo.core").setLevel(logging.ERROR)
    figures = time_egret(options.source) if options.peer == "egret" else time_prescient(options.source, options.day)
    print("\n" + json.dumps(figures | {"highs": version("highspy")}))
