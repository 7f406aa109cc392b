import random
from datetime import datetime

import polars as pl
import pytest
import xlsxwriter
from public_data import SHARED

from lbmp.cases.snapshot import take_snapshot
from lbmp.cases.summary import check_case
from lbmp.contracts.inputs import INPUTS, TABLES
from lbmp.errors import InputError
from lbmp.importers.case_writer import write_case

CLEAN = "resource,up_to_mw,price\nGEN,100,-12.5\nGEN,1175,20\n"


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r"),
        "resource;up_to_mw;price\r\nGEN;100;-12,5\r\nGEN;1.175;20\r\n",
        'Offers, July\n\n Resource ,UP TO MW,Price,Note\nGEN,100,($12.50),é\n,,,\n GEN ,"1,175.00",$20\n'.encode(
            "cp1252"
        ),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(small_case, saved):
    offers = small_case.write(offers=saved).read().tables["offers"]
    assert offers.select("resource", "up_to_mw", "price").rows() == [("GEN", 100, -12.5), ("GEN", 1175, 20)]


def test_names_stay_as_typed(small_case):
    names = ["001", "NA", "N.Y.C.", "Châteauguay", "{x}"]
    small_case.write(
        resources="resource,bus,kind,min_mw,max_mw\n" + "".join(f"{n},A,Dispatchable,5,5\n" for n in names)
    )
    assert (
        small_case.write(offers="resource,up_to_mw,price\n").read().tables["resources"]["resource"].to_list() == names
    )


def test_one_workbook_may_hold_several_tables(small_case):
    sheets = {
        "Offers": [["July"], [], ["resource", "up_to_mw", "price"], ["GEN", 300, 20.5]],
        "Load Bids": [
            ["interval_start", "interval_end", "lse", "zone", "mw"],
            [datetime(2026, 7, 15), "7/16/2026", 7, "EAST", 9],
        ],
    }
    with xlsxwriter.Workbook(small_case.folder / "Market.xlsx", {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    tables = small_case.write(offers=None, load_bids=None).read().tables
    assert tables["offers"].select("price", "source_file", "source_row").rows() == [(20.5, "Market.xlsx [Offers]", 4)]
    assert tables["load_bids"].select("lse", "mw").rows() == [("7", 9)]


def test_every_table_of_a_snapshot_meets_its_contract(small_case):
    tables = small_case.read().tables
    assert tables.keys() == {*INPUTS, "next_day_load_bids"}
    for name, model in INPUTS.items():
        assert model.validate(tables[name]).schema == TABLES[name].empty().schema


@pytest.mark.parametrize("suffix", ["parquet", "xlsx"])
def test_a_file_that_is_not_what_it_says_is_refused(small_case, suffix):
    (small_case.folder / f"outages.{suffix}").write_text("interval_start,branch\n")
    (problem,) = small_case.problems()
    assert problem.startswith(f"outages.{suffix}: ")


def test_a_mutated_file_gives_a_result_or_a_refusal(small_case):
    chance, outcomes = random.Random(2), set()
    for path in sorted(small_case.folder.iterdir()) * 6:
        original = path.read_bytes()
        at = chance.randrange(len(original) // 2, len(original))
        splice = chance.choice([b"", b",", b"\n", b'"', b"9", b"-", b"\xff", b"\0", b"{", b"nan"])
        path.write_bytes(original[:at] + splice + original[at + chance.randrange(4) :])
        try:
            outcomes.add(type(small_case.read()).__name__)
        except InputError:
            outcomes.add("refusal")
        path.write_bytes(original)
    assert outcomes == {"Snapshot", "refusal"}


def test_a_written_case_reads_back_and_is_replaced_whole(small_case):
    first, folder = small_case.read(), small_case.folder / "copy"
    tables = {name: first.tables[name].drop("source_file", "source_row") for name in INPUTS}
    write_case(folder, first.settings.model_dump(), tables | {"contingencies": pl.DataFrame({"branch": ["AB"]})})
    write_case(folder, first.settings.model_dump(), tables)
    again = take_snapshot(folder, check_case(folder).days[0])
    assert all(again.tables[name].equals(first.tables[name]) for name in INPUTS)
    (folder / "offers.csv").write_text("edited")
    for occupied in (folder, small_case.folder):
        with pytest.raises(InputError, match="not written by lbmp or was edited"):
            write_case(occupied, {}, {})
    assert (folder / "offers.csv").read_text() == "edited"


@pytest.mark.skipif(not (SHARED / "cases").is_dir(), reason="the worked cases are absent")
def test_the_worked_cases_read_without_a_warning():
    cases = [path.parent for path in (SHARED / "cases").glob("*/case.toml")]
    assert {check_case(case).warnings for case in cases} == {()}
