"""One bus: CHEAP ($20) serves up to 100 MW, and DEAR the 150 MW of the last six hours."""

import json
import shutil
from datetime import date

import pytest
from markets import load, units, write_case
from stored_days import run_into

import lbmp
from lbmp.cli import main

DAY = date(2003, 7, 15)


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    """DEAR is a demand reduction bid at $40. The second store restates the first under 2003, whose floor is $50."""
    folder = tmp_path_factory.mktemp("compared")
    dear = {"kind": "demand_response", "max_mw": 100, "price": 40}
    tables = units(CHEAP={"max_mw": 100, "price": 20}, DEAR=dear) | {"load_bids": load({"00:00": 50, "18:00": 150})}
    case = write_case(folder / "case", day=DAY, **tables)
    first = run_into(folder / "a", case, day=DAY)
    return first, run_into(shutil.copytree(first, folder / "b"), case, day=DAY, tariff="2003", reason="the floor")


def test_two_tariffs_differ_by_the_floor(stores):
    result = lbmp.compare(*stores)
    # $10 in 6 of 24 hours.
    assert result.errors.rows() == [("DA", 24, 6, 2.5, 2.5, 10, 1)]
    assert result.locations.select("location", "lbmp_a", "lbmp_b", "energy", "losses").rows() == [
        ("EAST", 25, 27.5, 2.5, 0)
    ]
    assert [row[0].hour for row in result.hours.filter(lbmp=10).select("interval_start").rows()] == [*range(18, 24)]
    assert result.stages.select("stage", "inputs", "settings").rows() == [("pass_1a", "", "tariff: 2019 -> 2003")]
    assert "demand_reduction_make_whole" in result.money["item"]


def test_an_earlier_revision_is_the_day_as_it_stood(stores):
    assert lbmp.compare(stores[1]).prices.equals(lbmp.compare(*stores).prices)
    assert lbmp.compare(stores[1], revisions=(2, 1)).errors.select("mean_absolute", "bias").row(0) == (2.5, -2.5)
    same = lbmp.compare(*stores, revisions=(1, 1))
    assert same.errors["differing"].item() == 0
    assert same.stages.is_empty()
    with pytest.raises(lbmp.InputError, match="no revision 3"):
        lbmp.compare(stores[1], revisions=(1, 3))
    with pytest.raises(lbmp.InputError, match="never been restated"):
        lbmp.compare(stores[0])


def test_imported_prices_are_compared_without_money_or_stages(stores, tmp_path):
    lbmp.export(tmp_path / "files", store=stores[0])
    lbmp.import_nyiso(sorted((tmp_path / "files").rglob("*zone*.csv")), store=tmp_path / "imported")
    result = lbmp.compare(tmp_path / "imported", stores[1])
    assert result.errors["bias"].item() == 2.5
    assert result.money.is_empty()
    assert result.notices == ("2003-07-15: A is not a computed day, so money and stages are not compared",)


def test_the_command_prints_each_form(stores, capfd):
    def printed(*options):
        with pytest.raises(SystemExit, match="0"):
            main(["compare", *map(str, stores), *options])
        return capfd.readouterr().out

    assert json.loads(printed("--format", "json"))["errors"][0]["bias"] == 2.5
    assert printed("--format", "csv").splitlines()[-1].endswith("40.00,50.00,10.00,10.00,0.00,0.00")
    assert "tariff: 2019 -> 2003" in printed()
