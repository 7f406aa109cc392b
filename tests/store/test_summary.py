from datetime import date
from decimal import Decimal

from postings_files import DAY_AHEAD, row, write

import lbmp
from lbmp.sql import read_sql
from lbmp.store.query import open_one_day
from lbmp.store.summary import summarise

DAY = date(2024, 7, 15)


def test_a_mean_of_half_a_cent_rounds_away_from_zero(tmp_path):
    """Each zone has two hours a cent apart. In binary, many of the means fall just short of the half."""
    cents, store = range(1000, 1040), tmp_path / "store"
    rows = [
        row(f"0{hour}:00", (each + hour) / 100, name=f"Z{each}", ptid=each, losses=-(each + hour) / 100)
        for hour in (0, 1)
        for each in cents
    ]
    lbmp.import_nyiso(write(tmp_path, DAY_AHEAD, rows), store=store)
    means = [(price.mean, price.mean_losses) for price in summarise(store, DAY).zone_prices]
    assert means == [((each + 1) / 100, -(each + 1) / 100) for each in cents]
    with open_one_day(store, DAY) as connection:
        posted = connection.sql(read_sql("summary/posted_zones")).pl()
    assert posted["mean"].to_list() == [Decimal(each + 1) / 100 for each in cents]
