"""Statements and late meters, on a real store."""

import csv
import zipfile
from decimal import Decimal

import pytest
from markets import DAY, load, units, write_case
from python_calamine import CalamineWorkbook

import lbmp
from lbmp.cli import main
from lbmp.files.writer import write_table

LSE = "=1+1"
CASE = {
    "buses": "bus,zone,load_weight \n A,EAST,0 \n B,EAST,1",
    "branches": "branch,from_bus,to_bus,r_pu \n AB,A,B,0.01",
    "load_bids": load(100, lse=LSE),
    "bilaterals": load(30, bilateral="DEAL", party="TC", resource="G", lse=LSE, zone="EAST"),
    **units(G={"max_mw": 200, "price": 20}),
}


def test_a_late_billing_meter_settles_again_with_no_new_price_and_reaches_the_statement(tmp_path, prefect_server):
    store, log = tmp_path / "store", []
    lbmp.run(write_case(tmp_path / "case", **CASE), DAY, store=store, until="01:00")
    history = "FROM price_history ORDER BY ALL"
    before = lbmp.query(history, store=store)
    case = write_case(tmp_path / "case", **CASE, billing_meters=load(110, lse=LSE, zone="EAST"))
    lbmp.run(case, DAY, store=store, until="01:00", progress=log.append)
    assert lbmp.query(history, store=store).equals(before)
    ran = {line.split(":")[0] for line in log if ": done" in line}
    assert "loss_settlement" in ran
    assert ran <= {"inputs", "loss_settlement", "residual_losses", "check", "close"}

    zonal = "SELECT DISTINCT losses FROM posted_prices WHERE location_kind = 'zone'"
    losses = lbmp.query(zonal, store=store).item()
    # The flow is 1.005 pu, so a MW more at B loses 0.0201 / (1 - 0.01005) MW, which at $20 is $0.406.
    assert losses == Decimal("0.41")
    result = lbmp.statement(LSE, first=DAY, last="2026-07-17", store=store, output=tmp_path / "out.xlsx")
    assert result.totals["charge_type", "mwh"].rows() == [("da_lse_charge", 70 * 24), ("rt_lse_charge", 10)]
    assert result.due == (70 * 24 + 10) * losses
    assert result.notices == (
        "2026-07-15: real time is settled for 1 of 24 hours",
        "2026-07-16 to 2026-07-17: nothing is settled",
    )
    sheet = CalamineWorkbook.from_path(tmp_path / "out.xlsx").get_sheet_by_index(0).to_python()
    assert (sheet[-1][0], sheet[-1][3], sheet[-1][-1]) == ("total", LSE, 692.9)

    with pytest.raises(SystemExit, match="0"):
        main(["statement", LSE, "--day", str(DAY), "--store", str(store), "--output", str(tmp_path / "out.csv")])
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [row["row"] for row in rows] == ["line"] * 25 + ["subtotal"] * 2 + ["total"]
    assert {row["party"] for row in rows} == {"'=1+1"}
    assert (rows[0]["interval_start"], rows[-1]["due"]) == ("2026-07-15T00:00:00-04:00", "692.90")
    with pytest.raises(lbmp.InputError, match=r"'TCC' has no loss settlement.*'TC'"):
        lbmp.statement("TCC", store=store)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"first": DAY}, "both a first and a last"),
        ({"day": DAY, "first": DAY, "last": DAY}, "one day"),
        ({"first": "2026-07-16", "last": DAY}, "after the last"),
        ({"output": "2026-07-15.duckdb"}, "must end in"),
    ],
)
def test_bad_options_are_refused(options, message, tmp_path):
    with pytest.raises(lbmp.InputError, match=message):
        lbmp.statement("TC", store=tmp_path, **options)


def test_no_cell_runs_as_a_formula_and_numbers_stay_numbers(tmp_path):
    texts = ["=A1", "{=A1}", "@SUM(A1)", "-x", "https://example.org"]
    for name in ("out.csv", "out.xlsx"):
        write_table(tmp_path / name, ["+name"], [[*texts, Decimal("-1.50")]])
    assert (tmp_path / "out.csv").read_text() == "'+name\n'=A1,{=A1},'@SUM(A1),'-x,https://example.org,-1.50\n"
    assert CalamineWorkbook.from_path(tmp_path / "out.xlsx").get_sheet_by_index(0).to_python()[1] == [*texts, -1.5]
    xml = zipfile.ZipFile(tmp_path / "out.xlsx").read("xl/worksheets/sheet1.xml")
    assert b"<f" not in xml
    assert b"hyperlink" not in xml


def test_a_failed_write_leaves_the_earlier_file(tmp_path):
    (path := tmp_path / "out.xlsx").write_text("earlier")
    with pytest.raises(lbmp.InputError, match="row 2 does not fit"):
        write_table(path, ["name"], [["x" * 40_000]])
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]
    with pytest.raises(lbmp.InputError, match="cannot be written"):
        write_table(tmp_path / "missing" / "out.csv", ["name"], [])
