from datetime import UTC, date, datetime, timedelta

import polars as pl
import pytest

from lbmp.cases.summary import check_case
from lbmp.errors import InputError
from lbmp.files.stamps import parse_stamp

STARTS = "interval_start,lse,zone,mw\n"
SPANS = "interval_start,interval_end,lse,zone,mw\n"
AUTUMN_HOURS = [0, 1, *range(1, 24)]
AUTUMN_MIDNIGHT = datetime(2026, 11, 1, 4, tzinfo=UTC)


def hourly(day, hours, lse="CITY"):
    return "".join(f"{day} {hour:02}:00,{lse},EAST,{at}\n" for at, hour in enumerate(hours))


def hours_after(rows, origin):
    return [
        ((start - origin) / timedelta(hours=1), (end - origin) / timedelta(hours=1))
        for start, end in rows.select("interval_start", "interval_end").rows()
    ]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("2026-07-15T14:05", datetime(2026, 7, 15, 14, 5)),
        ("7/15/26 2:05 pm", datetime(2026, 7, 15, 14, 5)),
        ("07/15/2026 12:00:00 AM", datetime(2026, 7, 15)),
        ("2026-07-15 24:00", datetime(2026, 7, 16)),
        ("36526.5", datetime(2000, 1, 1, 12)),
        ("2026-07-15 14:00-04:00", datetime(2026, 7, 15, 18, tzinfo=UTC)),
        ("2026-07-15 14:00+0530", datetime(2026, 7, 15, 8, 30, tzinfo=UTC)),
        ("15/07/2026", None),
        ("2026-07-15 24:05", None),
    ],
)
def test_times_are_read_as_people_type_them(typed, meant):
    assert parse_stamp(typed) == meant


@pytest.mark.parametrize("form", ["starts", "ends", "newest first"])
def test_file_order_tells_the_repeated_hours_apart(small_case, form):
    lines = hourly("2026-11-01", AUTUMN_HOURS).splitlines(keepends=True)
    spans = [f"2026-11-01 {h}:00,2026-11-01 {h + 1}:00,CITY,EAST,{at}\n" for at, h in enumerate(AUTUMN_HOURS)]
    content = {"starts": [STARTS, *lines], "ends": [SPANS, *spans], "newest first": [STARTS, *lines[::-1]]}[form]
    rows = small_case.write(load_bids="".join(content)).read("2026-11-01").tables["load_bids"]
    assert hours_after(rows.sort("mw"), AUTUMN_MIDNIGHT) == [(hour, hour + 1) for hour in range(25)]


@pytest.mark.parametrize(
    ("steps", "hours"),
    [([100, 300, 100, 300], [1, 1, 2, 2]), ([100, 100, 300, 300], [1, 2, 1, 2]), ([100, 300, 150, 300], [1, 1, 2, 2])],
)
def test_steps_of_one_curve_stay_in_one_repeated_hour(small_case, steps, hours):
    rows = [(0, 100), (0, 300), *((1, step) for step in steps), (2, 100), (2, 300)]
    offers = "resource,interval_start,up_to_mw,price\n" + "".join(f"GEN,2026-11-01 {h}:00,{mw},20\n" for h, mw in rows)
    read = small_case.write(offers=offers).read("2026-11-01").tables["offers"]
    assert [start for start, _ in hours_after(read, AUTUMN_MIDNIGHT)] == [0, 0, *hours, 3, 3]


def test_the_spring_day_has_23_hours_and_no_two_o_clock(small_case):
    small_case.write(load_bids=STARTS + hourly("2026-03-08", [0, 1, *range(3, 24)]))
    rows = small_case.read("2026-03-08").tables["load_bids"]
    assert hours_after(rows, datetime(2026, 3, 8, 5, tzinfo=UTC)) == [(hour, hour + 1) for hour in range(23)]
    (problem,) = small_case.write(load_bids=STARTS + hourly("2026-03-08", range(24))).problems("2026-03-08")
    assert problem.startswith("load_bids.csv, row 4: interval_start 2026-03-08 02:00 does not exist")


def test_daily_rows_follow_the_clock(small_case):
    small_case.write(load_bids=STARTS + "".join(f"2026-{day},CITY,EAST,1\n" for day in ("10-31", "11-01", "11-02")))
    assert hours_after(small_case.read("2026-11-01").tables["load_bids"], AUTUMN_MIDNIGHT) == [(0, 25)]


@pytest.mark.parametrize(
    ("hours", "expected"),
    [
        ([*range(5), *range(6, 24)], "row 7: gap from 2026-07-15 05:00 EDT to 2026-07-15 06:00 EDT"),
        (range(1, 24), "row 2: gap from 2026-07-15 00:00 EDT to 2026-07-15 01:00 EDT"),
        (range(23), "row 24: gap from 2026-07-15 23:00 EDT to 2026-07-16 00:00 EDT"),
        ([*range(24), 5], "row 26: overlap at 2026-07-15 05:00 EDT"),
        ([0], "row 2: interval_end is needed"),
    ],
)
def test_gaps_and_overlaps_are_refused_with_their_time(small_case, hours, expected):
    (problem,) = small_case.write(load_bids=STARTS + hourly("2026-07-15", hours)).problems()
    assert problem.startswith(f"load_bids.csv, {expected}")
    with pytest.raises(InputError, match=expected):
        check_case(small_case.folder)


def test_a_series_may_not_skip_a_whole_day(small_case):
    town = hourly("2026-07-14", range(24), "TOWN") + hourly("2026-07-16", range(24), "TOWN")
    (problem,) = small_case.write(load_bids=STARTS + hourly("2026-07-15", range(24)) + town).problems()
    assert "gap over all of 2026-07-15 in the rows for lse 'TOWN'" in problem


def test_a_day_outside_the_case_is_refused(small_case):
    (problem,) = small_case.problems("2027-03-01")
    assert "2027-03-01, so the case does not cover it" in problem
    assert len(check_case(small_case.folder).days) == 365


def test_priced_bids_may_overlap_and_leave_holes(small_case):
    bids = "2026-07-15,2026-07-16,CITY,EAST,9,\n" + "2026-07-15 3:00,2026-07-15 4:00,CITY,EAST,5,40\n" * 2
    small_case.write(load_bids=SPANS.replace("mw", "mw,price") + bids)
    assert small_case.read().tables["load_bids"]["price"].to_list() == [None, 40, 40]


def test_actual_load_is_needed_only_as_far_as_real_time_runs(small_case):
    small_case.write(load_actual=STARTS + hourly("2026-07-15", range(12)))
    noon = datetime(2026, 7, 15, 16, tzinfo=UTC)
    assert small_case.read(until=noon).tables["load_actual"].height == 12
    assert small_case.read("2026-07-16", market="DA").tables["load_actual"].is_empty()
    assert "12:00 EDT to 2026-07-15 12:05 EDT" in small_case.problems(until=noon + timedelta(minutes=5))[0]
    assert "no RT load for 2026-07-16" in small_case.problems("2026-07-16")[0]


def test_a_wind_forecast_must_cover_the_day_but_a_derate_need_not(small_case):
    small_case.write(availability="interval_start,interval_end,resource,mw\n2026-07-15,2026-07-15 12:00,GEN,50\n")
    assert small_case.read().tables["availability"].height == 1
    (problem,) = small_case.write(resources="resource,bus,kind,min_mw,max_mw\nGEN,A,wind,0,300\n").problems()
    assert problem.startswith("availability.csv, row 2: gap from 2026-07-15 12:00 EDT")


@pytest.mark.parametrize("with_ends", [True, False])
def test_parquet_gives_the_day_and_its_look_ahead_with_their_rows(small_case, with_ends):
    starts = [datetime(2026, 7, 14, 4, tzinfo=UTC) + timedelta(hours=hour) for hour in range(72)]
    rows = pl.DataFrame({"interval_start": starts, "lse": "CITY", "zone": "EAST", "mw": 1})
    ends = {"interval_end": pl.col("interval_start") + timedelta(hours=1)} if with_ends else {}
    rows.with_columns(**ends).write_parquet(small_case.folder / "load_bids.parquet")
    small_case.write(load_bids=None, toml=(small_case.folder / "case.toml").read_text() + "look_ahead_hours = 6")
    assert small_case.read().tables["load_bids"]["source_row"].to_list() == list(range(25, 55))
    assert check_case(small_case.folder).days == tuple(date(2026, 7, day) for day in (14, 15, 16))
