"""RTS-GMLC's reserve products as New York's."""

from pathlib import Path

import polars as pl

from lbmp.importers.rts_gmlc.series import combine
from lbmp.importers.rts_gmlc.source import read_table
from lbmp.importers.rts_gmlc.units import RESOURCE, Fleet

# The source has no shortage prices. These are steps of New York's demand curves for the same products.
SHORTAGE_PRICES = {"regulation": 525.0, "spin_10": 775.0, "reserve_30": 100.0}
SOURCE_PREFIXES = {"regulation": "Reg_Up", "spin_10": "Spin_Up", "reserve_30": "Flex_Up"}


def read_products(root: Path) -> pl.DataFrame:
    text = ["Reserve Product", "Eligible Regions", "Eligible Device SubCategories"]
    return read_table(root, "reserves.csv", text, ["Timeframe (sec)"]).rename({"Reserve Product": "name"})


def reserve_offers(products: pl.DataFrame, fleet: Fleet) -> pl.DataFrame:
    """Each eligible thermal unit offers, at no cost, what it can ramp in the product's time frame."""
    frames = []
    for product, prefix in SOURCE_PREFIXES.items():
        terms = products.filter(pl.col("name").str.starts_with(prefix)).head(1)
        for categories, seconds in terms.select("Eligible Device SubCategories", "Timeframe (sec)").iter_rows():
            eligible = fleet.thermal.filter(pl.col("Category").is_in(categories.strip("()").split(",")))
            reach = pl.min_horizontal(pl.col("Ramp Rate MW/Min") * seconds / 60, pl.col("PMax MW") - pl.col("PMin MW"))
            frames.append(eligible.select(RESOURCE, product=pl.lit(product), max_mw=reach.round(3), price=0.0))
    return pl.concat(frames).sort("resource", "product")


def reserve_requirements(products: pl.DataFrame, series: pl.DataFrame) -> pl.DataFrame:
    name, mw = pl.col("name"), pl.col("mw")
    spin = series.filter(name.str.starts_with("Spin_Up"))
    # New York's regulation is one product, held in both directions.
    regulation = [
        combine(series.filter(name.str.starts_with("Reg_")), "Regulation", market, mw.max()) for market in ("DA", "RT")
    ]
    # Spinning reserve also counts towards a 30-minute requirement, whereas the source holds Flex_Up on top of it.
    thirty = combine(pl.concat([spin, series.filter(name="Flex_Up")]), "Flex_Up", "DA", mw.sum())
    areas = products.select("name", region="Eligible Regions")
    by_product = {
        "spin_10": spin.join(areas, on="name", how="left"),
        "regulation": pl.concat(regulation),
        "reserve_30": thirty,
    }
    frames = [
        frame.with_columns(product=pl.lit(product), price=SHORTAGE_PRICES[product])
        for product, frame in by_product.items()
    ]
    return pl.concat(frames, how="diagonal").rename({"name": "requirement"})
