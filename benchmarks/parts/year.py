"""Commands on a store of a year's days, against a store of one day."""

import shutil
from argparse import Namespace
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import duckdb
import polars as pl
from measuring import LBMP, Measurement, measure
from results import Row

import lbmp
from lbmp.importers.case_writer import write_case
from lbmp.importers.research import hours

DAY = date(2021, 12, 31)
ZONES = [f"ZONE_{number}" for number in range(11)]
MEANS = "SELECT market, location, avg(lbmp) FROM posted_prices {} GROUP BY ALL"
ONE_DAY = {
    "`status`": ["status"],
    "`status --day`": ["status", "--day", DAY],
    "`explain`": ["explain", ZONES[0], "--market", "RT", "--at", f"{DAY} 12:00"],
    "One day's mean prices, with `--day`": ["sql", MEANS.format(""), "--day", DAY],
    "One day's mean prices, with `WHERE day =`": ["sql", MEANS.format(f"WHERE day = '{DAY}'")],
}
NOISE, WHOLE_YEAR_SECONDS = 0.2, 10
REPEATS, TIMEOUT = 3, 180
DATED_COLUMNS = """
    SELECT schema_name, table_name, list(column_name)
    FROM duckdb_columns() JOIN duckdb_tables() USING (schema_name, table_name)
    WHERE data_type IN ('DATE', 'TIMESTAMP WITH TIME ZONE') AND estimated_size > 0
    GROUP BY ALL
"""


def year(options: Namespace, scratch: Path) -> Iterator[Row]:
    one, many = scratch / "one", scratch / "many"
    _write_small_case(scratch / "case")
    if fault := measure([*LBMP, "run", scratch / "case", "--day", DAY, "--independent", "--store", one], 600).fault:
        raise RuntimeError(fault)
    many.mkdir()
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(partial(_copy_earlier, one / f"{DAY}.duckdb", many), range(options.store_days)))
    days = f"{options.store_days} days"
    for name, arguments in ONE_DAY.items():
        small, large = _best(arguments, one), _best(arguments, many)
        met = not (small.fault or large.fault) and large.seconds <= (1 + NOISE) * small.seconds
        cells = {"Command": name, "One day": str(small), days: str(large)}
        yield Row("A year in the store", cells, f"no longer, within {NOISE:.0%}", met)
    whole = _best(["sql", MEANS.format("")], many)
    prices = options.store_days * lbmp.query("SELECT count(*) FROM posted_prices", store=one).item()
    cells = {"Command": f"The means of all {prices:,} prices", days: str(whole)}
    met = not whole.fault and whole.seconds <= WHOLE_YEAR_SECONDS
    yield Row("A year in the store", cells, f"{WHOLE_YEAR_SECONDS} s", met)


def _best(arguments: Sequence[object], store: Path) -> Measurement:
    runs = [measure([*LBMP, *arguments, "--store", store], TIMEOUT)]
    while len(runs) < REPEATS and not runs[-1].fault:
        runs.append(measure([*LBMP, *arguments, "--store", store], TIMEOUT))
    return runs[-1] if runs[-1].fault else min(runs, key=lambda run: run.seconds)


def _write_small_case(case: Path) -> None:
    """A bus and a generator in each zone, in a row. It is in UTC, so that every copy of its day has 24 hours."""
    zones = pl.DataFrame({"zone": ZONES}).with_columns(bus="BUS_" + pl.col("zone"), resource="UNIT_" + pl.col("zone"))
    links = zones.select(branch="TO_" + pl.col("bus"), from_bus=pl.col("bus").shift(), to_bus="bus").drop_nulls()
    load = hours(DAY, 24).with_columns(mw=50.0 + pl.int_range(24)).join(zones.select("zone", lse="zone"), how="cross")
    tables = {
        "buses": zones.select("bus", "zone", load_weight=1),
        "branches": links.with_columns(r_pu=0.001, x_pu=0.01),
        "resources": zones.select("resource", "bus", kind=pl.lit("dispatchable"), min_mw=0, max_mw=100),
        "offers": zones.select("resource", up_to_mw=100, price=20 + 3 * pl.int_range(len(ZONES))),
        "load_bids": load,
    }
    write_case(case, {"name": "Eleven zones", "timezone": "UTC", "reference_bus": zones["bus"][0]}, tables)


def _copy_earlier(file: Path, store: Path, days: int) -> None:
    """The copy reads as that day's own file, though its hashes no longer verify."""
    copy = shutil.copyfile(file, store / f"{DAY - timedelta(days=days)}.duckdb")
    with duckdb.connect(copy, config={"threads": 1}) as connection:
        connection.execute("SET TimeZone = 'UTC'; BEGIN")
        for schema, table, columns in connection.execute(DATED_COLUMNS).fetchall():
            changes = ", ".join(f'"{column}" = "{column}" - to_days($days::INTEGER)' for column in columns)
            connection.execute(f'UPDATE "{schema}"."{table}" SET {changes}', {"days": days})
        connection.commit()
