"""Write one RTS-GMLC day as a case several times its size.

python benchmarks/tiled_rts.py RTS_DATA CASE --tiles 10 [--day 2020-07-15] [--seed 0]

Each tile has its own zones and costs, and three ties to the next. System-wide reserves grow with the tiles.
"""

import argparse
import tempfile
import tomllib
from pathlib import Path

import numpy as np
import polars as pl

import lbmp
from lbmp.importers.case_writer import write_case

NAMES = ("bus", "from_bus", "to_bus", "zone", "region", "branch", "line", "resource", "lse", "requirement")
COSTS = {"offers": ("price",), "resources": ("startup_cost", "min_gen_cost"), "startup_costs": ("cost",)}
COST_JITTER = 0.05
TIES = (("121", "318"), ("223", "113"), ("315", "216"))
TIE = {"r_pu": 0.01, "x_pu": 0.08, "limit_mw": 500.0, "emergency_limit_mw": 600.0}


def write_tiled_rts(source: Path, case: Path, tiles: int, day: str, seed: int = 0) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        lbmp.import_rts_gmlc(source, scratch, day=day)
        settings = tomllib.loads(Path(scratch, "case.toml").read_text())
        one = {path.stem: pl.read_csv(path, infer_schema_length=None) for path in Path(scratch).glob("*.csv")}
        one |= {path.stem: pl.read_parquet(path) for path in Path(scratch).glob("*.parquet")}
    draw, requirements = np.random.default_rng(seed), one["reserve_requirements"]
    one["reserve_requirements"] = requirements.filter(pl.col("region").is_not_null())
    copies = [_tile(one, number, draw) for number in range(tiles)]
    parts = {name: [copy[name] for copy in copies] for name in one}
    parts["reserve_requirements"].append(
        requirements.filter(pl.col("region").is_null()).with_columns(pl.col("mw") * tiles)
    )
    parts["branches"] += [
        pl.DataFrame({"branch": f"T{n}_TIE_{start}", "from_bus": f"T{n - 1}_{start}", "to_bus": f"T{n}_{end}", **TIE})
        for n in range(1, tiles)
        for start, end in TIES
    ]
    settings |= {"name": f"RTS-GMLC x {tiles}", "reference_bus": f"T{tiles // 2}_{settings['reference_bus']}"}
    write_case(case, settings, {name: pl.concat(frames, how="diagonal_relaxed") for name, frames in parts.items()})


def _tile(tables: dict[str, pl.DataFrame], number: int, draw: np.random.Generator) -> dict[str, pl.DataFrame]:
    """All of a plant's costs move by one factor, so its curves still rise and its sister units stay alike."""
    buses = tables["buses"]["bus"]
    by_bus = dict(zip(buses, draw.uniform(1 - COST_JITTER, 1 + COST_JITTER, len(buses)), strict=True))
    by_resource = {name: float(by_bus[bus]) for name, bus in tables["resources"].select("resource", "bus").iter_rows()}
    factor = pl.col("resource").replace_strict(by_resource)
    return {
        name: table.with_columns((pl.col(cost) * factor).round(2) for cost in COSTS.get(name, ())).with_columns(
            (f"T{number}_" + pl.col(column).cast(pl.String)).alias(column) for column in NAMES if column in table
        )
        for name, table in tables.items()
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, help="RTS-GMLC's RTS_Data folder")
    parser.add_argument("case", type=Path)
    parser.add_argument("--tiles", type=int, required=True)
    parser.add_argument("--day", default="2020-07-15")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if options.tiles < 1:
        parser.error("--tiles must be at least 1")
    write_tiled_rts(options.data, options.case, options.tiles, options.day, options.seed)
