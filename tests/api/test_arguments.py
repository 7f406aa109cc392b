"""A caller's mistake is an InputError, and is found before any flow starts."""

import pytest
from postings_files import DAY_AHEAD, row, write

import lbmp

DAY = "2026-07-15"


@pytest.mark.parametrize(
    "call",
    [
        lambda **options: lbmp.run("case", DAY, **options),
        lambda **options: lbmp.dry_run("case", DAY, **options),
        lambda **options: lbmp.backfill("case", DAY, DAY, **options),
        lambda **options: lbmp.import_nyiso("prices.csv", **options),
        lambda **options: lbmp.explain("WEST", at=f"{DAY} 10:00", **options),
    ],
)
def test_every_function_words_a_bad_market_alike(call, tmp_path):
    with pytest.raises(lbmp.InputError, match=r"^'HAM' is not a market; use DA or RT$"):
        call(market="HAM", store=tmp_path)


@pytest.mark.parametrize("day", ["9999-12-31", "0001-01-01", "0220-01-01"])
def test_a_day_that_no_case_can_hold_is_refused(day, tmp_path):
    for call in (lbmp.status, lambda day: lbmp.check(tmp_path, day)):
        with pytest.raises(lbmp.InputError, match=f"{day} is outside the years 1900 to 2200"):
            call(day)


def test_a_range_may_run_to_the_last_date_there_is(tmp_path):
    lbmp.import_nyiso(write(tmp_path, DAY_AHEAD, [row("00:00")]), store=tmp_path / "store")
    found = lbmp.compare(tmp_path / "store", tmp_path / "store", first="0001-01-01", last="9999-12-31")
    assert found.prices.height == 1


def test_a_tilde_that_names_no_user_is_part_of_the_path():
    with pytest.raises(lbmp.InputError, match=r"^~\$case: no such folder"):
        lbmp.check("~$case")


@pytest.mark.parametrize("timezone", ["localtime", "Factory", "New York"])
def test_postings_need_a_real_time_zone(timezone, tmp_path):
    with pytest.raises(lbmp.InputError, match="is not a time zone"):
        lbmp.import_nyiso(write(tmp_path, DAY_AHEAD, [row("00:00")]), store=tmp_path / "store", timezone=timezone)
