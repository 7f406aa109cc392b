import json
import os
import re

import pytest
from imported_cases import pass_1a, survives_mutation
from public_data import DATA, needs

import lbmp


def thermal(price, least=0, most=200, **changes):
    """Opens online at its minimum, and costs `price` for every MWh."""
    return {
        **{"must_run": 0, "power_output_minimum": least, "power_output_maximum": most},
        **dict.fromkeys(("ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit"), most),
        **{"time_up_minimum": 1, "time_down_minimum": 1, "power_output_t0": least},
        **{"unit_on_t0": 1, "time_up_t0": 1, "time_down_t0": 0, "startup": [{"lag": 1, "cost": 0}]},
        "piecewise_production": [{"mw": mw, "cost": mw * price} for mw in (least, most)],
    } | changes


def off(hours):
    return {"unit_on_t0": 0, "power_output_t0": 0, "time_up_t0": 0, "time_down_t0": hours}


def instance(peaker=None, **changes):
    """100 MW for 48 hours from a 200 MW unit at $10, which costs $48,000."""
    units = {"BASE": thermal(10, 20)} | ({"PEAK": peaker} if peaker else {})
    standard = {"time_periods": 48, "demand": [100] * 48, "reserves": [0] * 48, "renewable_generators": {}}
    return standard | {"thermal_generators": units} | changes


def peak(hour, value, otherwise):
    return [value if each == hour else otherwise for each in range(48)]


@pytest.fixture
def convert(tmp_path):
    def run(data, name="uc.json", **options):
        (tmp_path / name).write_text(data if isinstance(data, str) else json.dumps(data))
        lbmp.import_pglib_uc(tmp_path / name, tmp_path / "case", **options)
        return tmp_path / "case"

    return run


TIERS = [{"lag": 1, "cost": 1000}, {"lag": 40, "cost": 2000}]
WIND = {"WIND": {"power_output_minimum": peak(3, 5, 0), "power_output_maximum": peak(30, 90, 5)}}


@pytest.mark.parametrize(
    ("data", "extra_cost"),
    [
        (instance(thermal(50, 30, must_run=1)), 48 * 30 * 40),
        (instance(thermal(50, 30, startup=TIERS, **off(9)), demand=peak(30, 250, 100)), 1000 + 50 * 50 + 1000),
        (instance(thermal(50, 30, startup=TIERS, **off(10)), demand=peak(30, 250, 100)), 1000 + 50 * 50 + 2000),
        (instance(thermal(50, 30, **off(5)), reserves=peak(40, 150, 0)), 30 * 40),
        (instance(thermal(50, 30, time_up_minimum=4)), 3 * 30 * 40),
        (instance(thermal(50, 30, power_output_t0=70, ramp_down_limit=25)), 45 * 40),
        (instance(renewable_generators=WIND), -(47 * 5 + 80) * 10),
    ],
    ids=["must run", "hot start", "cold start", "reserve", "minimum run", "ramp to a stop", "renewable"],
)
def test_the_objective_is_the_cost_of_all_48_hours(convert, data, extra_cost):
    assert pass_1a(convert(data)).outcomes["pass_1a"].objective == pytest.approx(48_000 + extra_cost, abs=1)


def test_a_renewable_minimum_holds_against_a_cheaper_unit(convert):
    market = pass_1a(convert(instance(thermal_generators={"BASE": thermal(-10)}, renewable_generators=WIND)))
    assert [market.mw("WIND", "pass_1a", at) for at in ("02:00", "03:00")] == [0, 5]


@needs("pglib-uc")
@pytest.mark.skipif(not os.environ.get("LBMP_SLOW_TESTS"), reason="takes minutes; set LBMP_SLOW_TESTS=1")
@pytest.mark.parametrize(
    ("name", "bound", "cost"),
    [
        ("rts_gmlc_2020-01-27", 1_228_200, 1_232_904),
        ("rts_gmlc_2020-04-03", 2_040_199, 2_042_936),
        ("rts_gmlc_2020-07-06", 3_728_520, 3_732_298),
        ("rts_gmlc_2020-10-27", 1_788_471, 1_790_667),
        ("ca_2014-09-01_reserves_3", 48_404.54, 48_408.83),
    ],
)
def test_the_objective_is_between_egrets_bound_and_a_percent_above_its_cost(tmp_path, name, bound, cost):
    lbmp.import_pglib_uc(DATA / "pglib-uc" / f"{name}.json", tmp_path, day="2020-01-01")
    assert bound <= pass_1a(tmp_path).outcomes["pass_1a"].objective <= 1.01 * cost


def test_the_day_is_the_one_asked_for_or_else_the_one_in_the_name(convert):
    assert str(lbmp.check(convert(instance(), "2015-03-08_hw.json")).days[0]) == "2015-03-08"
    assert str(lbmp.check(convert(instance(), "2015-03-08_hw.json", day="2026-11-01")).days[0]) == "2026-11-01"


def test_a_name_that_looks_like_a_formula_is_kept_but_reaches_no_csv(convert):
    case = convert(instance(thermal_generators={"=1+1": thermal(10)}))
    assert not any("=1+1" in path.read_text() for path in case.glob("*.csv"))
    assert pass_1a(case).mw("=1+1", "pass_1a") == 100


CONCAVE = [{"mw": 0, "cost": 0}, {"mw": 100, "cost": 5000}, {"mw": 200, "cost": 6000}]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (instance(demand=[100] * 47), "demand: 47 values for 48 time_periods"),
        (instance(demand=peak(4, float("nan"), 1)), "'demand' item 5: input should be a finite number"),
        (instance(time_periods=12), "'time_periods': input should be greater than or equal to 24"),
        (instance(thermal(5, ramp_up_limit=None)), "'PEAK' 'ramp_up_limit': input should be a valid number"),
        (instance(thermal(5, piecewise_production=CONCAVE)), "'PEAK': its marginal cost falls from 50 to 10"),
        (instance(thermal(5, power_output_maximum=300)), "'PEAK': its cost points run from 0 to 200 MW, not 0 to 300"),
        (instance(thermal(5, startup=TIERS[::-1])), "'PEAK': its start-up lags must rise"),
        (instance(renewable_generators={"BASE": WIND["WIND"]}), "'BASE': a duplicate name"),
        (json.dumps(instance(thermal(5))).replace("PEAK", "BASE"), "'BASE' is a duplicate name"),
        ('{\n"demand": [1,', "row 2: not JSON"),
        ("[" * 100_000, "not a PGLib-UC case"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_fault_is_named_and_nothing_is_written(convert, tmp_path, data, message):
    with pytest.raises(lbmp.InputError, match=r"^uc\.json.*" + re.escape(message)):
        convert(data)
    assert not (tmp_path / "case").exists()


WORDS = ["", "0", "-1", "2.5", "1e-300", "1e11", "1e999", "NaN", "null", "true", '"7"', "[]", "{}", '"', "\\ud800"]
MIXED = json.dumps(instance(thermal(50, 30, startup=TIERS, **off(9)), renewable_generators=WIND))


def test_a_mutated_file_gives_a_valid_case_or_a_refusal(tmp_path):
    survives_mutation(lbmp.import_pglib_uc, tmp_path / "uc.json", MIXED, WORDS, range(40))
