"""Unscheduled flows, ties and external buses (17.1.1.1). The line from A ($20) to B ($50) carries 100 MW."""

from datetime import date, datetime, timedelta

import pytest
from markets import DAY, load, run_market, units

from lbmp.errors import InputError
from lbmp.market.tariffs.on_peak import is_on_peak

SPAN = "interval_start,interval_end,"
MARKET = {
    "buses": "bus,load_weight \n A,0 \n B,1",
    "branches": "branch,from_bus,to_bus,limit_mw \n AB,A,B,100",
    "load_bids": load(400),
    **units(FAR={"max_mw": 900, "price": 20}, NEAR={"bus": "B", "max_mw": 900, "price": 50}),
}
PJM = {"proxy_buses": "proxy,bus,scheduling,rule \n PJM,A,hourly,general"}


def history(mw_on, days_back, day=DAY):
    """Flow from A to B; `mw_on(date)` gives it for 07:00 to 23:00, and it is 10 MW at night."""
    days = [day - timedelta(days=back) for back in days_back]
    return [
        {"interval_start": f"{each} {start}", "interval_end": end, "from_bus": "A", "to_bus": "B", "mw": mw}
        for each in days
        for start, end, mw in (
            ("00:00", f"{each} 07:00", 10),
            ("07:00", f"{each} 23:00", mw_on(each)),
            ("23:00", f"{each + timedelta(days=1)} 00:00", 10),
        )
    ]


def test_day_ahead_expects_the_on_and_off_peak_averages_of_the_last_30_whole_days():
    # For 15 July these are 14 June to 13 July: 21 weekdays, one of which had 21 MW more, and 9 weekend days.
    special = {date(2026, 6, 13): 900, date(2026, 6, 14): 34, date(2026, 7, 13): 61, date(2026, 7, 14): 900}
    flows = history(lambda day: special.get(day, 40 if day.weekday() < 5 else 10), range(1, 33))
    market, off_peak_mw = run_market(**MARKET, unscheduled_flows=flows), 10 + 24 * 16 / (720 - 21 * 16)
    expected = [100 - off_peak_mw, 59, 59, 100 - off_peak_mw]
    assert [market.mw("FAR", at=at) for at in ("06:00", "07:00", "22:00", "23:00")] == expected
    assert market.notices == []


def test_a_holiday_is_off_peak_and_a_short_history_is_announced():
    day = date(2026, 9, 7)
    market = run_market(**MARKET, day=day, unscheduled_flows=history(lambda _: 40, [4], day))
    assert market.mw("FAR", at="12:00") == 90
    assert market.notices == ["unscheduled flow from A to B is averaged over 24 of the last 720 hours"]


@pytest.mark.parametrize(
    ("year", "holidays"),
    [(2021, "01-01 05-31 07-05 09-06 11-25"), (2023, "01-02 05-29 07-04 09-04 11-23 12-25")],
)
def test_the_weekdays_that_are_nerc_holidays(year, holidays):
    noons = [datetime(year, 1, 1, 12) + timedelta(days=each) for each in range(365)]
    assert [f"{noon:%m-%d}" for noon in noons if noon.weekday() < 5 and not is_on_peak(noon)] == holidays.split()


def test_real_time_follows_the_current_flow_and_without_one_the_average():
    now = {"interval_start": "00:00", "interval_end": "00:05", "from_bus": "A", "to_bus": "B", "mw": -25}
    market = run_market(**MARKET, unscheduled_flows=[*history(lambda _: 40, [2]), now], until="00:10")
    assert [market.mw("FAR"), market.mw("FAR", "RT"), market.mw("FAR", "RT", "00:05")] == [90, 125, 90]


def test_ties_carry_their_shares_their_offset_and_the_election():
    market = run_market(
        **MARKET | PJM,
        ties="tie,proxy,bus,offset_mw \n ABC,PJM,B, \n JK,PJM,B, \n Ramapo,PJM,B,12",
        tie_elections=SPAN + "tie,mw \n 01:00,02:00,ABC,30",
        transactions="transaction,party,proxy,side,mw,price \n IN,T,PJM,import,100,35",
    )
    # 68 MW of the import bypasses the line, which makes it worth 20 + 0.68 x 30.
    assert market.price("PJM") == 40.4
    assert [market.mw("NEAR", at=at) for at in ("00:00", "01:00")] == [300 - 68 - 12, 300 - 68 - 12 - 30]


def test_real_time_starts_from_a_ties_current_flow():
    ties = {"ties": "tie,proxy,bus,offset_mw \n JK,PJM,B,12", "tie_flows": SPAN + "tie,mw \n 00:00,00:05,JK,45"}
    market = run_market(**MARKET | PJM | ties, until="00:10")
    assert [market.mw("NEAR", "RT", at) for at in ("00:00", "00:05")] == [255, 288]


BORDER = MARKET | {
    "buses": "bus,zone,load_weight,external \n A,EAST,0,false \n B,EAST,1,false \n X,OUT,0,true",
    "branches": "branch,from_bus,to_bus,r_pu,x_pu \n AB,A,B,0.01,0.1 \n XA,X,A,0.05,0.2 \n BX,B,X,0.05,0.1",
    "load_bids": load(100),
}


def test_an_external_bus_takes_the_tie_weighted_loss_component_and_ties_lose_nothing():
    # From X to A, half goes direct and half by way of B. Three quarters of the load's 100 MW crosses AB.
    market = run_market(**BORDER)
    assert market.components("B")[1] == pytest.approx(20 * 2e-4 * 75 * 0.75, abs=0.005)
    assert market.mw("FAR") == pytest.approx(100 + 1e-4 * 75**2, abs=0.01)
    assert market.components("X")[1] == pytest.approx(market.components("B")[1] / 2, abs=1e-6)


def test_an_external_reference_bus_is_refused():
    with pytest.raises(InputError, match="bus 'X' is external"):
        run_market(**BORDER, settings={"reference_bus": "X"})
