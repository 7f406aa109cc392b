"""RTD-CAM (17.1.2.1.3). SLOW opens at 100 MW and climbs 2 MW a minute; DEAR makes up 250 MW."""

import polars as pl
import pytest
from markets import TIMEZONE, load, run_market, units

from lbmp.errors import InputError
from lbmp.market.real_time.timeline import MODES, runs

SLOW = {"max_mw": 200, "price": 20, "ramp_mw_per_min": 2, "initial_mw": 100}
DEAR = {"max_mw": 300, "price": 50}
QUICK = {"min_mw": 10, "max_mw": 40, "price": 60, "min_gen_cost": 600, "startup_cost": 400, "start_minutes": 10}


def event(mode, at="00:05", **choices):
    return {"interval_start": at, "mode": mode, **choices}


def run(*events, fleet=(), until="00:20", **tables):
    tables = units(**{"SLOW": SLOW, "DEAR": DEAR} | dict(fleet)) | {"load_bids": load(250)} | tables
    return run_market(**tables, operator_events=events, until=until)


def clock(times):
    return times.sort().dt.convert_time_zone(TIMEZONE).dt.strftime("%H:%M:%S").str.strip_suffix(":00").to_list()


def ends(market):
    return clock(market.rows("final_schedules", "RT", resource="SLOW")["interval_end"])


def signal(market, resource, at="00:05"):
    return market.rows("final_schedules", "RT", at, resource=resource)["signal_mw"].item()


def advice(market, posted):
    rows = market.table("RT", "advisory_dispatch").filter(program="RTD", resource="SLOW").sort("interval_end")
    rows = rows.filter(pl.col("posted_at").dt.minute() == posted)
    return dict(zip(clock(rows["interval_end"]), rows["mw"], strict=True))


@pytest.mark.parametrize("mode", MODES)
def test_each_mode_has_its_own_points(mode):
    market = run(event(mode), contracts=True)
    assert ends(market) == ["00:05", *["00:10"] * (mode != "reserve_pickup"), "00:15", "00:20"]
    assert market.mw("SLOW", "RT", "00:05") == (130 if mode == "reserve_pickup" else 120)
    assert advice(market, 5) == ({"00:15": 130} if mode == "resequencing" else {})
    assert market.table("RT", "cam_runs")["mode"].to_list() == [mode]


def test_an_ordinary_run_advises_on_four_later_points():
    market = run(event("resequencing", "12:00"), until="00:05")
    assert advice(market, 0) == {"00:15": 130, "00:30": 160, "00:45": 190, "01:00": 200}
    assert market.table("RT", "advisory_lbmps").filter(program="RTD")["lbmp"].round(2).to_list() == [50] * 4


@pytest.mark.parametrize("mode", MODES)
def test_only_pickups_release_regulation(mode):
    market = run(
        event(mode),
        reserve_offers="resource,product,max_mw,price \n DEAR,regulation,20,4",
        reserve_requirements="requirement,product,mw,price \n R,regulation,15,100",
    )
    held = [market.reserve_mw("DEAR", "regulation", "RT", at) for at in ("00:00", "00:05", "00:15")]
    assert held == [15, 0 if mode.endswith("pickup") else 15, 15]


@pytest.mark.parametrize("mode", ["reserve_pickup", "max_gen_pickup", "base_points_commit"])
def test_a_unit_that_the_operator_commits_runs_and_is_flexible_in_pricing(mode):
    market = run(event(mode, resource="QUICK"), fleet={"QUICK": QUICK | {"min_run_hours": 0.5}}, until="00:50")
    assert [market.mw("QUICK", "RT", at) for at in ("00:00", "00:05", "00:40", "00:45")] == [0, 10, 10, 0]
    assert market.mw("QUICK", "pricing", "00:05") == 0


@pytest.mark.parametrize(("mode", "mw"), [("base_points_no_commit", 0), ("base_points_commit", 30)])
def test_base_points_without_commitments_start_nothing(mode, mw):
    market = run(event(mode), fleet={"QUICK": QUICK}, load_actual=load({"00:00": 250, "00:05": 450}), until="00:10")
    assert market.mw("QUICK", "RT", "00:05") == mw


@pytest.mark.parametrize(("choice", "mw"), [(False, 120), (True, 145)])
def test_a_reserve_pickup_may_hold_signals_at_actual_output(choice, mw):
    market = run(event("reserve_pickup", raise_signals=choice), meter_readings=load(145, resource="DEAR"))
    assert (market.mw("DEAR", "RT", "00:05"), signal(market, "DEAR"), signal(market, "SLOW")) == (120, mw, 130)


@pytest.mark.parametrize(("choice", "region", "mw"), [(False, "", 120), (True, "EAST", 135), (True, "WEST", 120)])
def test_a_maximum_generation_pickup_may_send_its_area_up_at_the_emergency_rate(choice, region, mw):
    market = run(
        event("max_gen_pickup", raise_signals=choice, region=region),
        fleet={"SLOW": SLOW | {"emergency_ramp_mw_per_min": 5}, "DEAR": DEAR | {"bus": "B", "emergency_max_mw": 320}},
        buses="bus,zone \n A,EAST \n B,WEST",
        branches="branch,from_bus,to_bus \n L,A,B",
    )
    assert (market.mw("SLOW", "RT", "00:05"), signal(market, "SLOW")) == (120, mw)  # 110 + 5 x 5
    assert signal(market, "DEAR") == (320 if region == "WEST" else 130)


def test_an_event_at_an_odd_second_finds_units_on_their_way():
    market = run(event("reserve_pickup", "00:02:15"))
    assert ends(market) == ["00:02:15", "00:12:15", "00:15", "00:20"]
    assert [market.mw("SLOW", "RT", at) for at in ("00:00", "00:03", "00:13")] == [110, 104.5 + 20, 124.5 + 5.5]


def test_a_mode_repeats_until_its_end_or_the_next_event():
    market = run(event("max_gen_pickup", "00:01", interval_end="00:30"), event("base_points_commit", "00:08"))
    assert ends(market) == ["00:01", "00:06", "00:08", "00:13", "00:15", "00:20"]


def test_an_event_may_cross_an_hour():
    market = run(event("reserve_pickup", "00:56"), until="01:10", load_actual=load({"00:00": 250, "01:00": 300}))
    assert ends(market)[-3:] == ["00:56", "01:06", "01:10"]
    assert market.mw("DEAR", "RT", "01:00") == 0.4 * 250 + 0.6 * 300 - 200


def test_an_event_may_open_the_day_and_midnight_cuts_one_short():
    market = run(event("reserve_pickup", "00:00"), event("reserve_pickup", "23:57"), until="00:10")
    assert (ends(market), market.mw("SLOW", "RT")) == (["00:10"], 120)
    opens = int(market.table("RT", "cam_runs")["interval_start"].item().timestamp())
    *_, last = runs(opens, opens + 86_400, market.inputs["operator_events"], 5)
    assert (last.end - last.start, last.end - opens) == (180, 86_400)


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        ([event("panic")], "panic"),
        ([event("resequencing", resource="DEAR")], "makes no commitments"),
        ([event("base_points_commit", raise_signals=True)], "two pickup modes"),
        ([event("base_points_commit", resource="DEAR")], "within ten minutes"),
        ([event("reserve_pickup", resource="NOBODY")], "NOBODY"),
        ([event("max_gen_pickup", region="MARS")], "unknown region"),
        ([event("reserve_pickup", region="EAST")], "region is for"),
        ([event("reserve_pickup"), event("resequencing")], "another end, mode"),
        ([event("reserve_pickup", interval_end="00:01")], "interval_end|ends"),
    ],
)
def test_bad_events_are_refused(events, cause):
    with pytest.raises(InputError, match=cause):
        run(*events)
