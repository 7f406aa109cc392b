"""Fixed Generators (17.1.2.1.2.1.3). FIXED opens at 40 MW and moves 10 MW an interval."""

from markets import load, run_market, units

FIXED = {"max_mw": 100, "price": 10, "ramp_mw_per_min": 2, "initial_mw": 40}
DEAR = {"max_mw": 300, "price": 50}


def run(mode, **tables):
    fleet = units(FIXED=FIXED | {"bid_mode": mode}, DEAR=DEAR)
    return run_market(**fleet, load_bids=load(200), until="00:25", **tables)


def column(market, name):
    return market.rows("final_schedules", "RT", resource="FIXED").sort("interval_start")[name].to_list()


def test_a_self_schedule_is_signalled_at_once_and_reached_at_the_response_rate():
    market = run("self_fixed", self_schedules=load({"00:00": 40, "00:15": 90}, resource="FIXED"), contracts=True)
    assert column(market, "mw") == [40, 40, 40, 50, 60]
    assert column(market, "signal_mw") == [40, 40, 40, 90, 90]
    assert market.mw("FIXED", "pricing", "00:20") == 60


def test_a_self_committed_generator_is_scheduled_from_its_meter():
    market = run("self_fixed", self_schedules=load(40, resource="FIXED"), meter_readings=load(5, resource="FIXED"))
    assert column(market, "mw") == [40, 40, 25, 25, 25]  # 5 + 10 + 10
    assert column(market, "signal_mw") == [40] * 5


def test_an_iso_committed_generator_is_signalled_along_rtcs_schedule_whatever_it_does():
    market = run("iso_fixed", meter_readings=load(40, resource="FIXED"))
    assert column(market, "signal_mw") == [50, 60, 70, 80, 90]  # RTC has it at 70, then 100
    assert column(market, "mw") == [50, 60, 60, 60, 60]
    assert market.mw("FIXED", "pricing", "00:20") == 60


def test_a_self_scheduled_block_is_not_flexible_in_pricing():
    block = {"kind": "fixed_block", "min_mw": 50, "max_mw": 50, "price": 90, "bid_mode": "self_fixed"}
    market = run_market(
        **units(BLOCK=block, CHEAP={"max_mw": 100, "price": 20}),
        load_bids=load(120),
        self_schedules=load(50, resource="BLOCK"),
        until="00:05",
    )
    assert (market.mw("BLOCK", "pricing"), market.price("A", "RT")) == (50, 20)
