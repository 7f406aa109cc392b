"""Adding something that can do nothing changes no price, schedule or payment."""

import polars as pl
import pytest
from random_markets import during, random_market, run_draw, settle
from random_markets.trials import assert_same_market, holds_on_draws, traits

UNTIL = "00:25"


def test_something_idle_changes_nothing():
    wanted = ["DA congestion", "DA reserve shortage", "RT reserve shortage", "meters"]
    holds_on_draws(_check, (2, 5), meeting=wanted)


def test_nor_does_it_choose_between_two_commitments_that_only_their_losses_set_apart():
    """In this draw they cost $3 apart in $156,000."""
    draw = random_market(134)
    assert_same_market(run_draw(draw), run_draw(_with_harmless_contingency(_with_idle_units(draw))), "DA")


def _check(draw):
    first = run_draw(draw, UNTIL)
    meters = _meters_at_base_points(draw, first)
    more = run_draw(_with_harmless_contingency(_with_idle_units(draw)).with_rows(meter_readings=meters), UNTIL)
    assert more.rows("final_schedules", "RT").filter(pl.col("resource").str.starts_with("IDLE"))["mw"].abs().max() == 0
    for market in ("DA", "RT"):
        assert_same_market(first, more, market)
        yield from traits(first, market)
    paid, paid_then = (_real_time_amounts(run) for run in (first, more))
    assert {party: paid_then.get(party, 0) for party in paid} == pytest.approx(paid, abs=0.25, rel=1e-3)
    yield from ["meters"] * bool(meters)


def _with_idle_units(draw):
    """Each offers energy and reserve for next to nothing, so any mistake would take it."""
    block = {"kind": "fixed_block", "min_mw": 30, "start_minutes": 10, "initial_mw": 0}
    units = {
        "IDLE_UNSCHEDULED": block | {"bid_mode": ("self_fixed", "self_flexible")[draw.seed // 4 % 2]},
        "IDLE_RESTING": block | {"min_down_hours": 200, "initial_hours": 1},
        "IDLE_UNAVAILABLE": block,
        "IDLE_EMPTY": {"kind": "storage", "min_mw": 0},
    }
    return draw.with_rows(
        resources=[{"resource": name, "bus": "B1", "max_mw": 30} | unit for name, unit in units.items()],
        offers=[{"resource": name, "up_to_mw": 30, "price": 1} for name in units],
        availability=[{"resource": "IDLE_UNAVAILABLE", "mw": 0, **during()}],
        storage=[{"resource": "IDLE_EMPTY", "capacity_mwh": 50, "initial_mwh": 0}],
        reserve_offers=[
            {"resource": name, "product": product, "max_mw": 30, "price": 0.1}
            for name in units
            for product in ("spin_10", "nonsync_10", "reserve_30")
        ],
    )


def _with_harmless_contingency(draw):
    """The loss of one of two lines to a bus that has nothing at it."""
    return draw.with_rows(
        buses=[{"bus": "STUB", "zone": draw.rows("buses", bus="B1")[0]["zone"], "load_weight": 0}],
        branches=[{"branch": name, "from_bus": "B1", "to_bus": "STUB"} for name in ("STUB0", "STUB1")],
        contingencies=[{"contingency": "LOSE_STUB0", "branch": "STUB0"}],
    )


def _meters_at_base_points(draw, run):
    """None where RTD-CAM cuts an interval short, which leaves units on their way to their base points."""
    if draw.rows("operator_events"):
        return []
    rows = run.rows("final_schedules", "RT", location_kind="generator")
    rows = rows.filter(~pl.col("resource").is_in([row["resource"] for row in draw.rows("meter_readings")]))
    return rows.select("resource", "mw", "interval_start", "interval_end").to_dicts()


def _real_time_amounts(run):
    amounts = settle(run)["loss_settlement"]["loss_amounts"].filter(market="RT")
    return dict(amounts.group_by("party").agg(pl.col("amount").sum().cast(pl.Float64)).rows())
