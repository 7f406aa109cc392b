"""Limits, contingencies and outages. Power costs $20 at A and $50 at B, where the load is."""

from math import degrees

import pytest
from corruption import faults
from markets import load, run_market, units

from lbmp.errors import InputError

SPAN = "interval_start,interval_end,"
FLEET = units(FAR={"max_mw": 900, "price": 20}, NEAR={"bus": "B", "max_mw": 900, "price": 50})


def run(*lines, **tables):
    """Lines L1, L2, ... from A to B."""
    branches = [{"branch": f"L{at}", "from_bus": "A", "to_bus": "B"} | line for at, line in enumerate(lines, 1)]
    return run_market(
        **{"buses": "bus,load_weight \n A,0 \n B,1", "branches": branches, "load_bids": load(400)} | FLEET | tables
    )


def lose(*branches):
    return [{"contingency": "LOSS", "branch": branch} for branch in branches]


@pytest.mark.parametrize(
    ("lost", "rating", "far_mw", "shadow_price"),
    [
        (["L1"], {"emergency_limit_mw": 120}, 240, 60),
        (["L1", "L2"], {"emergency_limit_mw": 120}, 120, 30),
        (["L1"], {}, 200, 60),
        (["L1"], {"emergency_limit_mw": 120, "margin_mw": 20}, 200, 60),
    ],
)
def test_the_lines_that_survive_a_contingency_keep_to_their_emergency_limit(lost, rating, far_mw, shadow_price):
    market = run({}, {}, {"limit_mw": 100} | rating, contingencies=lose(*lost), until="00:05")
    for each in ("DA", "RT"):
        assert (market.mw("FAR", each), market.price("B", each)) == (far_mw, 50)
        assert market.shadow_price("L3", each) == shadow_price
    assert market.rows("binding_constraints", at="00:00")["contingency"].to_list() == ["LOSS"]


def test_a_contingency_that_islands_is_reported_and_left_out():
    market = run({"limit_mw": 100}, {"limit_mw": 100}, contingencies=lose("L1", "L2"))
    assert market.mw("FAR") == 200
    assert market.notices == ["contingency LOSS would island part of the grid, so it is left out"]


def test_a_contingency_is_left_out_only_while_an_outage_makes_it_island():
    lines = {"limit_mw": 150}, {"limit_mw": 100}
    market = run(*lines, contingencies=lose("L1"), outages=SPAN + "branch \n 05:00,06:00,L2")
    assert [market.mw("FAR", at=at) for at in ("04:00", "05:00", "06:00")] == [100, 150, 100]
    assert "LOSS would island" in market.notices[0]


def test_one_overload_is_priced_once_however_many_contingencies_cause_it():
    # Losing L1 or L2 puts 200 MW on L3, which is 2 MW into the first step; half of a MW to B flows on it.
    both = [{"contingency": name, "branch": name} for name in ("L1", "L2")]
    line = {"limit_mw": 218, "margin_mw": 20}
    market = run({}, {}, line, contingencies=both, **units(FAR={"max_mw": 900, "price": 20}))
    assert (market.shadow_price("L3"), market.price("B")) == (350, 20 + 175)


@pytest.mark.parametrize(
    ("end", "far_mw", "shadow_price"), [("06:00", 100, 30), ("05:30", 100, 30), ("05:25", 200, 60)]
)
def test_an_outage_of_half_a_period_or_more_changes_the_shift_factors(end, far_mw, shadow_price):
    market = run({"limit_mw": 100}, {}, outages=SPAN + f"branch \n 05:00,{end},L2")
    assert (market.mw("FAR", at="05:00"), market.shadow_price("L1", at="05:00")) == (far_mw, shadow_price)
    assert (market.mw("FAR", at="06:00"), market.shadow_price("L1", at="06:00")) == (200, 60)


def test_an_outage_changes_the_delivery_factors():
    # With k MW lost per MW squared, f = 100 + k f^2 / 2 and DF = (1 + k f) / (1 - k f).
    market = run({"r_pu": 0.02}, {"r_pu": 0.02}, load_bids=load(100), outages=SPAN + "branch \n 05:00,06:00,L2")
    for at, k in (("04:00", 1e-4), ("05:00", 2e-4)):
        kf = 1 - (1 - 200 * k) ** 0.5
        assert market.price("B", at=at, digits=4) == pytest.approx(20 * (1 + kf) / (1 - kf), abs=0.003)


@pytest.mark.parametrize(
    ("outages", "far_mw"),
    [
        ("05:00,05:30,L1 \n 05:30,06:00,L2", 200),  # the first is taken, and L2 and L3 share the flow
        ("05:00,05:30,L2 \n 05:30,06:00,L1", 120),
        ("05:00,05:40,L1 \n 05:20,06:00,L2", 100),  # these overlap, and leave L3 alone
        ("05:00,05:40,L1 \n 05:20,06:00,L2 \n 05:00,05:20,L3 \n 05:40,06:00,L3", 150),  # never all three: L2 stays
    ],
)
def test_a_period_takes_only_outages_that_are_out_together(outages, far_mw):
    lines = {"limit_mw": 60}, {"limit_mw": 150}, {"limit_mw": 100}
    market = run(*lines, outages=SPAN + "branch \n" + outages)
    assert market.mw("FAR", at="05:00") == far_mw
    assert faults(market) == ""


def test_outages_back_to_back_do_not_cut_a_bus_off():
    market = run(
        {}, {}, outages=SPAN + "branch \n 00:00,00:02:30,L1 \n 00:02:30,00:30,L2 \n 00:30,01:00,L1", until="00:05"
    )
    assert (market.price("B"), market.price("B", "RT")) == (20, 20)
    assert faults(market) == faults(market, "RT") == ""


def test_a_contingency_after_which_reactances_cancel_is_refused():
    with pytest.raises(InputError, match="with L1 lost, the reactances that remain cancel"):
        run({}, {}, {"x_pu": -0.1}, contingencies=lose("L1"))


@pytest.mark.parametrize(
    ("other", "far_mw"),
    [
        ({"x_pu": 0.2}, 150),
        ({"tap": 1.25}, 180),
        ({"x_pu": -0.3}, 66.667),  # L1 carries 10 / (10 - 10 / 3) of the transfer
        ({"shift_deg": degrees(0.04)}, 160),  # L2 carries 0.04 x 1,000 MW less than L1
        ({"shift_deg": degrees(-0.04)}, 240),
        ({"from_bus": "B", "to_bus": "A", "shift_deg": degrees(0.04)}, 240),
    ],
)
def test_parallel_branches_share_flow_by_reactance_tap_and_phase_shift(other, far_mw):
    assert run({"limit_mw": 100}, other).mw("FAR") == far_mw


def test_a_phase_shift_still_acts_after_a_contingency():
    market = run({"emergency_limit_mw": 100}, {"shift_deg": degrees(0.04)}, {}, contingencies=lose("L3"))
    assert market.mw("FAR") == 160


@pytest.mark.parametrize(("sign", "far_mw"), [(1, 230), (-1, 130)])
def test_an_interface_has_a_limit_less_its_margin_in_each_direction(sign, far_mw):
    market = run(
        *({}, {"from_bus": "B", "to_bus": "A"}),
        interfaces=f"interface,branch,weight \n CUT,L1,{sign} \n CUT,L2,{-sign}",
        interface_limits="interface,forward_limit_mw,reverse_limit_mw,margin_mw \n CUT,250,150,20",
    )
    assert (market.mw("FAR"), market.shadow_price("CUT"), market.price("B")) == (far_mw, 30, 50)
    assert market.rows("binding_constraints", at="00:00")["direction"].item() == sign


@pytest.mark.parametrize(("otherwise", "far_mw"), [("", [400, 100, 100, 400]), (",,CUT,300", [300, 100, 200, 300])])
def test_a_timed_interface_limit_is_averaged_over_the_part_of_a_period_that_has_one(otherwise, far_mw):
    limits = SPAN + f"interface,forward_limit_mw \n 05:00,06:30,CUT,100 \n {otherwise}"
    market = run({}, interfaces="interface,branch \n CUT,L1", interface_limits=limits)
    assert [market.mw("FAR", at=f"0{hour}:00") for hour in (4, 5, 6, 7)] == far_mw


def test_a_dc_line_flows_as_scheduled_and_is_otherwise_set_by_the_market():
    market = run(
        {"limit_mw": 100},
        dc_lines="line,from_bus,to_bus,limit_mw,reverse_limit_mw \n DC,A,B,80,50",
        dc_schedules=SPAN + "line,mw \n 01:00,02:00,DC,30 \n 02:00,03:00,DC,-40 \n 03:00,03:45,DC,0",
        until="00:05",
    )
    assert [market.mw("FAR", at=f"0{hour}:00") for hour in range(4)] == [180, 130, 60, 100]
    assert market.mw("FAR", "RT") == 180


def test_a_free_dc_line_keeps_to_its_reverse_limit():
    line = "line,from_bus,to_bus,limit_mw,reverse_limit_mw \n DC,B,A,80,50"
    assert run({"limit_mw": 100}, dc_lines=line).mw("FAR") == 150


def test_zonal_weights_follow_the_bus_loads_and_otherwise_the_fixed_weights():
    market = run(
        {"limit_mw": 50},
        buses="bus,load_weight \n A,1 \n B,1",
        bus_loads=load({"00:00": 0, "01:00": 10, "02:00": 0}, bus="A") + load({"00:00": 0, "01:00": 30}, bus="B"),
    )
    assert [market.mw("NEAR", at=f"0{hour}:00") for hour in range(3)] == [150, 250, 350]
    assert [round(sum(market.components("EAST", at=f"0{hour}:00")), 2) for hour in range(3)] == [35, 42.5, 50]


def test_a_free_dc_line_stays_still_where_it_makes_no_difference():
    market = run({}, dc_lines="line,from_bus,to_bus,limit_mw \n DC,A,B,80")
    assert market.mw("DC", "pass_5") == 0
