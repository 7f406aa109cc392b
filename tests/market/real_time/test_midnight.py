"""Midnight changes nothing: the next day's first run starts from all that the last one knew."""

import tempfile
from datetime import timedelta
from pathlib import Path

import polars as pl
import pytest
from markets import DAY, Market, _instant, load, run_market, run_stages, units, write_case

from lbmp.cases.snapshot import take_snapshot
from lbmp.market.day_ahead.stages import day_ahead_stages
from lbmp.market.real_time.midnight import opening_tables
from lbmp.market.real_time.stages import real_time_stages
from lbmp.market.stage import Context

TOMORROW = DAY + timedelta(days=1)
BASE, DEAR = {"max_mw": 100, "price": 20}, {"max_mw": 300, "price": 150}
JET = {"min_mw": 10, "max_mw": 40, "price": 60, "min_gen_cost": 600, "startup_cost": 400, "start_minutes": 10}


def snapshot(day, **tables):
    with tempfile.TemporaryDirectory() as folder:
        return take_snapshot(write_case(Path(folder), day=day, **tables), day)


def next_day(first, until="00:10", **tables):
    taken, last = snapshot(TOMORROW, **tables), first.outcomes["rt_2300"].tables
    context, closing = (
        Context(TOMORROW, taken.settings),
        [first.table("pass_6", "closing_state"), last["closing_state"]],
    )
    inputs = taken.tables | opening_tables(last) | {"opening_state": pl.concat(closing)}
    stages = day_ahead_stages(context, inputs)
    stages += real_time_stages(context, inputs, _instant(until, TOMORROW, taken.settings.timezone))
    return Market(context, inputs, run_stages(context, inputs, stages, contracts=True))


def between(start, end, **columns):
    return [{"interval_start": start, "interval_end": end, **columns}]


def test_the_pricing_base_point_carries_over():
    """The block holds SLOW at 60 MW. In pricing SLOW has long since climbed to 90, and sets the price."""
    block = {"kind": "fixed_block", "min_mw": 30, "max_mw": 30, "price": 75, "must_run": True}
    case = units(SLOW=BASE | {"ramp_mw_per_min": 1}, GT=block) | {"load_bids": load(90)}
    second = next_day(run_market(**case, until="24:00"), **case)
    assert (second.mw("SLOW", "RT"), second.price("A", "RT")) == (60, 20)


def test_a_trip_and_the_meters_carry_over():
    """STEAM reads zero from 23:30. LAG reads 50 MW, and so reaches 55 by midnight and 60 by 00:05."""
    steam = {"min_mw": 40, "max_mw": 100, "price": 10, "must_run": True}
    case = units(STEAM=steam, LAG=BASE | {"ramp_mw_per_min": 1}, DEAR=DEAR) | {"load_bids": load(250)}
    readings = between("23:30", "24:00", resource="STEAM", mw=0) + between("23:00", "24:00", resource="LAG", mw=50)
    second = next_day(run_market(**case, meter_readings=readings, until="24:00"), **case)
    assert [(second.mw("STEAM", "RT", at), second.mw("LAG", "RT", at)) for at in ("00:00", "00:05")] == [(0, 60)] * 2
    assert "STEAM tripped before midnight, and stays out until its meter shows it running" in second.notices


def test_a_start_carries_over_to_a_day_with_another_fleet():
    """RTD starts JET at 23:55. The run of 00:00 keeps it for the last error in the load, and that of 00:15 stops it."""
    actual = load({"00:00": 80, "23:55": 120})
    first = run_market(
        **units(BASE=BASE, JET=JET), load_bids=load(80), load_actual=actual, until="24:00", tariff="2010"
    )
    second = next_day(first, "00:35", **units(ADDED=DEAR, BASE=BASE, JET=JET), load_bids=load(80))
    assert [second.mw("JET", "RT", at) for at in ("00:00", "00:25", "00:30")] == [10, 10, 0]


@pytest.mark.parametrize(("offered_until", "mw"), [("48:00", 50 + 30), ("24:00", 50)])
def test_real_time_ramps_ahead_of_the_next_days_load_if_the_case_has_that_day(offered_until, mw):
    """By 00:15 SLOW must reach 95 MW, or DEAR runs. It gains 15 MW in that quarter-hour."""
    fleet = units(BASE=BASE, DEAR=DEAR, SLOW={"min_mw": 50, "max_mw": 200, "price": 25, "ramp_mw_per_min": 1})
    fleet["resources"][2]["must_run"] = True
    offers = [row | {"interval_start": "00:00", "interval_end": offered_until} for row in fleet["offers"]]
    bids = between("00:00", "24:00", mw=140) + between("24:00", "48:00", mw=195)
    market = run_market(resources=fleet["resources"], offers=offers, load_bids=bids, until="24:00")
    assert market.mw("SLOW", "RT", "23:55") == mw


def test_a_fault_in_the_next_day_is_a_warning_and_leaves_this_day_alone():
    bids = between("00:00", "24:00", mw=90) + between("24:00", "48:00", mw="lots")
    taken = snapshot(DAY, **units(BASE=BASE), load_bids=bids)
    assert [name for name in taken.tables if name.startswith("next_day_")] == []
    assert [
        each.startswith("real time cannot look past midnight: load_bids.csv, row 3") for each in taken.warnings
    ] == [True]


def test_scds_start_does_not_gain_an_hour_at_midnight():
    case = units(BASE=BASE, JET=JET) | {"load_bids": load(80)}
    first = run_market(**case, load_actual=load({"00:00": 80, "23:50": 120, "23:55": 80}), until="24:00", tariff="2001")
    second = next_day(first, "00:05", **case, settings={"tariff": "2001"})
    assert (first.mw("JET", "RT", "23:50"), second.mw("JET", "RT")) == (20, 0)
