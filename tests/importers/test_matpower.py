import csv
import math
import re

import polars as pl
import pytest
from imported_cases import pass_1a, survives_mutation
from public_data import DATA, needs

import lbmp


def bus(number, kind=1, load=0, shunt=0):
    return f"{number} {kind} {load} 0 {shunt} 0 1 1 0 230 1 1.1 0.9"


def gen(at, most=200, least=0, status=1):
    return f"{at} 0 0 0 0 1 100 {status} {most} {least}"


def line(start=1, end=20, x=0.1, rating=0, tap=0, shift=0, status=1):
    return f"{start} {end} 0.01 {x} 0 {rating} 0 0 {tap} {shift} {status} -360 360"


def linear(price):
    return f"2 0 0 2 {price} 0 0 0 0 0"


def text(**matrices):
    """$10 at bus 1, $50 and 100 MW of load at bus 20, and a 60 MW line between them."""
    standard = {
        "bus": [bus(1, 3), bus(20, load=100)],
        "gen": [gen(1), gen(20)],
        "branch": [line(rating=60)],
        "gencost": [linear(10), linear(50)],
    }
    blocks = (f"mpc.{name} = [\n" + ";\n".join(rows) + ";\n];\n" for name, rows in (standard | matrices).items())
    return "function mpc = two\nmpc.baseMVA = 100;\n" + "".join(blocks)


@pytest.fixture
def convert(tmp_path):
    def run(source, name="case", lossless=True):
        (tmp_path / "two.m").write_bytes(source if isinstance(source, bytes) else source.encode())
        return "\n".join(lbmp.import_matpower(tmp_path / "two.m", tmp_path / name, lossless=lossless))

    return run


@pytest.fixture
def clear(convert, tmp_path):
    def run(**matrices):
        notes, market = convert(text(**matrices)), pass_1a(tmp_path / "case")
        prices = {name: market.price(name, "pass_1a") for name in market.inputs["buses"]["bus"]}
        return prices, {name: market.mw(name, "pass_1a") for name in market.inputs["resources"]["resource"]}, notes

    return run


@needs("pglib-opf")
@pytest.mark.parametrize("size", [30, 118, 300])
def test_lossless_prices_match_pypower_and_pypsa(size, tmp_path):
    stem = DATA / "pglib-opf" / f"pglib_opf_case{size}_ieee"
    lbmp.import_matpower(f"{stem}.m", tmp_path, lossless=True)
    rows = pass_1a(tmp_path).rows("bus_prices", "pass_1a", "12:00")
    with stem.with_name(f"{stem.name}_lmp.csv").open() as file:
        published = {row["bus"]: float(row["lmp"]) for row in csv.DictReader(file)}
    found = rows.select("bus", pl.sum_horizontal("energy", "losses", "congestion"))
    assert dict(found.rows()) == pytest.approx(published, abs=1e-3)


@pytest.mark.parametrize(
    ("twin", "twin_mw"),
    [
        (line(tap=2), 30),
        (line(x=-0.4), -15),
        (line(shift=1), 60 - 1000 * math.radians(1)),
        (line(x=0, status=0), 0),
    ],
)
def test_a_parallel_branch_carries_what_its_reactance_tap_and_shift_give(clear, twin, twin_mw):
    prices, mw, _ = clear(branch=[line(rating=60), twin], bus=[bus(1, 3), bus(20, load=150)])
    assert prices == {"1": 10, "20": 50}
    assert mw["G1"] == pytest.approx(60 + twin_mw, abs=1e-3)


def test_shunts_are_load_negative_loads_inject_and_isolated_buses_go(clear):
    buses = [bus(1, 3, load=-25), bus(20, 3, load=100, shunt=7), bus(30, 4, load=999)]
    units, costs = [gen(30), gen(1), gen(20), gen(20, status=0)], [linear(1), linear(10), linear(50), linear(2)]
    prices, mw, notes = clear(bus=buses, gen=units, gencost=costs, branch=[line(rating=60), line(end=30)])
    assert (prices, mw) == ({"1": 10, "20": 50}, {"G2": 35, "G3": 47, "INJECTION_1": 25})
    assert all(words in notes for words in ("gen 1, 4", "branch 2", "load: bus 30", "Bus 1 is the reference"))


def test_every_unit_runs_within_limits_that_may_be_negative_or_infinite(clear):
    units = [gen(1, "Inf"), gen(20, least=30), gen(1, 0, -40), gen(1, -5, -15)]
    costs = [linear(10), linear(5000), linear(30), linear(4), *[linear(999)] * 4]
    prices, mw, _ = clear(gen=units, gencost=costs, branch=[line(rating="Inf")])
    assert (prices, mw) == ({"1": 10, "20": 10}, {"G1": 115, "G2": 30, "G3": -40, "G4": -5})


def test_a_dispatchable_load_can_set_the_price(clear):
    prices, mw, _ = clear(bus=[bus(1, 3), bus(20)], gen=[gen(1), gen(20, 0, -80)])
    assert (prices, mw) == ({"1": 10, "20": 50}, {"G1": 60, "G2": -60})


@pytest.mark.parametrize(("least", "most", "cheap_mw"), [(-10, 25, 85), (-30, -20, 40)])
def test_a_dc_line_flows_within_its_limits(clear, least, most, cheap_mw):
    _, mw, _ = clear(dcline=[f"1 20 1 0 0 0 0 1 1 {least} {most} 0 0 0 0 0 0"])
    assert mw["G1"] == cheap_mw


def test_the_tariffs_shortage_cost_does_not_cap_congestion(clear):
    prices, mw, _ = clear(gencost=[linear(10), linear(9000)])
    assert (prices, mw) == ({"1": 10, "20": 9000}, {"G1": 60, "G2": 40})


def test_a_piecewise_cost_is_cut_at_the_minimum_and_carried_on_to_the_maximum(convert, tmp_path):
    convert(text(gen=[gen(1, 200, 20), gen(20)], gencost=["1 0 0 3 0 5 50 505 100 1505", linear(50)]))
    assert pl.read_csv(tmp_path / "case/offers.csv").filter(resource="G1").rows() == [("G1", 50, 10), ("G1", 200, 20)]
    assert pl.read_csv(tmp_path / "case/resources.csv")["min_gen_cost"][0] == 5 + 20 * 10


def test_a_quadratic_cost_prices_within_the_error_that_the_notes_state(clear):
    prices, _, notes = clear(gencost=["2 0 0 3 0.02 10 7 0 0 0", linear(50)])
    assert prices["1"] == pytest.approx(10 + 2 * 0.02 * 60, abs=0.0101)
    assert "800 equal steps" in notes and "$0.0050/MWh" in notes


def test_resistance_is_kept_unless_lossless(convert, tmp_path):
    convert(text(), lossless=False)
    assert pl.read_csv(tmp_path / "case/branches.csv")["r_pu"].item() == 0.01


UNTIDY = """% Châteauguay's [case
function [s] = two()
define_constants;
s.version = '2'; s.baseMVA = 1e2
%{
s.baseMVA = 1;
%}
s.bus = [1, 3, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9  % no semicolon ]
% 7 1 0 0 0 0 1 1 0 230 1 1.1 0.9;
  20 1 1d2 0 0 ... the rest follows
  0 1 1 0 230 1 1.1 .9];
s.bus_name = {'50% ]'; 'it''s'};
s.gen = [1 0 0 Inf -Inf 1 100 1 200. 0; 20 0 0 NaN 0 1 100 1 +200 0;];
s.branch = ...
  [1 20 0.01 0.1 0 60 0 0 0 0 1];
s.gencost = [2 0 0 2 10 0
             2 0 0 2 50 0];
end"""


@pytest.mark.parametrize(
    "source",
    [
        UNTIDY,
        UNTIDY.replace("\n", "\r\n").encode("cp1252"),
        UNTIDY.replace("\n", "\r").encode("utf-16"),
        text().replace("function mpc", "function [baseMVA, bus, gen, branch, areas, gencost]").replace("mpc.", ""),
    ],
)
def test_a_file_as_people_write_it_gives_the_same_case(convert, tmp_path, source):
    convert(text(), "tidy")
    convert(source)
    assert (tmp_path / "case/.lbmp-written").read_text() == (tmp_path / "tidy/.lbmp-written").read_text()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (text(branch=[line(x=0)]), "row 12: branch 1 (bus 1 to 20) has zero reactance"),
        (text(branch=[line(status=0)]), "row 5: bus 20 is cut off from the grid"),
        (text(gen=[gen(1), gen(7)]), "row 9: gen 2 is at the unknown bus 7"),
        (text(bus=[bus(1), bus(20), bus(20)]), "row 6: bus 20 is a duplicate"),
        (text(bus=[bus(1), bus(20, load="NaN")]), "row 5: bus 20 has PD nan"),
        (text(bus=[bus(1), bus(20, load="50/3")]), "row 5: bus has '50/3', which is not a number"),
        (text(bus=[bus(1), bus(20) + " 1"]), "row 5: bus has 14 columns, where its first row has 13"),
        (text(gen=[gen(1), gen(20, 5, 9)]), "row 9: gen 2 has PMIN 9 above PMAX 5"),
        (text(gencost=[linear(1), "1 0 0 3 0 0 50 1000 100 1500"]), "row 16: gencost 2 (the unit at bus 20): its marg"),
        (text(gencost=[linear(1), "2 0 0 3 -0.1 50 0 0 0 0"]), "offer steps may not fall"),
        (text(gencost=[linear(1), linear(1e7)]), "beyond the limit"),
        (text(gencost=[linear(1)]), "gencost has 1 rows"),
        (text(gencost=[]), "mpc.gencost is missing"),
        (text() + "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;", "row 18: 'mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3' is code"),
        (text() + "mpc = scale_load(2, mpc);", "is code"),
        (text() + "if 0\nmpc.baseMVA = 1;\nend", "is code"),
        (text()[:-4], "row 14: '[' is never closed"),
        ("", "not a MATPOWER case"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_fault_is_named_and_nothing_is_written(convert, tmp_path, source, message):
    with pytest.raises(lbmp.InputError, match=r"^two\.m.*" + re.escape(message)):
        convert(source)
    assert not (tmp_path / "case").exists()


def test_a_file_beyond_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.m").open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(lbmp.InputError, match="limit of 100 MB"):
        lbmp.import_matpower(tmp_path / "huge.m", tmp_path / "case")


WORDS = ["", "0", "-1", "4", "2.5", "1e-300", "1e11", "1e999", "-Inf", "NaN", "'", "[", "]", ";", "...", "%", "\0", "é"]
MIXED = text(
    gencost=["1 0 0 3 0 5 50 505 100 1505", "2 0 0 3 0.001 50 7 0 0 0"], dcline=["1 20 1 0 0 0 0 1 1 5 9 0 0 0 0 0 0"]
)


def test_a_mutated_file_gives_a_valid_case_or_a_refusal(tmp_path):
    survives_mutation(lbmp.import_matpower, tmp_path / "two.m", MIXED, WORDS, range(40))
