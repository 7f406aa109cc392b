"""A ramp constraint belongs to the period into which it limits the change, and has that change's direction.

GEN sets $40 throughout. HQ's net schedule may change by 100 MW a period, and nothing is bid in the first.
"""

import pytest
from markets import load, run_market, units


def run(bids, tariff, rule="general", scheduling="hourly", limit="HQ", market="RT"):
    """Each bid is a side, its MW and its price, for the second period and then for the rest of the day."""
    times = ("01:00", "02:00", "24:00") if scheduling == "hourly" else ("00:15", "00:30", "24:00")
    return run_market(
        **units(GEN={"max_mw": 1500, "price": 40}),
        load_bids=load(600),
        proxy_buses=f"proxy,bus,scheduling,rule \n HQ,A,{scheduling},{rule}",
        interchange_limits=f"interface,ramp_limit_mw \n {limit},100",
        transactions=[
            {"interval_start": start, "interval_end": end, "transaction": f"T{start}", "party": "P", "proxy": "HQ"}
            | {"side": side, "mw": mw, "price": price, "market": market}
            for start, end, (side, mw, price) in zip(times, times[1:], bids, strict=False)
        ],
        tariff=tariff,
        until=None if market == "DA" else times[0][:-1] + "5" if scheduling == "hourly" else "00:20",
        contracts=True,
    )


def posted(market, at):
    row = market.rows("proxy_prices", "RT", at).row(named=True)
    return market.price("HQ", "RT", at), row["rule"], row["rtc_constraints"]


RISING = [("import", 300, 50), ("import", 300, 0)]
"""The $50 import loses $10 a MW, but lets in a MW at $0 next: the schedules go 0, 100, 200, and it sets $50."""


@pytest.mark.parametrize(
    ("tariff", "scheduling", "at", "rule"),
    [
        ("2019", "hourly", "01:00", "17.1.6.3.3 rule 6"),
        ("2019", "variable", "00:15", "17.1.6.3.2 rule 4"),
        ("2010", "hourly", "01:00", "16.1.6.2, imports"),
        ("2003", "hourly", "01:00", "Non-competitive rule, imports"),
    ],
)
def test_a_rise_in_imports_is_an_import_constraint_though_the_next_one_lifts_its_price(tariff, scheduling, at, rule):
    assert posted(run(RISING, tariff, "non_competitive", scheduling), at) == (50, rule, "Interface Ramp")


def test_a_rise_in_exports_is_an_export_constraint_though_the_next_one_lowers_its_price():
    """The $30 export sets RTC's price: min(30, max(40, 40))."""
    market = run([("export", 300, 30), ("export", 300, 90)], "2010", "non_competitive")
    assert posted(market, "01:00") == (30, "16.1.6.2, exports", "Interface Ramp")


@pytest.mark.parametrize(
    ("tariff", "scheduling", "at", "limit", "rule"),
    [
        ("2019", "hourly", "01:00", "HQ", "17.1.6 rule 1"),
        ("2019", "variable", "00:15", "NYCA", "17.1.6 rule 1"),
        ("2010", "hourly", "01:00", "NYCA", "16.1.6.1, from RTD"),
        ("2001", "hourly", "01:00", "HQ", "From SCD"),
    ],
)
def test_the_period_before_a_limited_change_is_not_constrained(tariff, scheduling, at, limit, rule):
    """Schedules go 0, 60, 160. Only the second change meets the limit."""
    market = run([("import", 60, 10), ("import", 300, 0)], tariff, scheduling=scheduling, limit=limit)
    assert market.mw("GEN", "RT", at) == 540
    assert posted(market, at) == (40, rule, None)


def test_day_ahead_lists_each_ramp_in_its_own_hour_and_its_effect_on_the_hour_before():
    """Hour 2's $0 bid makes its limit worth -40, and hour 1's -30 brings 40 - 30 + 40 to the $50 bid."""
    market = run([("import", 300, 50), ("import", 250, 0)], "2019", market="DA")
    rows = market.rows("proxy_constraints", at="01:00").select("kind", "congestion").rows()
    assert dict(rows) == pytest.approx({"ramp": -30, "next_ramp": 40}, abs=1e-3)
    assert market.price("HQ", at="01:00") == 50
