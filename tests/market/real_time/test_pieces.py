"""Properties of seeded days with fast starts, storage, transactions, meters, trips and operator events."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from markets import load, random_day, run_market, units
from polars.testing import assert_frame_equal

from lbmp.engine.gates import check_independently, real_time_needs, select_checked
from lbmp.market.clock import day_bounds
from lbmp.market.real_time.midnight import HANDOFF
from lbmp.market.real_time.stages import interval_ends, real_time_stages
from lbmp.market.real_time.timeline import MODES

BINDING = ("final_schedules", "dispatch", "bus_prices", "proxy_prices", "reserve_awards", "advisory_lbmps", "cam_runs")
OBSERVED = ("load_actual", "meter_readings", "forced_outages", "emergency_limits")


def eventful_day(seed):
    rng, tables = np.random.default_rng([seed, 2]), random_day(seed)

    def times(count):
        seconds = np.sort(rng.choice(np.arange(1, 4200), count, replace=False))
        return [f"{at // 3600:02}:{at // 60 % 60:02}:{at % 60:02}" for at in seconds]

    def series(low, high, count=5, **columns):
        return load({at: rng.uniform(low, high) for at in ("00:00", *times(count))}, **columns)

    def spell(**columns):
        return dict(zip(("interval_start", "interval_end"), times(2), strict=True)) | columns

    quick = {"startup_cost": 200, "min_run_hours": rng.choice([0, 0.5, 1]), "min_down_hours": rng.choice([0, 0.5])}
    slow = {"max_mw": 60, "ramp_mw_per_min": 1, "price": 30, "initial_mw": 30, "emergency_max_mw": 70}
    added = units(
        BLOCK={"bus": "B2", "kind": "fixed_block", "min_mw": 30, "max_mw": 30, "price": 60, "start_minutes": 10}
        | quick,
        TEN={"bus": "B3", "min_mw": 10, "max_mw": 50, "price": 55, "start_minutes": 10, "ramp_mw_per_min": 3} | quick,
        HALF={"bus": "B4", "min_mw": 20, "max_mw": 70, "price": 45, "start_minutes": 30, "ramp_mw_per_min": 2} | quick,
        STORE={"bus": "B5", "kind": "storage", "min_mw": -30, "max_mw": 30, "price": 0},
        SELF={"bus": "B1", "bid_mode": "self_fixed"} | slow,
        FIXED={"bus": "B2", "bid_mode": "iso_fixed"} | slow,
        SLOW={"bus": "B0"} | slow,
    )
    events = []
    for at in times(4):
        mode = MODES[rng.choice(list(MODES))]
        events.append({"interval_start": at, "mode": mode.name, "raise_signals": mode.is_pickup and rng.random() < 0.5})
        events[-1]["resource"] = rng.choice(["", "BLOCK", "TEN"]) if mode.commits else ""
    # What calls for an event happens as it starts, inside the run that it cuts short.
    first, second, third, fourth = (event["interval_start"] for event in events)
    return tables | {
        "outages": [{"branch": "L7", "interval_start": first, "interval_end": third}],
        "interfaces": "interface,branch \n I,L0",
        "interface_limits": [
            {"interface": "I", "interval_start": second, "interval_end": fourth}
            | {"forward_limit_mw": 15, "reverse_limit_mw": 15}
        ],
        **{name: tables[name] + rows for name, rows in added.items()},
        "storage": "resource,capacity_mwh,initial_mwh,charge_efficiency \n STORE,30,10,0.9",
        "self_schedules": load({"00:00": 30, "00:15": 55, "00:45": 10}, resource="SELF"),
        "proxy_buses": "proxy,bus,scheduling,rule,import_limit_mw \n P,B4,hourly,general,30 \n Q,B5,variable,general,",
        "transactions": [
            {"transaction": side, "party": "T", "proxy": proxy, "side": side, "mw": 40, "price": rng.uniform(10, 70)}
            for proxy, side in (("P", "import"), ("Q", "export"))
        ],
        "reserve_offers": "resource,product,max_mw,price \n SLOW,regulation,5,3 \n SLOW,spin_10,9,1 \n"
        "TEN,nonsync_10,50,1 \n BLOCK,nonsync_10,30,2 \n HALF,reserve_30,40,1",
        "reserve_requirements": "requirement,product,mw,price \n R,regulation,4,100 \n TEN,nonsync_10,40,200",
        "load_actual": [row for bus in tables["buses"] for row in series(50, 150, 3, zone=bus["zone"])],
        "meter_readings": [
            *series(0, 60, resource="SLOW"),
            *series(0, 60, resource="FIXED"),
            spell(resource="G2", mw=0),
        ],
        "forced_outages": [spell(resource="G3", mw=""), spell(resource="G4", mw=50), spell(resource="SLOW", mw=20)],
        "emergency_limits": [spell()],
        "demand_response_calls": [spell(zone="3", mw=15)],
        "operator_events": events,
    }


def rerun(market, inputs, until, cuts=()):
    outcomes = {name: each for name, each in market.outcomes.items() if not name.startswith("rt_")}
    for stage in real_time_stages(market.context, inputs, until, cuts):
        needed = {each: {name: outcomes[each].tables[name] for name in names} for each, names in stage.needs.items()}
        outcomes[stage.name] = stage.compute(market.context, stage.select(inputs), needed)
    return type(market)(market.context, inputs, outcomes)


def ends(market):
    opens = day_bounds(market.context.day, market.context.settings.timezone)[0]
    return sorted(at for at in interval_ends(market.context, market.inputs) if at <= opens + timedelta(minutes=75))


def assert_same(one, other):
    assert_frame_equal(one, other, check_row_order=False, check_exact=True)


@pytest.fixture(scope="module", params=[0, 1, 2])
def whole(request):
    return run_market(**eventful_day(request.param), until="01:15")


def test_a_day_in_pieces_equals_the_day_whole(whole):
    pieces = rerun(whole, whole.inputs, ends(whole)[-1], ends(whole)[::3])
    assert len(pieces.outcomes) > len(whole.outcomes) + 3
    for name in BINDING:
        assert_same(pieces.table("RT", name), whole.table("RT", name))
    for name in HANDOFF[:1]:
        assert_same(*([*each.outcomes.values()][-1].tables[name] for each in (pieces, whole)))


def test_what_is_observed_later_changes_nothing(whole):
    until, inputs = ends(whole)[6], dict(whole.inputs)
    for name in OBSERVED:
        rows = inputs[name]
        before = rows.filter(pl.col("interval_start") < until).with_columns(pl.col("interval_end").clip(None, until))
        after = rows.filter(pl.col("interval_end") > until).with_columns(pl.col("interval_start").clip(until))
        inputs[name] = pl.concat([before, after.with_columns(pl.col("mw") / 2)]) if "mw" in rows else before
    early = rerun(whole, inputs, until)
    for name in ("final_schedules", "bus_prices", "proxy_prices"):
        assert_same(early.table("RT", name), whole.table("RT", name).filter(pl.col("interval_end") <= until))


def test_the_independent_check_raises_no_false_alarm(whole):
    tables = {name: each.tables for name, each in whole.outcomes.items()}
    needs = real_time_needs([name for name in tables if name.startswith("rt_")])
    results = check_independently("RT", whole.context, select_checked("RT", whole.inputs), tables, needs)
    assert results.filter(~pl.col("success"))["examples"].to_list() == []


@pytest.mark.parametrize("seed", [23, 27])
def test_days_that_strain_the_loss_iteration_and_the_simplex_method_pass_the_independent_check(seed):
    tables = {name: rows for name, rows in eventful_day(seed).items() if not name.startswith(("outages", "interface"))}
    market = run_market(**tables, until="00:05")
    earlier = {name: outcome.tables for name, outcome in market.outcomes.items()}
    needs = real_time_needs(["rt_0000"])
    assert check_independently("RT", market.context, select_checked("RT", market.inputs), earlier, needs)[
        "success"
    ].all()
