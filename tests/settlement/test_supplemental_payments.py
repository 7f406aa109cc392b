"""The 2003 supplemental payments, on one bus where BASE sets $20 up to 100 MW."""

from datetime import date, timedelta

import pytest
from markets import load, run_market, units, write_case
from stored_days import run_into

import lbmp
from lbmp.contracts.settlement import SupplementalAmounts
from lbmp.contracts.validation import validate
from lbmp.engine.posting import location_prices, select_locations
from lbmp.settlement.supplemental_payments import PAYMENTS, payment_stages
from lbmp.store.stage_names import POST_DAY_AHEAD

LAST_DAY = date(2004, 10, 31)
BASE = {"max_mw": 100, "price": 20}
# In the first hour 110 MW needs all 20 MW of CUT, which leaves BASE at the margin.
CUT = {"kind": "demand_response", "min_mw": 20, "max_mw": 20, "price": 60, "min_gen_cost": 600, "startup_cost": 100}
REDUCING = units(BASE=BASE, CUT=CUT) | {"load_bids": load({"00:00": 110, "01:00": 50})}


def paid(store, payment):
    query = "SELECT mwh::DOUBLE, bid_cost::DOUBLE, revenue::DOUBLE, amount::DOUBLE FROM supplemental_payments"
    return lbmp.query(f"{query} WHERE payment = '{payment}' ORDER BY resource", store=store).rows()


def run(folder, tables, day=LAST_DAY, hours=1):
    case = write_case(folder / "case", day=day, **tables)
    return run_into(folder / "store", case, day=day, hours=hours, tariff="2003")


def worked_out(tables, payment, day=date(2003, 7, 15), until="01:00"):
    """As `paid`, with no store."""
    market = run_market(day=day, until=until, tariff="2003", **tables)
    made, places = {name: dict(each.tables) for name, each in market.outcomes.items()}, select_locations(market.inputs)
    real_time = [name for name in made if name.startswith("rt_")]
    made[POST_DAY_AHEAD] = {"prices": location_prices("DA", places, made["pass_5"])}
    for name in real_time:
        made[name]["prices"] = location_prices("RT", places, made[name])
    [stage] = payment_stages(market.context, real_time)
    earlier = {source: {name: made[source][name] for name in names} for source, names in stage.needs.items()}
    amounts = stage.compute(market.context, stage.select(market.inputs), earlier).tables["supplemental_amounts"]
    validate(SupplementalAmounts, amounts, "supplemental_amounts")
    return amounts.filter(payment=payment).sort("resource").select("mwh", "bid_cost", "revenue", "amount").rows()


@pytest.mark.parametrize(
    ("day", "metered_mw", "expected"),
    [(LAST_DAY, 15, [(15, 300)]), (LAST_DAY, 25, [(20, 400)]), (LAST_DAY + timedelta(days=1), 15, [])],
)
def test_the_incentive_is_on_the_lesser_reduction_until_its_last_day(day, metered_mw, expected):
    meters = [{"resource": "CUT", "mw": metered_mw, "interval_start": "00:00", "interval_end": "00:30"}]
    meters.append(meters[0] | {"interval_start": "00:30", "interval_end": "00:59"})
    meters.append(meters[0] | {"interval_start": "00:59", "interval_end": "02:00"})
    rows = worked_out(REDUCING | {"billing_meters": meters}, "demand_reduction_incentive", day)
    assert [(mwh, amount) for mwh, _, _, amount in rows] == expected


def test_a_reduction_is_made_whole_at_its_floored_bid_and_only_under_its_tariff(tmp_path):
    store = run(tmp_path, REDUCING, hours=0)
    # $100 to initiate, and 20 MWh at the $50 floor rather than the $30 bid, less 20 MWh at $20.
    assert paid(store, "demand_reduction_make_whole") == [(20, 1100, 400, 700)]
    assert paid(store, "demand_reduction_incentive") == []
    assert not lbmp.verify(LAST_DAY, store=store).problems
    plan = lbmp.dry_run(tmp_path / "case", LAST_DAY, store=store, market="DA", tariff="2003")
    assert {step.stage: step.action for step in plan}[PAYMENTS] == "skip"

    run_into(store, tmp_path / "case", day=LAST_DAY, tariff="2019", reason="another tariff")
    assert paid(store, "demand_reduction_make_whole") == []
    assert PAYMENTS not in {each.stage for each in lbmp.status(LAST_DAY, store=store)[0].stages}


def test_a_special_case_resource_is_guaranteed_four_hours_or_its_call():
    calls = """provider,program,price,mw,zone,interval_start,interval_end
        A_SHORT,scr,100,10,EAST,00:00,01:00
        A_SHORT,scr,100,10,EAST,01:00,02:00
        B_LONG,scr,100,10,EAST,00:00,04:30
        C_CHEAP,scr,15,10,EAST,00:00,04:00
        D_EDRP,edrp,,10,EAST,00:00,04:00"""
    rows = worked_out(
        units(BASE=BASE) | {"load_bids": load(50), "demand_response_calls": calls},
        "special_case_guarantee",
        until="05:00",
    )
    assert rows == [(40, 4000, 800, 3200), (45, 4500, 900, 3600), (40, 600, 800, 0)]


def test_a_mitigated_reduction_is_made_whole_at_its_reference_level():
    # Its $900 bid would set the price, so it is mitigated to $60, which then does.
    tables = units(BASE=BASE, CUT={"kind": "demand_response", "max_mw": 20, "price": 900})
    tables["offers"][1]["reference_price"] = 60
    tables["load_bids"] = REDUCING["load_bids"]
    assert worked_out(tables, "demand_reduction_make_whole", until=None) == [(10, 600, 600, 0)]


def test_a_generator_committed_in_real_time_is_paid_its_shortfall():
    quick = {"min_mw": 20, "max_mw": 30, "price": 60, "min_gen_cost": 900, "startup_cost": 100, "start_minutes": 10}
    instructed = [{"resource": "QUICK", "market": "RT", "interval_start": "00:00", "interval_end": "01:00"}]
    # EARLY loses money too, but was committed day-ahead.
    instructed.append(instructed[0] | {"resource": "EARLY", "market": ""})
    tables = units(BASE=BASE, QUICK=quick, EARLY=quick) | {"load_bids": load(80), "reliability_commitments": instructed}
    assert worked_out(tables, "rt_generator_shortfall") == [(20, 1000, 400, 600)]


@pytest.mark.parametrize(("rule", "expected"), [("general", [(10, 300, 900, 0)]), ("non_competitive", [])])
def test_an_import_at_an_export_constrained_non_competitive_proxy_is_not_eligible(rule, expected):
    # Exports bid $90 and are held to 5 MW net, so BME prices the proxy at $90 and takes the $30 import.
    # A general proxy posts that $90. A non-competitive one posts SCD's $20, which leaves the import $100 short.
    tables = units(BASE=BASE) | {
        "load_bids": load(50),
        "proxy_buses": f"proxy,bus,scheduling,rule,export_limit_mw \n P,A,hourly,{rule},5",
        "transactions": """transaction,party,proxy,side,mw,price,market
            IN,T,P,import,10,30,RT
            OUT,U,P,export,40,90,RT""",
    }
    assert worked_out(tables, "rt_import_shortfall") == expected


def test_an_import_is_paid_its_shortfall_above_its_day_ahead_schedule_and_audit_accepts_bme_energy(tmp_path):
    # BME foresees 150 MW, so DEAR sets $70 and both steps are taken; P then posts SCD's $20 for a load of 50 MW.
    # Day-ahead took only the $10 step. Q is import constrained, so it posts BME's components.
    tables = units(BASE=BASE, DEAR={"max_mw": 100, "price": 70}) | {
        "load_bids": load(50),
        "load_forecast": load(50, market="DA") + load(150, market="RT"),
        "proxy_buses": """proxy,bus,scheduling,rule,import_limit_mw,external_zone
            P,A,hourly,non_competitive,,
            Q,A,hourly,general,5,FAR""",
        "transactions": """transaction,party,proxy,side,mw,price
            IN,T,P,import,5,10
            IN,T,P,import,10,30
            HELD,U,Q,import,10,1""",
    }
    store = run(tmp_path, tables, date(2003, 7, 15))
    assert paid(store, "rt_import_shortfall") == [(10, 300, 200, 100)]
    energy = "SELECT DISTINCT energy::DOUBLE FROM posted_prices WHERE market = 'RT' AND location IN ('Q', 'FAR')"
    assert lbmp.query(energy, store=store).rows() == [(70,)]
    assert lbmp.audit_prices(store=store).exceptions.filter(check="energy").is_empty()


@pytest.mark.parametrize(("price", "expected"), [(50, [(50, 2500, 1000, 1500)]), ("", [])])
def test_an_import_bilateral_is_paid_its_shortfall_if_it_has_a_price(price, expected):
    # BME foresees 180 MW, so DEAR sets $70 and the bilateral is taken. SCD then posts $20.
    tables = units(BASE=BASE, DEAR={"max_mw": 100, "price": 70}) | {
        "load_bids": load(80),
        "load_forecast": load(80, market="DA") + load(180, market="RT"),
        "proxy_buses": "proxy,bus,scheduling,rule \n P,A,hourly,general",
        "bilaterals": f"bilateral,party,from_proxy,lse,zone,mw,price,market \n B,T,P,CITY,EAST,50,{price},RT",
    }
    assert worked_out(tables, "rt_import_shortfall") == expected
