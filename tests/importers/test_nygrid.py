"""The New York importer, on a model small enough to work by hand, and on the published one."""

from datetime import date

import polars as pl
import pytest
import xlsxwriter
from public_data import DATA

import lbmp
from lbmp.cases.snapshot import take_snapshot
from lbmp.errors import InputError
from lbmp.importers.nygrid.network import INTERFACE_SHARE, NORTH_RESISTANCE_SHARE, RESISTANCE_SHARE
from lbmp.importers.nygrid.thermal import AVAILABLE_SHARE, GAS_SHARE, TOP_MARKUP
from lbmp.market.tariffs.new_york import ZONE_PTIDS

DAY = date(2019, 7, 2)
LETTERS = "ABCDEFGHIJK"
HOURS = [f"07/02/2019 {hour:02}:00:00" for hour in range(24)]
REACTORS = ("FitzPatrick", "Ginna", "IndianPoint2", "IndianPoint3", "NineMilePoint1", "NineMilePoint2")
MIX = {"Nuclear": 400, "Hydro": 300, "Wind": 30, "Natural Gas": 170}
UNITS = [
    '"Steam(1,1)",10,J,ST,FO6,500,100',
    '"Turbine(2,1)",10,J,CT,NG,40,30',
    '"Unlisted(3,1)",10,J,CC,NG,200,100',
    "R. E. Ginna,2,B,NU,UR,500,0",
    "Indian Point 2,8,H,NU,UR,500,0",
    "Moses Niagara (Fleet),1,A,HY,WAT,400,0",
    "St Lawrence - FDR (Fleet),4,D,HY,WAT,100,0",
    "Hydro_E,5,E,HY,WAT,50,0",
    "Farm,5,E,WT,WND,100,0",
    "Import_HQ_NY,4,D,Import,Import,150,0",
    "Import_PJM_ZG,99,PJM,Import,Import,300,-200",
]
COSTS = ["100,0,30", "10,0,48", "50,40,28", *["0,0,0"] * 6, "0,0,24", "0,0,33"]


def write(path, header, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([header, *rows]) + "\n")


@pytest.fixture
def model(tmp_path):
    """Eleven zones in a chain, with a neighbour tied to zone G."""
    root = tmp_path / "model"
    grid, series = root / "grid", root / "from_nyiso"
    write(
        grid / "bus_prop.csv",
        "BUS_I,BUS_ZONE,PD",
        [*(f"{at},{zone},7" for at, zone in enumerate(LETTERS, 1)), "99,PJM,5000"],
    )
    chain = [f"{at},{at + 1},{LETTERS[at - 1]},{LETTERS[at]},0.001,0.01,0,0,0,1" for at in range(1, 11)]
    chain[4] = "5,6,E,F,0.02,0.0147,0,0,0,1"
    header = "F_BUS,T_BUS,FROM_ZONE,TO_ZONE,BR_R,BR_X,RATE_A,TAP,SHIFT,BR_STATUS"
    write(grid / "branch_prop.csv", header, [*chain, "7,99,G,PJM,0.001,0.01,50,0,0,1"])
    write(grid / "if_lims_prop.csv", "IF_I,FROM_ZONE,TO_ZONE,IF_MIN,IF_MAX", ["0,A,B,-9999,1000", "1,PJM,G,-200,300"])
    write(grid / "if_map_prop.csv", "IF_I,BR_IDX,BR_DIR", ["0,0,1", "1,10,-1"])
    write(grid / "dcline_prop.csv", "DC_NAME,DC_F_BUS,DC_T_BUS,DC_PMIN,DC_PMAX,DC_BR_STATUS", ["CABLE,99,11,0,60,1"])
    header = "GEN_NAME,GEN_BUS,GEN_ZONE,UNIT_TYPE,FUEL_TYPE,PMAX,PMIN,GEN_STATUS,RAMP_AGC,MIN_UP_TIME,MIN_DOWN_TIME"
    write(grid / "gen_prop.csv", header, [f"{unit},1,5,2,2" for unit in UNITS])
    costs = [f"{unit.rsplit(',', 6)[0]},{cost}" for unit, cost in zip(UNITS, COSTS, strict=True)]
    write(grid / "gencost_prop.csv", "GEN_NAME,STARTUP,COST_0,COST_1", costs)
    write(grid / "genInfo.csv", "PTID,start-time", ["222,10m"])
    fields = "NAME BUS STATUS CRG_MAX DIS_MAX CRG_EFF DIS_EFF SOC_MIN SOC_MAX SOC_INI SOC_TGT"
    write(
        grid / "esr_prop.csv",
        ",".join(f"ESR_{name}" for name in fields.split()),
        ["Pump,6,1,20,25,0.8,0.9,0,100,50,50"],
    )
    header = "TimeStamp,NG_A2E,NG_F2I,NG_J,NG_K,FO2_UPNY,FO2_DSNY,FO6_UPNY,FO6_DSNY,coal_NY"
    weeks = (("06/25", 9), ("07/02", 4), ("07/09", 7))
    write(
        series / "fuelPriceWeekly_2019.csv", header, [f"{week}/2019,3,3,{gas},3,18,18,13,13,3" for week, gas in weeks]
    )
    rows = [f"{hour},{fuel},{mw}" for hour in HOURS for fuel, mw in MIX.items()]
    write(series / "fuelmixHourly_2019.csv", "TimeStamp,FuelCategory,GenMW", rows)
    write(series / "hydroGenMonthly_2019.csv", "TimeStamp,rmnCF,stlCF", ["07/01/2019,0.5,0.8"])
    write(
        series / "nuclearGenDaily_2019.csv",
        "TimeStamp," + "Gen,".join(REACTORS) + "Gen",
        ["07/02/2019,0,100,300,0,0,0"],
    )
    (root / "thermal").mkdir()
    with xlsxwriter.Workbook(root / "thermal" / "gen_params_2018.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["ID", "PTID", "Fuel_Type_Primary", "Fuel_Type_Secondary", "heat_0", "heat_1"])
        sheet.write_row(1, 0, ["(1,1)", 111, "FO6", "NG", 200, 10])
        sheet.write_row(2, 0, ["(2,1)", 222, "NG", "", 0, 12])
    return root


@pytest.fixture
def nyiso(tmp_path):
    """Each zone draws 100 MW. The neighbours' price is $31, and New York's own is $777."""
    root, zones = tmp_path / "nyiso", ZONE_PTIDS.items()
    header = "Time Stamp,Time Zone,Name,PTID,Energy Bid Load,Bilateral Load,Price Cap Load,Virtual Load,Virtual Supply"
    write(
        root / "20190702zonalBidLoad.csv",
        header,
        [f"{at},EDT,{zone},{ptid},60,25,10,4,-3" for at in HOURS for zone, ptid in zones],
    )
    write(
        root / "20190702isolf.csv",
        ",".join(["Time Stamp", *ZONE_PTIDS, "NYISO"]),
        [at + ",120" * 11 + ",1320" for at in HOURS],
    )
    stamps = [f"{at[:14]}{minute:02}:00" for at in HOURS for minute in range(0, 60, 5)]
    write(
        root / "20190702pal.csv",
        "Time Stamp,Time Zone,Name,PTID,Load",
        [f"{at},EDT,{zone},{ptid},100" for at in stamps for zone, ptid in zones],
    )
    header = "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWHr)"
    places = ("H Q,61844,31", "PJM,61847,31", "WEST,61752,777")
    for name, times in (("damlbmp", HOURS), ("realtime", [*stamps[1:], "07/03/2019 00:00:00"])):
        write(root / f"20190702{name}_zone.csv", header, [f"{at},{place},0,0" for at in times for place in places])
    return root


def convert(model, nyiso, **options):
    lbmp.import_nygrid(model, model.parent / "case", nyiso=nyiso, **options)
    return take_snapshot(model.parent / "case", DAY).tables


def only(rows, column, **equal):
    return rows.filter(**equal)[column].unique().item()


def test_the_model_and_the_posted_load_become_a_case(model, nyiso):
    tables = convert(model, nyiso)
    assert only(tables["buses"], "zone", bus="10") == "N.Y.C." and only(tables["buses"], "load_weight", bus="99") == 0
    assert only(tables["branches"], "r_pu", from_bus="5") == pytest.approx(0.00147 * RESISTANCE_SHARE)
    assert only(tables["branches"], "r_pu", from_bus="4") == pytest.approx(0.001 * NORTH_RESISTANCE_SHARE)
    assert tables["interfaces"]["branch", "weight"].rows() == [("1-2 #0", 1), ("7-99 #10", -1)]
    limits = tables["interface_limits"]["forward_limit_mw", "reverse_limit_mw", "margin_mw"]
    assert limits.rows() == [(1000 * INTERFACE_SHARE, None, 20), (315, 210, None)]

    bids = tables["load_bids"].filter(zone="WEST")
    assert set(bids["mw", "price"].rows()) == {(60 + 25, None), (10, 1000)}
    assert set(tables["virtual_bids"]["side", "mw"].rows()) == {("load", 4), ("supply", 3)}
    assert only(tables["load_forecast"], "mw", zone="WEST", market="DA") == 117
    assert only(tables["load_forecast"], "mw", zone="WEST", market="RT") == 97.5
    assert only(tables["load_actual"], "mw", zone="WEST") == 97.5

    # The steam unit burns gas, its cheaper fuel, at that week's $4.
    gas, offers = 4 * GAS_SHARE, tables["offers"]
    steps = [10 * gas * (1 + share * TOP_MARKUP) for share in (0, 0.5, 1)]
    assert offers.filter(resource="Steam(1,1)")["price"].to_list() == pytest.approx(steps, abs=0.005)
    at_minimum = (200 + 10 * 100 * AVAILABLE_SHARE) * gas
    assert only(tables["commitment_bids"], "min_gen_cost", resource="Steam(1,1)") == pytest.approx(
        at_minimum, abs=0.005
    )
    assert only(offers, "price", resource="Turbine(2,1)") == pytest.approx(12 * gas, abs=0.005)
    assert tables["resources"].filter(resource="Turbine(2,1)")["kind", "start_minutes"].row(0) == ("fixed_block", 10)
    # The turbine's listed $48 implies gas at $4, so a listed $28 is a heat rate of 7.
    assert offers.filter(resource="Unlisted(3,1)")["price"].min() == pytest.approx(7 * gas, abs=0.005)

    made = {
        name: only(tables["availability"], "mw", resource=name) for name in tables["availability"]["resource"].unique()
    }
    assert made == {
        **{"R. E. Ginna": 100, "Indian Point 2": 300, "Farm": 30},
        **{"St Lawrence - FDR (Fleet)": 80, "Moses Niagara (Fleet)": 200, "Hydro_E": 20},
    }
    # Virtual load exceeds virtual supply by 1 MW in each zone.
    real_mw = 11 * 100 - sum(MIX.values())
    assert set(tables["interchange_limits"]["market", "import_limit_mw"].rows()) == {
        ("RT", real_mw),
        ("DA", real_mw + 11),
    }
    assert dict(tables["transactions"]["proxy", "price"].rows()) == {"HQ_GEN_IMPORT": 0, "PJM_GEN_KEYSTONE": 33 - 24}


def test_posted_prices_are_read_only_on_request_and_only_for_neighbours(model, nyiso):
    tables = convert(model, nyiso, neighbour_prices=True)
    assert set(tables["transactions"]["side", "price"].rows()) == {("import", 31), ("export", 30)}
    assert only(tables["interchange_limits"], "ramp_limit_mw", interface="HQ_GEN_IMPORT") == 15 * 5
    for path in nyiso.glob("*_zone.csv"):
        path.write_text("not a price file")
    assert convert(model, nyiso)["transactions"].height == 2


@pytest.mark.parametrize(
    ("file", "old", "new", "says"),
    [
        ("grid/gen_prop.csv", "ST,FO6,500", "ST,FO6,big", "gen_prop.csv, row 2: PMAX is 'big', not a number"),
        ("from_nyiso/fuelmixHourly_2019.csv", "07/02/2019 05", "07/03/2019 05", "no row for 2019-07-02 05:00"),
        ("from_nyiso/fuelPriceWeekly_2019.csv", "07/09/2019", "soon", "row 4: 'soon' is not a time"),
    ],
)
def test_a_fault_in_the_model_is_named(model, nyiso, file, old, new, says):
    (model / file).write_text((model / file).read_text().replace(old, new))
    with pytest.raises(InputError, match=says):
        convert(model, nyiso)
    assert not (model.parent / "case").exists()


def test_a_missing_kind_of_load_is_named(model, nyiso):
    (nyiso / "20190702isolf.csv").unlink()
    with pytest.raises(InputError, match="YYYYMMDDisolf is here for 201907"):
        convert(model, nyiso)


@pytest.mark.skipif(not (DATA / "nygrid").is_dir(), reason="the NYgrid model and NYISO's files are not at hand")
def test_the_published_model_imports_with_eleven_zones(tmp_path):
    lbmp.import_nygrid(DATA / "nygrid", tmp_path, nyiso=DATA / "nyiso")
    buses = take_snapshot(tmp_path, date(2019, 7, 18)).tables["buses"]
    assert (buses.height, set(buses.filter(pl.col("load_weight") > 0)["zone"])) == (57, set(ZONE_PTIDS))
