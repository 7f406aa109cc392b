"""Real-time prices at proxy buses under the 2010 text (16.1.6), and what the 2003 and 2001 texts keep of it.

The commitment program expects 500 MW of load, which HOME serves at $50. A bid that a limit holds back sets its price
at that proxy. The dispatch's price is that of the actual load: -$8 at 150 MW, $70 at 900 MW.
"""

import pytest
from markets import load, run_market, units
from versions import objections

from lbmp.market.tariffs.proxy_rules import PRICING_2003, PRICING_2010, Price, Quotes

FLEET = units(LOW={"max_mw": 300, "price": -8}, HOME={"max_mw": 400, "price": 50}, TOP={"max_mw": 900, "price": 70})
KINDS = ("general", "non_competitive", "scheduled_line")
SPECIAL = {"2010": KINDS[1:], "2003": KINDS[1:2], "2001": ()}


def run(tariff, proxies, bids, actual, until="00:05", **tables):
    return run_market(
        **FLEET,
        load_bids=load(500),
        load_forecast=load(500, market="DA") + load(500, market="RT"),
        load_actual=load(actual),
        proxy_buses=[{"bus": "A", "scheduling": "variable"} | each for each in proxies],
        transactions=[{"transaction": each["proxy"], "party": "T", "mw": 30, "market": "RT"} | each for each in bids],
        until=until,
        tariff=tariff,
        **tables,
    )


@pytest.mark.parametrize("tariff", SPECIAL)
@pytest.mark.parametrize(
    ("actual", "dispatched", "special"),
    [
        (900, 70, {10: (50, 10), -5: (50, 0), -20: (50, 0), 60: (50, 60), 90: (70, 70)}),
        (150, -8, {10: (50, 10), -5: (50, -5), -20: (-8, -8), 60: (50, 50), 90: (50, 50)}),
    ],
)
def test_each_branch_of_each_rule_under_an_atc_constraint(tariff, actual, dispatched, special):
    """`special` gives (energy, LBMP) by bid; those under $50 are imports. The day-ahead price is $50."""
    cases = {f"{kind}_{price}": (kind, price) for kind in KINDS for price in special}
    limits = {"import_limit_mw": 1, "export_limit_mw": 1}
    proxies = [{"proxy": name, "rule": kind} | limits for name, (kind, _) in cases.items()]
    bids = [{"proxy": name, "side": ("export", "import")[bid < 50], "price": bid} for name, (_, bid) in cases.items()]
    market = run(tariff, [*proxies, {"proxy": "IDLE", "rule": "general"} | limits], bids, actual)
    for name, (kind, bid) in cases.items():
        energy, lbmp = special[bid] if kind in SPECIAL[tariff] else (50, bid)
        assert market.components(name, "RT") == pytest.approx((energy, 0, lbmp - energy), abs=0.001), name
    assert market.price("IDLE", "RT") == dispatched
    if tariff == "2010":
        assert objections(market) == []


@pytest.mark.parametrize(
    ("tariff", "limit", "expected"), [("2010", "own", [-5, 0, -5]), ("2003", "NYCA", [-5, -5, -5])]
)
def test_only_its_own_ramp_limit_brings_the_non_competitive_rule(tariff, limit, expected):
    """Imports at -$5 open at 01:00, and 20 MW of each 30 get in."""
    hours = {"interval_start": "01:00", "interval_end": "24:00"}
    own = [{"interface": kind, "ramp_limit_mw": 20} for kind in KINDS]
    market = run(
        tariff,
        [{"proxy": kind, "rule": kind} for kind in KINDS],
        [{"proxy": kind, "side": "import", "price": -5} | hours for kind in KINDS],
        900,
        "01:05",
        interchange_limits=own if limit == "own" else "interface,ramp_limit_mw \n NYCA,60",
    )
    assert [market.price(kind, "RT", "01:00") for kind in KINDS] == expected


@pytest.mark.parametrize("pricing", [PRICING_2010, PRICING_2003])
def test_zero_and_the_day_ahead_price_keep_the_commitment_programs_energy_and_losses(pricing):
    """16.1.6.4."""
    imports, exports = pricing.rules[:2]
    assert imports.price(Quotes(Price(40, 2, 7), Price(30, 1, -36), 55, 0)) == (30, 1, -31)
    assert exports.price(Quotes(Price(40, 2, 7), Price(30, 1, 60), 55, 0)) == (30, 1, 24)
