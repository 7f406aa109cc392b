import random
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from postings_files import DAY_AHEAD, HEADER, REAL_TIME, row, times, write

from lbmp import InputError
from lbmp.files.writer import write_table
from lbmp.postings import sources
from lbmp.postings.parsing import read_postings

AUTUMN, SPRING = "11/03/2024", "03/10/2024"
RESERVES = (
    "Time Stamp,Time Zone,Name,PTID,10 Min Spinning Reserve ($/MWHr),10 Min Non-Synchronous Reserve ($/MWHr),"
    "30 Min Operating Reserve ($/MWHr),NYCA Regulation Capacity ($/MWHr)"
)


def read(path, warnings=None, **options):
    [posting] = read_postings([path], ([] if warnings is None else warnings).append, **options)
    return posting.rows


def seconds(rows):
    return (rows["interval_end"] - rows["interval_start"]).dt.total_seconds().to_list()


def test_congestion_takes_the_tariffs_sign_and_energy_is_the_remainder(tmp_path):
    rows = read(write(tmp_path, DAY_AHEAD, [row("00:00", 22.29, losses=0.57, congestion=-12.29)]))
    assert rows.select("energy", "losses", "congestion").row(0) == tuple(map(Decimal, ("9.43", "0.57", "12.29")))
    assert rows.select("market", "location_kind", "source_row").row(0) == ("DA", "zone", 2)


def test_a_real_time_stamp_ends_its_interval(tmp_path):
    rows = read(write(tmp_path, "renamed.csv", map(row, ["00:04:59", "00:05:00", "00:20:00", "00:25:00"])))
    assert rows["interval_start"][0] == datetime(2024, 7, 15, 4, tzinfo=UTC)
    assert seconds(rows) == [299, 1, 900, 300]


def test_row_order_separates_the_autumn_hours_even_at_equal_prices(tmp_path):
    hours = [row(time, day=AUTUMN) for time in ("00:00", "01:00", "01:00", "02:00")]
    assert read(write(tmp_path, "damlbmp.csv", hours * 2))["interval_start"].dt.hour().to_list() == [4, 5, 6, 7]
    stamps = [*times("00:05", "01:55"), *times("01:00", "02:00")]
    assert seconds(read(write(tmp_path, "realtime.csv", (row(time, day=AUTUMN) for time in stamps)))) == [300] * 36


def test_the_spring_hour_is_no_gap(tmp_path):
    stamps = [*times("00:05", "01:55"), "03:00:00"]
    assert seconds(read(write(tmp_path, "realtime.csv", (row(time, day=SPRING) for time in stamps)))) == [300] * 24


@pytest.mark.parametrize(("last_dispatch", "kept"), [("00:30", 6), ("00:35", 7)])
def test_an_unfinished_days_look_ahead_is_left_out(tmp_path, last_dispatch, kept):
    warnings, stamps = [], [*times("00:05", last_dispatch), *times("00:45", "02:00", 15)]
    assert seconds(read(write(tmp_path, REAL_TIME, map(row, stamps)), warnings)) == [300] * kept
    assert "look-ahead" in warnings[0]


@pytest.mark.parametrize(("last_dispatch", "kept"), [("23:45", 285 + 1), ("23:00", 276)])
def test_one_long_interval_may_end_a_day_but_a_run_of_them_looks_ahead(tmp_path, last_dispatch, kept):
    stamps = [*times("00:05", last_dispatch), *times(last_dispatch, "23:45", 15)[1:]]
    assert read(write(tmp_path, REAL_TIME, [*map(row, stamps), row("00:00:00", day="07/16/2024")])).height == kept


@pytest.mark.parametrize("header", [None, HEADER[:-4] + '"', HEADER.upper().replace('"', " "), f"Prices\n\n{HEADER}"])
def test_headers_may_be_absent_cut_off_or_retyped(tmp_path, header):
    assert read(write(tmp_path, DAY_AHEAD, [row("00:00")], header))["congestion"].to_list() == [4]


def test_files_saved_by_a_spreadsheet_read_the_same(tmp_path):
    text = HEADER.replace(",", ";") + "\r7/15/24 0:00;N.Y.C.;61761;1.175,00;(12,50);0\r;;;;;\r"
    (tmp_path / DAY_AHEAD).write_text(text, "utf-16")
    cells = [[45488, "N.Y.C.", 61761, 1175.0, -12.5, 0]]
    write_table(tmp_path / "damlbmp.xlsx", HEADER.replace('"', "").split(","), cells)
    for name in (DAY_AHEAD, "damlbmp.xlsx"):
        found = read(tmp_path / name).select("day", "location", "lbmp", "losses").rows()
        assert found == [(date(2024, 7, 15), "N.Y.C.", 1175, Decimal("-12.5"))]


def test_a_point_between_semicolons_is_decimal_only_if_another_number_shows_it(tmp_path):
    def loads(*typed):
        rows = [f"07/15/2024 0{hour}:00;WEST;61752;{mw}" for hour, mw in enumerate(typed)]
        return read(write(tmp_path, "palIntegrated.csv", rows, "Time Stamp;Name;PTID;Integrated Load"))["mw"].to_list()

    assert loads("1.175", "980,5") == [1175, 980.5]
    assert loads("1.175", "980.5") == [1.175, 980.5]
    with pytest.raises(InputError, match=r"row 2: Integrated Load '1\.175' is ambiguous"):
        loads("1.175", "980")


def test_exports_may_state_kinds_clocks_and_guarded_names(tmp_path):
    rows = [row("01:00", day=AUTUMN, name="'=A", ptid="") + f",{kind},CST" for kind in ("bus", "proxy")]
    path = write(tmp_path, "damlbmp.csv", rows, HEADER + ",Location Kind,Time Zone")
    found = read(path, timezone="America/Chicago").select("location_kind", "location", "ptid", "interval_start")
    assert found.rows() == [(kind, "=A", None, datetime(2024, 11, 3, 7, tzinfo=UTC)) for kind in ("bus", "proxy")]
    with pytest.raises(InputError, match="give --timezone"):
        read(path)


def test_hourly_prices_of_unknown_market_are_refused_until_it_is_given(tmp_path):
    path = write(tmp_path, "prices.csv", [row("00:00")])
    with pytest.raises(InputError, match="--market"):
        read(path)
    assert read(path, market="DA")["market"].to_list() == ["DA"]


def test_ancillary_prices_and_loads_are_told_by_their_headers(tmp_path):
    reserves = read(write(tmp_path, "a.csv", ["07/15/2024 00:05:00,EDT,WEST,61752,4,3,2,9"], RESERVES))
    prices = dict(reserves.filter(market="RT").select("product", "price").rows())
    assert prices == {"spin_10": 4, "nonsync_10": 3, "reserve_30": 2, "regulation": 9}
    readings = ["07/15/2024 00:00:00,EDT,WEST,61752,1500.5", "07/15/2024 00:02:00,EDT,WEST,61752,"]
    loads = read(write(tmp_path, "b.csv", readings, "Time Stamp,Time Zone,Name,PTID,Load"))
    assert (loads["mw"].to_list(), seconds(loads)) == ([1500.5, None], [120, 300])


NORTH = {"name": "NORTH", "ptid": 61755}
REFUSALS = {
    "row 3: a gap: nothing from 2024-07-15 01:00 EDT": (DAY_AHEAD, [row("00:00"), row("02:00")]),
    "row 3: a gap: no stamp between 2024-07-15 00:05": (REAL_TIME, [row("00:05"), row("00:20:01")]),
    "NORTH has no row for 2024-07-15 00:00": (REAL_TIME, [row("00:05"), row("00:10"), row("00:10", **NORTH)]),
    "row 3: an overlap: WEST at 2024-07-15 00:00": (DAY_AHEAD, [row("00:00"), row("00:00", 31)]),
    "row 2: LBMP 'NaN' is not a finite": (DAY_AHEAD, [row("00:00", "NaN")]),
    "row 2: LBMP 'inf' is not a finite": (DAY_AHEAD, [row("00:00", "inf")]),
    "row 2: LBMP is blank": (DAY_AHEAD, [row("00:00", "")]),
    "not in whole cents": (DAY_AHEAD, [row("00:00", 1.234)]),
    "row 2: more cells": (DAY_AHEAD, [row("00:00", "1,175.00")]),
    "row 3: the row is cut short": (DAY_AHEAD, [row("00:00"), row("01:00")[:-5]]),
    "a duplicate name: WEST": (DAY_AHEAD, [row("00:00"), row("01:00", ptid=1)]),
    "not on the hour": (DAY_AHEAD, [row("00:05")]),
    "the clocks skip it": ("damlbmp.csv", [row("02:00", day=SPRING)]),
    "out of time order": ("damlbmp.csv", [row(time, day=AUTUMN) for time in ("02:00", "01:00", "01:00", "00:00")]),
    "day and month": ("20240701damlbmp_zone.csv", [row("00:00", day="01/07/2024")]),
    "advisory": ("20240715rtc_zone.csv", [row("00:15")]),
    "no rows": (DAY_AHEAD, []),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, cause):
    name, rows = REFUSALS[cause]
    with pytest.raises(InputError, match=f"^{name}.*{cause}"):
        read(write(tmp_path, name, rows))


def test_a_misspelt_column_is_not_ignored(tmp_path):
    with pytest.raises(InputError, match="did you mean 'Time Zone'"):
        read(write(tmp_path, DAY_AHEAD, [row("00:00") + ",EDT"], HEADER + ",Time Zonne"))


def zipped(folder, member=DAY_AHEAD):
    with zipfile.ZipFile(folder / "month.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member, "\n".join([HEADER, *map(row, times("00:00", "23:00", 60))]))
    return folder / "month.zip"


def test_a_zip_is_read_whatever_its_members_paths_and_refused_if_truncated(tmp_path):
    path = zipped(tmp_path, f"../{DAY_AHEAD}")
    assert set(read(path)["source_file"]) == {f"month.zip/../{DAY_AHEAD}"}
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match=r"month\.zip: the zip is truncated"):
        read(path)


@pytest.mark.parametrize("limit", ["MOST_FILE_BYTES", "MOST_UNZIPPED_BYTES", "MOST_MEMBERS"])
def test_a_zip_beyond_a_limit_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(sources, limit, 0)
    with pytest.raises(InputError, match="the limit"):
        read(zipped(tmp_path))


def test_a_zip_that_cannot_be_unpacked_in_bounded_memory_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "month.zip", "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr(DAY_AHEAD, row("00:00"))
    with pytest.raises(InputError, match="unpack it first"):
        read(tmp_path / "month.zip")


def mutated(data, draw):
    at = draw.randrange(len(data))
    noise = draw.choice(
        [b"", b",", b'"', b"\n", b"9", b"-", b"{", b"e99", b"NaN", draw.randbytes(2), data[at - 40 : at]]
    )
    return data[:at] + noise + data[at + draw.choice([0, 1, 1, 9, len(data)]) :]


@pytest.mark.parametrize("kind", ["prices", "reserves", "zip"])
def test_a_mutated_file_gives_whole_intervals_or_a_refusal(tmp_path, kind):
    path = {
        "prices": lambda: write(tmp_path, REAL_TIME, map(row, times("00:05", "00:30"))),
        "reserves": lambda: write(tmp_path, "damasp.csv", [f"{AUTUMN} 01:00,EST,WEST,61752,4,3,2,9"] * 3, RESERVES),
        "zip": lambda: zipped(tmp_path),
    }[kind]()
    clean, draw, refusals = path.read_bytes(), random.Random(6), []
    for _ in range(50):
        path.write_bytes(mutated(clean, draw))
        try:
            assert all(0 < each <= 3600 for each in seconds(read(path)))
        except InputError as error:
            refusals.append(str(error))
    assert refusals
    assert all(each.startswith(path.name) for each in refusals)
