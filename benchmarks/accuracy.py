"""Run July 2019 on the public New York model, and print the tables of docs/accuracy.md.

python benchmarks/accuracy.py NYGRID NYISO WORK [--neighbour-prices] [--market DA]

NYISO is a folder with that month's zonalBidLoad, isolf, pal, damlbmp_zone and realtime_zone zips. The case and the
stores are kept in WORK, so a run that was stopped carries on.
"""

import argparse
import os
import sys
from datetime import date
from pathlib import Path

import polars as pl
from results import Row, markdown

import lbmp
from lbmp.market.tariffs.new_york import ZONE_PTIDS

FIRST, LAST_FITTED, LAST = date(2019, 7, 1), date(2019, 7, 7), date(2019, 7, 31)
FITTED, HELD_OUT = "1-7 July", "8-31 July"
COMPONENTS = ("lbmp", "energy", "losses", "congestion")
KEY = ("market", "location", "interval_start")
HOURLY = "FROM hourly_prices WHERE location_kind = 'zone'"


def hourly_prices(store: Path) -> pl.DataFrame:
    prices = lbmp.query(HOURLY, store=store).filter(pl.col("location").is_in(list(ZONE_PTIDS)))
    return prices.select("day", *KEY, pl.col(COMPONENTS).cast(pl.Float64))


def errors(table: str, pairs: pl.DataFrame, by: dict[str, str]) -> list[Row]:
    """`pairs` has `ours` and `posted`; `by` maps its other columns to headings."""
    miss = pl.col("ours") - pl.col("posted")
    groups = pairs.group_by(list(by), maintain_order=True).agg(
        pl.col("posted").mean().alias("Posted mean"),
        miss.abs().mean().alias("Mean absolute error"),
        miss.mean().alias("Bias"),
        pl.corr("ours", "posted").alias("Correlation"),
    )
    return [
        Row(table, {name: cell if isinstance(cell, str) else f"{cell:.2f}" for name, cell in row.items()})
        for row in groups.rename(by).iter_rows(named=True)
    ]


def tables(ours: pl.DataFrame, posted: pl.DataFrame) -> list[Row]:
    def long(prices: pl.DataFrame, name: str) -> pl.DataFrame:
        return prices.unpivot(COMPONENTS, index=["day", *KEY], variable_name="component", value_name=name)

    days = pl.when(pl.col("day") <= LAST_FITTED).then(pl.lit(FITTED)).otherwise(pl.lit(HELD_OUT))
    pairs = long(ours, "ours").join(long(posted, "posted"), ["day", *KEY, "component"]).with_columns(days=days)
    pairs = pairs.sort(
        "market", "days", pl.col("component").cast(pl.Enum(COMPONENTS)), pl.col("location").replace_strict(ZONE_PTIDS)
    )
    whole = pairs.filter(component="lbmp")
    month = pl.concat([whole, whole.with_columns(days=pl.lit("All July"))]).sort("market", maintain_order=True)
    return [
        *errors("By market", month, {"market": "Market", "days": "Days"}),
        *errors(
            f"By component, {HELD_OUT}", pairs.filter(days=HELD_OUT), {"market": "Market", "component": "Component"}
        ),
        *errors(f"By zone, {HELD_OUT}", whole.filter(days=HELD_OUT), {"market": "Market", "location": "Zone"}),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("nygrid", "nyiso", "work"):
        parser.add_argument(name, type=Path, metavar=name.upper())
    parser.add_argument("--neighbour-prices", action="store_true", help="trade at the external zones' posted prices")
    parser.add_argument("--market", choices=["DA"], help="leave out real time")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    options = parser.parse_args()
    variant = options.work / ("neighbour-prices" if options.neighbour_prices else "real-imports")
    case, store, answers = variant / "case", variant / "store", options.work / "posted"
    lbmp.import_nygrid(options.nygrid, case, nyiso=options.nyiso, neighbour_prices=options.neighbour_prices)
    lbmp.import_nyiso(
        [options.nyiso / f"20190701{kind}_zone_csv.zip" for kind in ("damlbmp", "realtime")], store=answers
    )
    run = lbmp.backfill(
        *(case, FIRST, LAST),
        store=store,
        workers=options.workers,
        independent=True,
        market=options.market,
        progress=lambda line: print(line, file=sys.stderr),
    )
    if run.failed:
        sys.exit(f"Some days failed; see lbmp status --store {store}")
    print(*markdown(tables(hourly_prices(store), hourly_prices(answers))), sep="\n")


if __name__ == "__main__":
    main()
