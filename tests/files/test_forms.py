"""Numbers, times, headers, file names and settings as people type them."""

from datetime import UTC, datetime

import pytest

from lbmp.cases.case_toml import read_settings
from lbmp.files.stamps import parse_stamp

OFFERS = "resource,up_to_mw,price\n"
SEMICOLONS = OFFERS.replace(",", ";")
BRANCHES = "branch,from_bus,to_bus,r_pu,x_pu,limit_mw,tap\n"
TOML = 'name = "Châteauguay"\ntimezone = "America/New_York"\nreference_bus = "A"\n'


@pytest.mark.parametrize(
    "saved",
    [
        OFFERS + 'GEN,100,"-12,5"\nGEN,1175,20',
        SEMICOLONS + "GEN;100;( 12,50 $)\nGEN;1\u00a0175;20 $".replace(" $)", ")"),
        SEMICOLONS + "GEN;100;-12.5\nGEN;1,175;20",
        '"July" offers\n"resource" ,"up_to_mw" ,price\n"GEN" ,100,-$12.50\nGEN,1175,20\n',
        (OFFERS + "GEN,100,$(12.50),\r\r\nGEN,1175,20,").encode("utf-16-be"),
    ],
)
def test_each_way_of_writing_a_curve_gives_the_same_curve(small_case, saved):
    offers = small_case.write(offers=saved).read().tables["offers"]
    assert offers.select("resource", "up_to_mw", "price").rows() == [("GEN", 100, -12.5), ("GEN", 1175, 20)]


@pytest.mark.parametrize(
    ("table", "content", "expected"),
    [
        ("offers", SEMICOLONS + "GEN;1.175;20", "row 2: up_to_mw '1.175' is ambiguous"),
        ("offers", OFFERS + "GEN,300,2$0", "row 2: price '2$0' is not a finite number"),
        ("offers", OFFERS.encode() + "é,1,1\n".encode() + b"\xe9,1,1", "offers.csv, row 3: not UTF-8"),
        ("branches", BRANCHES + "AB,A,B,0,0.1,900,\nBA,B,A,0,0.1,1,175,", "row 3: more cells than the header"),
        ("branches", BRANCHES.replace("tap", "tpa"), "did you mean tap?"),
        ("branches", BRANCHES.replace("limit_mw", "MW limit"), "did you mean limit_mw?"),
        ("branches", BRANCHES + "#REF!,A,B,0,0.1,,", "row 2: branch '#REF!' is a spreadsheet's error"),
        ("load_bids", "interval_start,lse,zone,mw,Price ($/MWh)\n", "did you mean price?"),
        ("outages", "interval_start,interval_end,branch\n15/07/2026,2026-07-16,AB", "may have its day first"),
        ("buses", "bus,zone,load_weight,external\nA,WEST,0,yes\nB,EAST,1,", "buses.csv, row 2: bus 'A' is external"),
        ("toml", TOML + "offer_limit = true", "offer_limit = true: it must be a number"),
        ("toml", TOML + "Name = 'again'", "the key name appears twice"),
        ("toml", TOML + "tariff = \u201c2019\u201d", "(at line 4, column 10): 'tariff = \\u201c2019"),
    ],
)
def test_a_form_that_could_be_misread_is_refused_with_the_reason(small_case, table, content, expected):
    (problem,) = small_case.write(**{table: content}).problems()
    assert expected in problem


@pytest.mark.parametrize("name", ["outtages.xls", "outages.csv.gz", "outages.csv.txt", "outages"])
def test_a_table_that_cannot_be_read_under_its_name_is_refused(small_case, name):
    (small_case.folder / name).write_text("x")
    (problem,) = small_case.problems()
    assert problem.startswith(f"{name}: this looks like the outages table")


def test_what_is_left_unread_or_looks_cut_short_gets_a_warning(small_case):
    (small_case.folder / "market.ods").write_text("x")
    small_case.write(branches=BRANCHES.replace("limit_mw", "") + "AB,A,B,0,0.1,900,\nBA,B,A,0,0.1")
    assert [warning.split(";")[0] for warning in small_case.read().warnings] == [
        "market.ods: not read",
        "branches.csv, row 3: the last row lacks cells",
        "branches.csv, row 2: column 6 has no name, so is not read",
    ]


@pytest.mark.parametrize(("encoding", "ending"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_settings_read_the_same_however_they_were_saved(small_case, encoding, ending):
    typed = TOML.replace("timezone", "TimeZone").replace('"A"', '" A "').replace("\n", ending)
    small_case.write(toml=None)
    (small_case.folder / "Case .TOML").write_bytes(typed.encode(encoding))
    settings = read_settings(small_case.folder)
    assert (settings.name, settings.timezone, settings.reference_bus) == ("Châteauguay", "America/New_York", "A")


def test_the_suffix_that_notepad_adds_is_pointed_out(small_case):
    (small_case.folder / "case.toml").rename(small_case.folder / "case.toml.txt")
    assert small_case.problems()[0].endswith("rename 'case.toml.txt'")


@pytest.mark.parametrize(
    "typed", ["15-Jul-26 14:00", "July 15, 2026 2 PM", "7/15/2026, 2:00\u202fPM", "20260715T140000"]
)
def test_a_time_may_name_its_month_or_leave_out_its_marks(typed):
    assert parse_stamp(typed) == datetime(2026, 7, 15, 14)


def test_an_offset_may_follow_utc():
    assert parse_stamp("2026-07-15 14:00 UTC-04:00") == datetime(2026, 7, 15, 18, tzinfo=UTC)
