import os
from datetime import UTC, datetime

import polars as pl
import pytest

from lbmp.files import size_limits, workbooks


@pytest.mark.parametrize(("name", "size_mb"), [("outages.csv", 500), ("outages.xlsx", 500), ("case.toml", 1)])
def test_a_file_beyond_the_size_limit_is_refused(small_case, name, size_mb):
    (small_case.folder / name).touch()
    os.truncate(small_case.folder / name, size_mb * 10**6 + 1)
    assert small_case.problems() == (f"{name}: larger than the limit of {size_mb} MB",)


def test_text_beyond_the_row_limit_is_refused(small_case):
    problems = small_case.write(outages="x\n" * 5_000_001).problems()
    assert problems == ("outages.csv: 5,000,001 rows are more than the limit of 5,000,000",)


def test_a_small_parquet_file_beyond_the_row_limit_is_refused(small_case):
    pl.select(branch=pl.repeat(True, 5_000_001)).write_parquet(small_case.folder / "contingencies.parquet")
    assert small_case.problems() == ("contingencies.parquet: 5,000,001 rows are more than the limit of 5,000,000",)


@pytest.mark.parametrize(
    ("suffix", "write", "module", "limit"),
    [
        ("parquet", pl.DataFrame.write_parquet, size_limits, "MOST_UNZIPPED_PARQUET_BYTES"),
        ("xlsx", pl.DataFrame.write_excel, workbooks, "MOST_TEXT_BYTES"),
    ],
)
def test_a_small_file_that_unzips_beyond_the_limit_is_refused(small_case, monkeypatch, suffix, write, module, limit):
    monkeypatch.setattr(module, limit, 10**6)
    write(pl.DataFrame({"branch": [str(at).zfill(30_000) for at in range(50)]}), small_case.folder / f"ties.{suffix}")
    assert small_case.problems() == (f"ties.{suffix}: unzips to more than the limit of 1 MB",)


@pytest.mark.parametrize("end", [datetime.max, datetime.max.replace(tzinfo=UTC)])
def test_a_parquet_time_beyond_the_calendar_is_refused(small_case, end):
    rows = pl.DataFrame({"interval_start": [datetime(2026, 7, 1, tzinfo=UTC)], "interval_end": [end], "branch": "AB"})
    rows.write_parquet(small_case.folder / "outages.parquet")
    assert small_case.problems() == ("outages.parquet, row 1: interval_end is outside the years 1900 to 2200",)
