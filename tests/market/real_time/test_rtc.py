"""RTC's commitments and transactions, worked by arithmetic.

BASE gives 100 MW at $20 and DEAR the rest at $100. GT's 50 MW at $40 save $3,000 an hour at a load of 150. Its $4,000
start pays over RTC's horizon, but not in RTD, which spreads it over an hour: 40 + 80 > 100.
A change of load that was not forecast is known to the first RTC run after it.
"""

import pytest
from markets import load, run_market, units

GT = {"min_mw": 10, "max_mw": 50, "price": 40, "min_gen_cost": 400, "startup_cost": 4000, "initial_mw": 0}
BIDS = "interval_start,interval_end,transaction,party,proxy,side,mw,price,market \n"


def run(gt=None, actual=None, bid=80, **tables):
    fleet = {"BASE": {"max_mw": 100, "price": 20}, "DEAR": {"max_mw": 500, "price": 100}}
    fleet |= {"GT": GT | gt} if gt else {}
    return run_market(**units(**fleet), load_bids=load(bid), load_actual=load(actual or bid), **tables)


def running(market):
    """The minutes after midnight at which GT starts and stops."""
    mw = market.rows("final_schedules", "RT", resource="GT").sort("interval_start")["mw"]
    on = [False, *(mw > 0.001)]
    return [5 * at for at in range(len(mw)) if on[at] != on[at + 1]]


def supplied(market, *times):
    """The units' output, which is the load less net imports."""
    return [round(market.mw("BASE", "RT", at) + market.mw("DEAR", "RT", at), 2) for at in times]


def proxies(**scheduling):
    return [{"proxy": name, "bus": "A", "scheduling": how, "rule": "general"} for name, how in scheduling.items()]


@pytest.mark.parametrize(("notice", "minutes"), [(10, [30, 75]), (30, [45, 90]), (31, [])])
def test_starts_and_stops_bind_after_the_units_notice(notice, minutes):
    """The runs of 00:15 and 01:00 learn of the rise and the fall."""
    actual = {"00:00": 80, "00:05": 150, "00:50": 80}
    assert running(run({"start_minutes": notice}, actual, until="01:35", contracts=notice == 30)) == minutes


def test_a_unit_runs_for_its_minimum_run_time():
    actual = {"00:00": 80, "00:05": 150, "00:50": 80}
    assert running(run({"start_minutes": 10, "min_run_hours": 1.25}, actual, until="01:50")) == [30, 105]


def test_a_run_that_waits_for_a_pickup_does_not_shorten_a_minimum_run():
    """GT has run for 3 minutes at midnight, so its 51 end at 00:48. The pickup holds RTC's 00:15 run to 00:24."""
    gt = {"start_minutes": 30, "min_run_hours": 0.85, "initial_mw": 10, "initial_hours": 0.05}
    events = "interval_start,mode \n 00:14,reserve_pickup"
    market = run(gt, operator_events=events, until="01:05")
    assert [market.mw("GT", "RT", at) for at in ("00:45", "01:00")] == [10, 0]


def test_a_unit_rests_for_its_minimum_down_time():
    gt = {"start_minutes": 10, "min_down_hours": 1.5, "initial_hours": 0.5}
    assert running(run(gt, {"00:00": 80, "00:05": 150}, until="01:05")) == [60]


@pytest.mark.parametrize(("notice", "minutes"), [(30, [0, 45]), (60, [0])])
def test_only_a_slow_unit_keeps_a_day_ahead_commitment_that_is_not_needed(notice, minutes):
    assert running(run({"start_minutes": notice}, {"00:00": 150, "00:05": 80}, bid=150, until="00:55")) == minutes


@pytest.mark.parametrize(
    ("scheduling", "rise", "before", "after"),
    [
        ("variable", "00:05", "00:25", "00:30"),
        ("hourly", "00:05", "00:55", "01:00"),
        ("hourly", "00:20", "01:55", "02:00"),
    ],
)
def test_transactions_are_fixed_by_rtc15_or_the_rolling_rtc(scheduling, rise, before, after):
    market = run(
        actual={"00:00": 80, rise: 150},
        proxy_buses=proxies(P=scheduling),
        transactions=BIDS + "00:00,24:00,IN,T,P,import,30,60,",
        until=after[:-1] + "5",
    )
    assert supplied(market, before, after) == [150, 150 - 30]


def test_an_hourly_transaction_is_level_and_judged_on_the_whole_hour():
    """The hour averages (20 + 3 x 100) / 4 = $80, so the $70 import flows all hour and the $90 one never."""
    market = run(
        bid={"00:00": 80, "00:15": 200},
        proxy_buses=proxies(P="hourly"),
        transactions=BIDS + "00:00,24:00,ONE,T,P,import,30,70, \n 00:00,24:00,TWO,T,P,import,20,90,",
        until="00:20",
    )
    assert supplied(market, "00:00", "00:15") == [80 - 30, 200 - 30]


@pytest.mark.parametrize(
    ("side", "prices", "mw"),
    [("import", (120, 30, 60, 50, 110), [50, 7]), ("export", (80, 170, 140, 150, 90), [-50, -7])],
)
def test_a_transaction_of_several_steps_is_handed_across_the_hour(side, prices, mw):
    """At $100, the steps of 20 and 30 MW clear in the first hour and that of 7 MW in the second."""
    steps = ["00:00,01:00,X,T,P,{},10,{},"] + [f"00:00,01:00,X,T,P,{{}},{each},{{}}," for each in (20, 30)]
    steps += [f"01:00,02:00,X,T,P,{{}},{each},{{}}," for each in (7, 40)]
    rows = "\n".join(step.format(side, price) for step, price in zip(steps, prices, strict=True))
    market = run(bid=200, proxy_buses=proxies(P="hourly"), transactions=BIDS + rows, until="01:20", contracts=True)
    assert supplied(market, "00:55", "01:00", "01:15") == [200 - mw[0], 200 - mw[1], 200 - mw[1]]


def test_bilaterals_cross_the_border_at_their_bids():
    """An unpriced import flows, and so does an export that pays $120. An import that asks $120 does not."""
    market = run(
        bid=200,
        proxy_buses=proxies(P="hourly", Q="variable"),
        bilaterals="bilateral,party,mw,resource,from_proxy,lse,zone,to_proxy,price,market \n"
        "IN,T,40,,P,CITY,EAST,,,RT \n NO,T,9,,P,CITY,EAST,,120,RT \n OUT,T,15,BASE,,,,Q,120,RT",
        until="00:20",
        contracts=True,
    )
    assert supplied(market, "00:00", "00:15") == [200 - 40 + 15] * 2


@pytest.mark.parametrize(("bid", "far_mw"), [(35, 60), (25, 100)])
def test_a_wheel_flows_in_real_time_if_it_bids_the_price_difference(bid, far_mw):
    market = run_market(
        buses="bus,load_weight \n A,0 \n B,1",
        branches="branch,from_bus,to_bus,limit_mw \n AB,A,B,100",
        **units(FAR={"max_mw": 900, "price": 20}, NEAR={"bus": "B", "max_mw": 900, "price": 50}),
        load_bids=load(400),
        proxy_buses="proxy,bus,scheduling,rule \n P,A,hourly,general \n Q,B,variable,general",
        wheels=f"wheel,party,from_proxy,to_proxy,mw,price,market \n W,T,P,Q,40,{bid},RT",
        until="00:20",
        contracts=bid == 35,
    )
    assert (market.mw("FAR"), market.mw("FAR", "RT", "00:15")) == (100, far_mw)
