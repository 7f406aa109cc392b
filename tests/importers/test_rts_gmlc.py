"""The importer, on a two-bus folder with the real one's layout and quirks, and on the real one where present."""

from datetime import UTC, date, datetime, timedelta

import polars as pl
import pytest
from public_data import DATA, needs

import lbmp
from lbmp.cases.snapshot import take_snapshot

REAL = DATA / "rts-gmlc"
DAY = date(2020, 1, 2)
MIDNIGHT = datetime(2020, 1, 2, 7, tzinfo=UTC)
SOURCE_DATA = {
    "bus.csv": "Bus ID,Bus Type,Area,MW Load\n101,Ref,1,30\n102,PQ,1,70\n",
    "branch.csv": "UID,From Bus,To Bus,R,X,Cont Rating,LTE Rating,Tr Ratio\nA1,101,102,0.003,0.014,175,193,0\n",
    "storage.csv": "GEN UID,Storage,position,Max Volume GWh,Initial Volume GWh\nCSP,CSP_HEAD,head,1,0\n"
    "STORAGE,HEAD,head,0.15,0.075\nSTORAGE,TAIL,tail,0.3,0\n",
    "dc_branch.csv": "UID,From Bus,To Bus,MW Load\nDC1,101,102,100\n",
    "reserves.csv": "Reserve Product,Timeframe (sec),Eligible Regions,Eligible Device SubCategories\n"
    'Spin_Up_R1,600,1,"(Coal,Wind)"\nReg_Up,300,(1),(Coal)\nReg_Down,300,(1),(Coal)\nFlex_Up,1200,(1),(Coal)\n',
    "gen.csv": "GEN UID,Bus ID,Unit Type,Category,PMax MW,PMin MW,Min Down Time Hr,Min Up Time Hr,Ramp Rate MW/Min,"
    "Start Time Cold Hr,Start Time Warm Hr,Non Fuel Start Cost $,Start Heat Cold MBTU,Start Heat Warm MBTU,"
    "Start Heat Hot MBTU,Fuel Price $/MMBTU,HR_avg_0,VOM,Output_pct_1,Output_pct_2,Output_pct_3,Output_pct_4,"
    "HR_incr_1,HR_incr_2,HR_incr_3,HR_incr_4,Pump Load MW,Storage Roundtrip Efficiency\n"
    "COAL,101,STEAM,Coal,100,40,4,8,4,12,10,50,500,400,300,2,12000,1,0.7,1,NA,NA,9000,10000,NA,NA,0,0\n"
    "ATOM,101,NUCLEAR,Nuclear,10,9,48,24,1,9999,9999,0,700,0,9999,1,10000,0,1,NA,NA,NA,0,NA,NA,NA,0,0\n"
    + "".join(f"{unit},102,{unit},{unit},50{',0' * 21},40,85\n" for unit in ("HYDRO", "CSP", "STORAGE", "SYNC_COND")),
}
# Category, object, column, and the value in each period of the day.
SERIES = [
    ("Area", "1", "1", lambda period: 100 + period),
    ("Generator", "HYDRO", "HYDRO", lambda period: 10 if period <= 6 else 55),
    ("Generator", "CSP_HEAD", "CSP", lambda period: 80),
    ("Reserve", "Spin_Up_R1", "Spin_Up_R1", lambda period: 3 if period <= 12 else 4),
    ("Reserve", "Reg_Up", None, lambda period: 5 if period <= 2 else 8),
    ("Reserve", "Reg_Down", None, lambda period: 6),
    ("Reserve", "Flex_Up", None, lambda period: 20),
]


@pytest.fixture
def source(tmp_path):
    root = tmp_path / "source"
    (root / "SourceData").mkdir(parents=True)
    (root / "Series").mkdir()
    pointers = ["Simulation,Category,Object,Parameter,Scaling Factor,Data File"]
    for simulation, count in (("DAY_AHEAD", 24), ("REAL_TIME", 288)):
        periods = range(1, count + 1)
        for category, name, column, value in SERIES:
            if column:
                lines = [f"Year,Month,Day,Period,{column}"]
                lines += [f"2020,1,{day},{period},{value(period)}" for day in (1, 2) for period in periods]
            else:
                lines = ["Year,Month,Day," + ",".join(map(str, periods))]
                lines += [f"2020,1,{day}," + ",".join(str(value(period)) for period in periods) for day in (1, 2)]
            (root / "Series" / f"{simulation}_{name}.csv").write_text("\n".join(lines))
            pointers.append(f"{simulation},{category},{name},PMax MW,7,../SERIES/{simulation}_{name.lower()}.csv")
    for name, text in {**SOURCE_DATA, "timeseries_pointers.csv": "\n".join(pointers)}.items():
        (root / "SourceData" / name).write_text(text)
    return root


@pytest.fixture
def tables(source, tmp_path):
    lbmp.import_rts_gmlc(source, tmp_path / "case")
    return take_snapshot(tmp_path / "case", DAY).tables


def by_hour(frame):
    return [((start - MIDNIGHT) / timedelta(hours=1), mw) for start, mw in frame["interval_start", "mw"].rows()]


def test_heat_rates_become_offers_at_fuel_and_variable_cost(tables):
    assert tables["offers"].filter(resource="COAL")["up_to_mw", "price"].rows() == [(70, 9 * 2 + 1), (100, 10 * 2 + 1)]
    assert tables["resources"].filter(resource="COAL")["min_gen_cost", "initially_online"].row(0) == (
        40 * (12 * 2 + 1),
        True,
    )


def test_starts_cost_more_as_a_unit_cools_and_nuclear_starts_are_cold(tables):
    costs = dict(tables["resources"]["resource", "startup_cost"].rows())
    assert (costs["COAL"], costs["ATOM"]) == (300 * 2 + 50, 700)
    assert tables["startup_costs"]["resource", "hours_offline", "cost"].rows() == [
        ("COAL", 10, 850),
        ("COAL", 12, 1050),
    ]


def test_period_one_starts_at_midnight_and_series_are_not_scaled(tables):
    assert by_hour(tables["load_bids"])[:2] == [(0, 101), (1, 102)]
    assert by_hour(tables["load_actual"])[12] == (1, 113)


def test_hydro_is_self_scheduled_in_merged_rows_and_keeps_output_above_its_rating(tables):
    assert by_hour(tables["self_schedules"].filter(market="RT")) == [(0, 10), (0.5, 55)]
    assert tables["resources"].filter(resource="HYDRO")["bid_mode", "max_mw"].row(0) == ("self_fixed", 55)


def test_concentrating_solar_is_limited_to_its_rating(tables):
    assert by_hour(tables["availability"].filter(resource="CSP", market="DA")) == [(0, 50)]


def test_regulation_is_the_larger_direction_and_flexibility_is_on_top_of_spin(tables):
    required = tables["reserve_requirements"].filter(market="DA")
    assert by_hour(required.filter(product="regulation")) == [(0, 6), (2, 8)]
    assert by_hour(required.filter(product="reserve_30")) == [(0, 23), (12, 24)]
    offered = dict(tables["reserve_offers"]["product", "max_mw"].rows())
    assert offered == {"regulation": 4 * 5, "spin_10": 4 * 10, "reserve_30": 100 - 40}


def test_one_lossless_day_can_be_imported_and_the_notes_name_what_is_left_out(source, tmp_path):
    notes = lbmp.import_rts_gmlc(source, tmp_path / "case", day=DAY, lossless=True)
    assert any("left out: SYNC_COND" in note for note in notes)
    assert take_snapshot(tmp_path / "case", DAY).tables["branches"]["r_pu"].to_list() == [0]
    assert pl.read_csv(tmp_path / "case" / "load_bids.csv").height == 24


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("SourceData/gen.csv", "Coal,100", "Coal,lots", r"gen.csv, row 2: PMax MW is 'lots'"),
        ("SourceData/gen.csv", "STEAM", "FUSION", r"gen.csv, row 2: unknown unit type"),
        ("SourceData/bus.csv", "Area", "Region", r"bus.csv: the column 'Area' is missing"),
        ("SourceData/timeseries_pointers.csv", "_hydro", "_dam", r"DAY_AHEAD_dam.csv: the file is missing"),
        ("Series/DAY_AHEAD_1.csv", "2020,1,2,5,105\n", "", r"DAY_AHEAD_1.csv: 2020-01-02 does not have each"),
    ],
)
def test_a_damaged_source_is_refused_and_writes_nothing(source, tmp_path, file, old, new, message):
    (source / file).write_text((source / file).read_text().replace(old, new))
    with pytest.raises(lbmp.InputError, match=message):
        lbmp.import_rts_gmlc(source, tmp_path / "case")
    assert not (tmp_path / "case").exists()


def test_a_day_outside_the_data_is_refused(source, tmp_path):
    with pytest.raises(lbmp.InputError, match="no data for 2021-01-01; it covers 2020-01-01 to 2020-01-02"):
        lbmp.import_rts_gmlc(source, tmp_path / "case", day="2021-01-01")


@needs("rts-gmlc")
def test_the_published_system_imports_as_a_clean_case(tmp_path):
    lbmp.import_rts_gmlc(REAL, tmp_path, day="2020-01-01")
    snapshot = take_snapshot(tmp_path, date(2020, 1, 1))
    assert snapshot.warnings == ()
    assert [snapshot.tables[name].height for name in ("buses", "branches", "resources")] == [73, 120, 158 - 3]
    assert snapshot.tables["load_bids"].filter(zone="1")["mw"][0] == 985.0197922


def test_storage_the_dc_line_and_on_request_each_contingency_are_imported(source, tmp_path):
    lbmp.import_rts_gmlc(source, tmp_path / "case", contingencies=True)
    tables = take_snapshot(tmp_path / "case", DAY).tables
    assert tables["resources"].filter(kind="storage").select("min_mw", "max_mw").rows() == [(-40, 50)]
    assert tables["storage"].select("capacity_mwh", "final_mwh", "charge_efficiency").rows() == [(150, 75, 0.85)]
    assert tables["dc_lines"].select("from_bus", "to_bus", "limit_mw").rows() == [("101", "102", 100)]
    assert tables["contingencies"]["branch"].to_list() == ["A1"]
