"""Losses and penalty factors from a B matrix (2001 text, II.1.1)."""

import polars as pl
import pytest
from markets import load, random_day, run_market, units

from lbmp.engine.gates import DAY_AHEAD_NEEDS, check_independently, real_time_needs, select_checked
from lbmp.errors import InputError

HEADER = "bus,other_bus,coefficient \n"
SUPPLIED = HEADER + "B,B,0.0002 \n B,,-0.01 \n ,,0.5"


def two_buses(tariff, r_pu=0.05, **more):
    """A $20 unit at the reference bus A serves 100 MW at B."""
    line = {
        "buses": "bus,load_weight \n A,0 \n B,1",
        "branches": f"branch,from_bus,to_bus,r_pu \n AB,A,B,{r_pu}",
        **units(GEN={"max_mw": 300, "price": 20}),
    }
    return run_market(tariff=tariff, load_bids=load(100), **line | more)


def with_a_neighbour(coefficients, **more):
    """E is external. Its tie to B is as long as the way round by C, so half of what it sends enters at each."""
    return two_buses(
        "2001",
        buses="bus,zone,load_weight,external \n A,EAST,0, \n B,EAST,1, \n C,EAST,0, \n E,OUT,0,true",
        branches="branch,from_bus,to_bus \n AB,A,B \n AC,A,C \n EB,E,B \n CE,C,E",
        loss_coefficients=HEADER + coefficients,
        **more,
    )


def faults(market, which="DA", **inputs):
    earlier = {stage: outcome.tables for stage, outcome in market.outcomes.items()}
    needs = DAY_AHEAD_NEEDS if which == "DA" else real_time_needs([each for each in earlier if each.startswith("rt_")])
    results = check_independently(which, market.context, select_checked(which, market.inputs | inputs), earlier, needs)
    return results.filter(~pl.col("success"))["expectation"].to_list()


@pytest.mark.parametrize("tariff", ["2001", "2003"])
def test_the_matrix_is_derived_from_the_network(tariff):
    # B = 0.05 / 100, so losses are 0.0005 x 100^2 = 5 MW and B's delivery factor is 1 + 2 x 0.0005 x 100.
    market = two_buses(tariff)
    assert market.mw("GEN") == pytest.approx(105, abs=0.005)
    assert (market.price("A"), market.price("B")) == (20, 22)


def test_a_supplied_matrix_replaces_the_branches_losses():
    # Losses are 0.0002 x 100^2 + 0.01 x 100 + 0.5 = 3.5 MW, and the delivery factor is 1 + 0.04 + 0.01.
    market = two_buses("2001", r_pu=0, loss_coefficients=SUPPLIED, until="00:05")
    assert market.mw("GEN") == pytest.approx(103.5, abs=0.005)
    assert (market.price("B"), market.price("B", "RT")) == (21, 21)
    assert faults(market) == faults(market, "RT") == []
    doubled = market.inputs["loss_coefficients"].with_columns(pl.col("coefficient") * 2)
    assert faults(market, loss_coefficients=doubled) == [
        "injections meet load and recomputed losses",
        "delivery factors follow from the flows",
    ]


def test_a_later_tariff_keeps_its_power_flow_and_says_so():
    # The flow f = 100 + 0.0005 f^2 / 2 is 102.633 MW, and the delivery factor (1 + 0.0005 f) / (1 - 0.0005 f).
    market = two_buses("2010", loss_coefficients=SUPPLIED)
    assert market.price("B") == 22.16
    assert "loss_coefficients is not used: the 2010 tariff has no B matrix" in market.notices
    assert faults(market) == []


def test_penalty_factors_share_the_load_between_two_units():
    # 20 x (1 + 0.001 x import) = 21 at an import of 50 MW.
    market = two_buses("2001", **units(GEN={"max_mw": 300, "price": 20}, NEAR={"bus": "B", "max_mw": 300, "price": 21}))
    assert market.mw("NEAR") == pytest.approx(50, abs=0.2)


def test_an_external_bus_takes_the_tie_weighted_losses():
    # E's 40 MW leave P = -80 at B and 20 at C. Losses are 1.28 - 0.32 + 0.16, and dL/dP is -0.028 at B and 0 at C.
    market = with_a_neighbour(
        "B,B,0.0002 \n B,C,0.0001 \n C,B,0.0001 \n C,C,0.0004",
        **units(GEN={"max_mw": 300, "price": 20}, FAR={"bus": "E", "max_mw": 40, "price": 5}),
    )
    assert market.mw("GEN") == pytest.approx(61.12, abs=0.005)
    assert [market.price(bus) for bus in "BCE"] == [20.56, 20, 20.28]
    assert faults(market) == []


def test_the_independent_check_agrees_on_a_meshed_network_with_a_phase_shifter():
    tables = random_day(3)
    tables["branches"][-1]["shift_deg"] = 2
    market = run_market(**tables, tariff="2001", until="00:10")
    assert faults(market) == faults(market, "RT") == []


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("X,X,0.001", "row 2: unknown bus 'X'"),
        ("A,A,0.001", "row 2: bus 'A' is the reference bus"),
        ("E,,0.01", "row 2: bus 'E' is external"),
        (",B,0.01", "row 2: other_bus 'B' is given with no bus"),
        (",,1 \n ,,2", "row 3: duplicate loss coefficient, first in row 2"),
        ("B,B,0.001 \n B,C,0.0001", "row 3: B is not symmetric"),
        ("B,B,0.001 \n C,C,0.001 \n B,C,0.002 \n C,B,0.002", "not positive semidefinite"),
    ],
)
def test_an_unsound_matrix_is_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        with_a_neighbour(rows)
