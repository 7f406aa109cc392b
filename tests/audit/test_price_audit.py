"""Each check of posted prices finds its fault, and none cries wolf."""

import json
import zipfile
from dataclasses import replace
from datetime import date
from decimal import Decimal

import polars as pl
import pytest
from posted import DAY, posting, store_of
from public_data import DATA, needs

import lbmp
from lbmp.audit.price_audit import audit_day
from lbmp.cli import main
from lbmp.store.posted_days import read_day

REAL = DATA / "nyiso"
# Energy is LBMP - losses + posted congestion: 30.00, 30.02 and 30.01.
ZONES = {"WEST,61752": (29, -1, 0), "N.Y.C.,61761": (42.02, 2, -10), "PJM,61847": (30.51, 0.5, 0)}
PROXY = {"PJM_GEN_KEYSTONE,24065": ZONES["PJM,61847"]}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    files = [posting(folder, f"{report}_zone", ZONES) for report in ("damlbmp", "realtime", "rtlbmp")]
    return store_of(folder, *files, posting(folder, "damlbmp_gen", PROXY))


@pytest.fixture(scope="module")
def clean(store):
    return read_day(store, date.fromisoformat(DAY))


def at(clock):
    return pl.col("interval_start").dt.convert_time_zone("America/New_York").dt.to_string("%H:%M") == clock


def raised(rows, where, dollars, *columns):
    return rows.with_columns(
        pl.when(where).then(pl.col(name) + Decimal(dollars)).otherwise(name).cast(pl.Decimal(18, 2)) for name in columns
    )


def faults(day, **changes):
    rows = audit_day(replace(day, **changes))[0]
    clocks = pl.selectors.datetime().dt.convert_time_zone("America/New_York").dt.to_string("%H:%M")
    return sorted(rows.with_columns(clocks)["check", "location", "interval_start", "interval_end"].rows(), key=str)


def test_rounding_is_no_exception_and_what_lacks_prices_is_named(store):
    result = lbmp.audit_prices(store=store)
    assert (result.passed, result.prices) == (True, 3 * (24 + 288 + 24) + 24)
    assert result.unchecked == (f"{DAY}: external zones against their proxies: a series has PJM without the proxy bus",)


def test_a_third_cent_of_energy_is_an_exception(clean):
    where = at("09:00") & pl.col("location").eq("N.Y.C.") & pl.col("market").eq("DA")
    assert faults(clean, prices=raised(clean.prices, where, "0.01", "lbmp", "energy")) == [
        ("energy", "N.Y.C.", "09:00", "10:00")
    ]


def test_an_hourly_price_may_be_one_cent_from_its_intervals_but_not_two(clean):
    assert faults(clean, hourly=raised(clean.hourly, at("09:00"), "0.01", "lbmp", "energy")) == []
    where = at("09:00") & pl.col("location").eq("WEST")
    assert faults(clean, hourly=raised(clean.hourly, where, "0.02", "lbmp", "losses")) == 2 * [
        ("hourly", "WEST", "09:00", "10:00")
    ]


def test_an_external_zone_has_its_proxys_price(clean):
    where = at("09:00") & pl.col("ptid").eq(24065)
    assert faults(clean, prices=raised(clean.prices, where, "5", "lbmp", "congestion")) == [
        ("external_zone", "PJM", "09:00", "10:00")
    ]


def test_gaps_are_listed_by_location_or_once_for_all(clean):
    west = pl.col("location") == "WEST"
    assert faults(clean, prices=clean.prices.remove(at("09:05") & west)) == [("gap", "WEST", "09:05", "09:10")]
    assert faults(clean, prices=clean.prices.remove(at("23:55"))) == [("gap", None, "23:55", "00:00")]
    assert faults(clean, hourly=clean.hourly.remove(west)) == [("gap", "WEST", "00:00", "00:00")]
    twice = pl.concat([clean.prices, clean.prices.filter(at("09:05") & west)])
    assert faults(clean, prices=twice) == [("gap", "WEST", "09:05", "09:10")]


def test_the_command_lists_the_file_and_row_and_exits_1(tmp_path, capsys):
    wrong = {**ZONES, "WEST,61752": lambda minute: (39 if minute == 60 else 29, -1, 0)}
    store = store_of(tmp_path, posting(tmp_path, "damlbmp_zone", wrong))
    with pytest.raises(SystemExit, match="1"):
        main(["audit", "--store", str(store), "--format", "json", "--from", DAY, "--to", "2024-07-16"])
    energy, absent = json.loads(capsys.readouterr().out)
    assert (energy["found"], energy["source_row"], energy["interval_start"]) == (40, 5, f"{DAY}T01:00:00-04:00")
    assert (absent["day"], absent["check"]) == ("2024-07-16", "gap")


@needs("nyiso")
def test_nyisos_own_days_of_23_and_25_hours_pass(tmp_path):
    for day in ("20240310", "20241103"):
        for report in ("damlbmp", "realtime", "rtlbmp"):
            with zipfile.ZipFile(REAL / f"{day[:6]}01{report}_zone_csv.zip") as archive:
                archive.extract(f"{day}{report}_zone.csv", tmp_path / "files")
    result = lbmp.audit_prices(store=store_of(tmp_path, tmp_path / "files"))
    assert (result.passed, len(result.days)) == (True, 2)
