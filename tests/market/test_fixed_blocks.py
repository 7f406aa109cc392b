"""What "flexible" does not allow, and when a Fixed Block Unit may set the price."""

import pytest
from markets import load, run_market, units

FLEET = {"LOW": {"max_mw": 100, "price": 15}, "TOP": {"max_mw": 100, "price": 70}}
BLOCK = {"kind": "fixed_block", "min_mw": 30, "max_mw": 30, "price": 40}
HELD = BLOCK | {"initial_mw": 30, "initial_hours": 0, "min_run_hours": 6}
EVENING = {"self_schedules": [{"resource": "GT", "mw": 30, "interval_start": "18:00", "interval_end": "19:00"}]}
IDLE = BLOCK | {"bid_mode": "self_fixed"}
SPARE = {"min_mw": 10, "max_mw": 50, "price": 80, "min_gen_cost": 900}


@pytest.mark.parametrize("tariff", ["2019", "2001"])
def test_an_idle_self_scheduled_block_sets_no_price_in_any_program(tariff):
    market = run_market(
        **units(**FLEET, GT=IDLE),
        **EVENING,
        load_bids=load(120),
        proxy_buses="proxy,bus,scheduling,rule \n P,A,hourly,general",
        transactions=load(5, price=900, transaction="IN", party="T", proxy="P", side="import"),
        until="00:05",
        tariff=tariff,
    )
    assert [market.price("A", each) for each in ("DA", "RT")] == [70, 70]
    assert market.table("RT", "advisory_lbmps")["lbmp"].round(2).unique().to_list() == [70]


def test_pass_2_does_not_count_an_idle_block_as_capacity():
    market = run_market(**units(**FLEET, GT=IDLE, SPARE=SPARE), **EVENING, load_bids=load(90), load_forecast=load(220))
    assert market.hours_online("SPARE", "pass_2") == [hour for hour in range(24) if hour != 18]


def test_an_idle_unit_does_not_meet_a_local_reliability_rule():
    market = run_market(
        **units(**FLEET, GT=IDLE, SPARE=SPARE),
        **EVENING,
        load_bids=load(90),
        reliability_units="rule,resource \n CITY,GT \n CITY,SPARE",
        reliability_rules="rule,min_units \n CITY,1",
    )
    assert market.hours_online("SPARE") == [hour for hour in range(24) if hour != 18]


@pytest.mark.parametrize("tariff", ["2003", "2001"])
def test_a_block_does_not_seem_needed_because_a_unit_was_backed_down_for_it(tariff):
    """LOW gains 15 MW an interval, so it could have served all the load from the second one."""
    fleet = units(LOW=FLEET["LOW"] | {"ramp_mw_per_min": 3, "initial_mw": 60}, GT=HELD)
    market = run_market(**fleet, load_bids=load(85), until="00:40", tariff=tariff)
    assert [market.price("A", "RT", f"00:{minute:02}") for minute in range(0, 40, 5)] == [40] + [15] * 7


@pytest.mark.parametrize("tariff", ["2010", "2001"])
def test_a_block_with_too_little_room_is_priced_by_the_cheapest_unit_backed_down(tariff):
    """STEAM's 80 MW and the block's 30 exceed the load. Flexible, the block would leave MID setting $25."""
    steam = {"min_mw": 80, "max_mw": 90, "price": 12, "must_run": True}
    fleet = units(STEAM=steam, MID={"max_mw": 100, "price": 25}, GT=HELD)
    market = run_market(**fleet, load_bids=load(130), load_actual=load(100), until="00:05", tariff=tariff)
    assert (market.price("A", "RT"), market.rows("balance", "physical")["excess_mw"].item()) == (12, 10)


@pytest.mark.parametrize("meter", [[], load(0, resource="GT")])
@pytest.mark.parametrize("kind", ["fixed_block", "dispatchable"])
def test_a_unit_that_was_never_started_does_not_set_an_ex_post_price(kind, meter):
    fleet = units(**FLEET, GT=BLOCK | {"kind": kind, "start_minutes": 10, "min_gen_cost": 600})
    readings = [*load(70, resource="LOW"), *meter]
    market = run_market(**fleet, load_bids=load(90), meter_readings=readings, until="00:05", tariff="2001")
    assert market.price("A", "RT") == 70


def test_a_running_self_scheduled_block_gives_its_schedule_whatever_it_offers():
    market = run_market(**units(**FLEET, GT=IDLE | {"price": 200}), **EVENING, load_bids=load(120))
    assert (market.price(at="18:00"), market.mw("LOW", at="18:00"), market.mw("GT", at="18:00")) == (15, 90, 30)
