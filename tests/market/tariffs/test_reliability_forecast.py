"""The seven-day commitment of units with long start-up times (2001 text, IV).

BASE has 100 MW at $20. Load is 80 MW, but for a peak from 16:00 to 18:00 on one day. The market day is 15 July.
"""

from datetime import timedelta

import pytest
from markets import DAY, load, run_market, units, write_case
from stored_days import run_stages

import lbmp
from lbmp.engine.session import DayRequest

SLOW = {"min_mw": 20, "max_mw": 50, "price": 40, "min_gen_cost": 800, "startup_cost": 1000, "start_minutes": 48 * 60}
ORDER = "SLOW is ordered online for reliability from 2026-07-17 16:00 to 2026-07-17 18:00"


def case(peak_day, peak_mw=130, days=7, **fleet):
    peak = f"{DAY + timedelta(days=peak_day - 1)}"
    edges = [f"{DAY} 00:00", f"{peak} 16:00", f"{peak} 18:00", f"{DAY + timedelta(days=days)} 00:00"]
    forecast = [
        {"interval_start": start, "interval_end": end, "mw": mw}
        for start, end, mw in zip(edges, edges[1:], (80, peak_mw, 80), strict=False)
    ]
    return {
        **units(BASE={"max_mw": 100, "price": 20}, **({"SLOW": SLOW} | fleet)),
        "load_bids": [{"interval_start": edges[0], "interval_end": edges[-1], "mw": 80}],
        "load_forecast": forecast,
        "tariff": "2001",
    }


def orders(market):
    return [notice for notice in market.notices if "is ordered" in notice]


def test_an_order_is_stored_and_holds_the_unit_on_the_next_day(tmp_path):
    # For 16:00 on the 16th, 36 hours' notice is due by 04:00 on the 15th, before the 16th's market posts. On the 16th
    # load is bid at 80 MW and forecast no higher, so only the order can start SLOW.
    slow, store = SLOW | {"start_minutes": 36 * 60}, tmp_path / "store"
    for offset, peak_mw in enumerate((130, 80)):
        tables = case(peak_day=2, peak_mw=peak_mw, SLOW=slow)
        folder = write_case(tmp_path / "case", settings={"tariff": tables.pop("tariff")}, **tables)
        run_stages(DayRequest(folder, DAY + timedelta(days=offset), store, market="DA"), settle=False)
    hours = "strftime(timezone('America/New_York', interval_start), '%d %H')"
    ordered = lbmp.query(f"SELECT day(day), resource, {hours} FROM start_orders ORDER BY ALL", store=store)
    assert ordered.rows() == [(15, "SLOW", "16 16"), (16, "SLOW", "16 16")]
    ran = lbmp.query(f"SELECT {hours}, mw FROM schedules WHERE resource = 'SLOW' AND mw > 0 ORDER BY ALL", store=store)
    assert ran.rows() == [("16 16", 20), ("16 17", 20)]


def test_no_order_is_given_while_a_later_market_can_give_it():
    # For 16:00 on the 17th, 48 hours' notice is due by 16:00 on the 15th, after the 16th's market has posted.
    market = run_market(**case(peak_day=3))
    assert market.notices == ["the reliability forecast had load for 6 of the next 6 days"]


def test_the_cheapest_unit_that_is_enough_is_ordered():
    # Two hours cost 1,000 + 1,600 from SLOW and 500 + 2,400 from DEAR. SMALL is cheapest, but 30 MW are lacking.
    slower = SLOW | {"start_minutes": 72 * 60}
    fleet = {
        "SLOW": slower,
        "DEAR": slower | {"startup_cost": 500, "min_gen_cost": 1200},
        "SMALL": slower | {"max_mw": 25, "startup_cost": 0},
    }
    market = run_market(**case(peak_day=3, days=4, **fleet), contracts=True)
    assert orders(market) == [ORDER]
    assert "the reliability forecast had load for 3 of the next 6 days" in market.notices


@pytest.mark.parametrize(
    ("peak_mw", "more", "ordered"),
    [
        (95, {}, False),
        (95, {"reserve_requirements": "requirement,product,mw,price \n SPIN,spin_10,10,500"}, True),
        (95, {"availability": "resource,mw,interval_start,interval_end \n BASE,90,2026-07-17,2026-07-18"}, True),
    ],
)
def test_reserves_and_derates_count(peak_mw, more, ordered):
    market = run_market(**case(3, peak_mw, SLOW=SLOW | {"start_minutes": 72 * 60}), **more)
    assert orders(market) == [ORDER] * ordered


def test_a_need_that_comes_too_soon_is_reported():
    market = run_market(**case(peak_day=2, SLOW=SLOW | {"start_minutes": 72 * 60}))
    assert orders(market) == []
    assert "forecast load and reserves exceed capacity by up to 30.0 MW, first at 2026-07-16 16:00" in market.notices


def test_a_running_unit_is_kept_on_if_it_could_not_return_in_time():
    running = SLOW | {"initial_mw": 20}
    assert run_market(**case(peak_day=2, SLOW=running)).hours_online("SLOW") == list(range(24))
    assert run_market(**case(peak_day=5, SLOW=running)).hours_online("SLOW") == []


@pytest.mark.parametrize(("tariff", "first_hour", "price"), [("2001", 7, 90), ("2003", 0, 40)])
def test_a_unit_cannot_be_committed_before_its_notice_has_run(tariff, first_hour, price):
    # Twenty hours from 11:00 on the day before is 07:00.
    fleet = units(
        BASE={"max_mw": 100, "price": 20}, PEAK={"max_mw": 100, "price": 90}, SLOW=SLOW | {"start_minutes": 1200}
    )
    market = run_market(**fleet, load_bids=load(130), tariff=tariff, until="00:05")
    assert market.hours_online("SLOW") == list(range(first_hour, 24))
    assert (market.price(), market.price(market="RT")) == (price, price)


def test_a_case_with_no_long_start_unit_reads_no_later_day():
    market = run_market(**case(peak_day=3, SLOW=SLOW | {"start_minutes": 13 * 60}))
    assert "pass_0" not in market.outcomes
    assert market.inputs["load_forecast"]["mw"].to_list() == [80]
