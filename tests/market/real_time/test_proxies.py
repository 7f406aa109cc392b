"""Real-time prices at proxy buses (17.1.6), worked by arithmetic.

RTC expects 500 MW of load, which HOME serves at $50. A bid that a limit holds back sets RTC's price at its proxy, so
the congestion there is the bid less 50. RTD's price is that of the actual load: -$8 at 150 MW, $70 at 900 MW.
"""

import pytest
from markets import load, run_market, units

from lbmp.market.tariffs.proxy_rules import PRICING_2019, Price, Quotes

BIDS = "interval_start,interval_end,transaction,party,proxy,side,mw,price \n"
FLEET = units(LOW={"max_mw": 300, "price": -8}, HOME={"max_mw": 400, "price": 50}, TOP={"max_mw": 900, "price": 70})
SECTIONS = {"general": "17.1.6.2", "non_competitive": "17.1.6.3", "scheduled_line": "17.1.6.4"}
RULE_1 = "17.1.6 rule 1"


def proxy(name, rule="general", scheduling="variable", **columns):
    return {"proxy": name, "bus": "A", "scheduling": scheduling, "rule": rule} | columns


def run(proxies, bids, until="00:05", actual=500, **tables):
    return run_market(
        **FLEET,
        load_bids=load(500),
        load_forecast=load(500, market="DA") + load(500, market="RT"),
        load_actual=load(actual),
        proxy_buses=proxies,
        transactions=BIDS + "\n".join(bids),
        until=until,
        **tables,
    )


def bid(at, side, price, mw=100, start="00:00", end="24:00"):
    return f"{start},{end},{at}{side}{price},T,{at},{side},{mw},{price}"


def posted(market, name, at="00:00"):
    return market.price(name, "RT", at), market.rows("proxy_prices", "RT", at, proxy=name)["rule"].item()


def rule_name(bus_class, scheduling, side):
    hourly = scheduling == "hourly"
    number = 2 + hourly if bus_class == "general" else 4 + 2 * hourly + (side == "export")
    return f"{SECTIONS[bus_class]}.{2 + hourly} rule {number}"


@pytest.mark.parametrize(("actual", "rtd"), [(900, 70), (150, -8)])
def test_each_branch_of_each_rule_under_an_atc_constraint(actual, rtd):
    """One proxy for each class, scheduling and bid. The limits are 1 MW, so HOME stays marginal in RTC."""
    special = {("import", 10): rtd - 40, ("import", 0): min(rtd, 0), ("import", -5): min(rtd, 0), ("export", 90): rtd}
    cases = {
        f"{kind}_{how}_{side}_{price}": (kind, how, side, price)
        for kind in SECTIONS
        for how in ("variable", "hourly")
        for side, price in special
    }
    proxies = [proxy(name, *case[:2], import_limit_mw=1, export_limit_mw=1) for name, case in cases.items()]
    idle = [proxy(kind, kind, import_limit_mw=1) for kind in SECTIONS]
    bids = [bid(name, *case[2:]) for name, case in cases.items()]
    market = run(proxies + idle, bids, actual=actual, contracts=True)
    for name, (kind, how, side, price) in cases.items():
        expected = rtd + price - 50 if kind == "general" else special[side, price]
        assert posted(market, name) == (expected, rule_name(kind, how, side)), name
    assert [posted(market, kind) for kind in SECTIONS] == [(rtd, RULE_1)] * 3


@pytest.mark.parametrize("kind", ["non_competitive", "scheduled_line"])
@pytest.mark.parametrize("how", ["variable", "hourly"])
def test_an_export_constraint_adds_congestion_only_at_a_negative_rtc_price(kind, how):
    """RTC's energy is -$8, so export bids of -$3 and $0 leave congestion of 5 and 8. RTD's price is $50."""
    market = run_market(
        **FLEET,
        load_bids=load(150),
        load_actual=load(500),
        proxy_buses=[proxy(name, kind, how, export_limit_mw=10) for name in "PQ"],
        transactions=BIDS + bid("P", "export", -3) + "\n" + bid("Q", "export", 0),
        until="00:05",
    )
    assert [posted(market, name) for name in "PQ"] == [(price, rule_name(kind, how, "export")) for price in (55, 50)]


@pytest.mark.parametrize(("how", "start", "until"), [("variable", "00:15", "00:20"), ("hourly", "01:00", "01:05")])
@pytest.mark.parametrize(
    ("limit", "constraint", "triggered"),
    [("own", "Interface Ramp", ("general", "non_competitive")), ("NYCA", "NYCA Ramp", ("general",))],
)
def test_which_classes_a_ramp_constraint_triggers(how, start, until, limit, constraint, triggered):
    """Imports at $10 open from nothing and rise by the limit; the next step takes all that is left."""
    limits = [{"interface": name, "ramp_limit_mw": 20} for name in SECTIONS]
    market = run(
        [proxy(kind, kind, how) for kind in SECTIONS],
        [bid(kind, "import", 10, 30, start) for kind in SECTIONS],
        until,
        interchange_limits=limits if limit == "own" else "interface,ramp_limit_mw \n NYCA,60",
    )
    assert market.mw("HOME", "RT", start) == 140
    for kind in SECTIONS:
        assert posted(market, kind, start) == (
            (10, rule_name(kind, how, "import")) if kind in triggered else (50, RULE_1)
        )
    assert set(market.rows("proxy_prices", "RT", start)["rtc_constraints"]) == {constraint}


def test_an_interfaces_constraint_applies_at_all_its_proxies():
    """The hourly import is fixed first. The $30 one takes the rest, and prices even the proxy with no bids."""
    proxies = [
        proxy("P", scheduling="hourly", interface="W"),
        *(proxy(name, interface="W") for name in "QR"),
        proxy("S"),
    ]
    bids = [bid("P", "import", 10), bid("Q", "import", 30)]
    market = run(proxies, bids, "00:20", interchange_limits="interface,import_limit_mw \n W,150")
    assert [market.price(name, "RT", "00:15") for name in "PQRS"] == [30, 30, 30, 50]


def test_an_interface_that_hourly_schedules_fill_is_priced_by_the_bid_that_it_keeps_out():
    proxies = [proxy("P", scheduling="hourly", interface="W"), proxy("Q", interface="W")]
    bids = [bid("P", "import", 10, 200), bid("Q", "import", 30, start="00:15")]
    market = run(proxies, bids, "00:20", interchange_limits="interface,import_limit_mw \n W,150")
    assert [market.price(name, "RT", "00:15") for name in "PQ"] == [10, 30]


@pytest.mark.parametrize("how", ["variable", "hourly"])
def test_bids_that_reach_a_limit_without_exceeding_it_are_not_constrained(how):
    proxies = [proxy("P", scheduling=how, import_limit_mw=100), proxy("Q", scheduling=how, export_limit_mw=100)]
    uneconomic = [bid("P", "import", 60), bid("Q", "export", 40), bid("P", "export", 5), bid("Q", "import", 95)]
    market = run(proxies, [bid("P", "import", 10), bid("Q", "export", 90), *uneconomic])
    assert [posted(market, name) for name in "PQ"] == [(50, RULE_1)] * 2
    assert [market.price(name) for name in "PQ"] == [50, 50]


def test_a_non_competitive_bus_brings_its_rules_to_its_whole_interface():
    proxies = [proxy("P", "non_competitive", interface="W"), proxy("Q", interface="W")]
    market = run(proxies, [bid("Q", "import", -5)], interchange_limits="interface,import_limit_mw \n W,50")
    assert [posted(market, name) for name in "PQ"] == [(0, "17.1.6.3.2 rule 4")] * 2


def test_the_factor_scales_external_interface_congestion():
    market = run(
        [proxy("P", import_limit_mw=50)], [bid("P", "import", 10)], settings={"external_congestion_factor": 0.25}
    )
    assert market.price("P", "RT") == 50 - 0.25 * 40


def test_an_hourly_proxy_takes_the_mean_of_rtcs_four_points():
    """RTC's energy is 50, 50, 70, 70, so the $10 import leaves congestion of -50 all hour."""
    market = run_market(
        **FLEET,
        load_bids=load({"00:00": 500, "00:30": 900}),
        proxy_buses=[proxy("P", scheduling="hourly", import_limit_mw=50)],
        transactions=BIDS + bid("P", "import", 10),
        until="00:35",
    )
    assert [market.price("P", "RT", at) for at in ("00:00", "00:30")] == [0, 20]


def test_an_interval_that_bridges_two_rtc_intervals_takes_the_later_congestion():
    bids = [bid("P", "import", 10, end="00:15"), bid("P", "import", 30, start="00:15")]
    events = "interval_start,mode \n 00:12,reserve_pickup"
    market = run([proxy("P", import_limit_mw=50)], bids, "00:25", operator_events=events, contracts=True)
    assert [market.price("P", "RT", at) for at in ("00:11", "00:12", "00:21")] == [10, 30, 30]


@pytest.mark.parametrize(
    "rule", [rule for rule in PRICING_2019.rules if rule.name[-1] in "46"], ids=lambda rule: rule.name
)
def test_a_price_set_to_zero_keeps_rtds_energy_and_losses(rule):
    """17.1.6.5."""
    assert rule.price(Quotes(Price(40, 2, 7), Price(30, 1, -36), 0, -36)) == (40, 2, -42)


@pytest.mark.parametrize("limit", ["import_limit_mw", "ramp_limit_mw"])
def test_a_limit_that_falls_between_two_bids_is_priced_by_the_one_kept_out(limit):
    bids = [bid("P", "import", price, start="00:15") for price in (10, 30)]
    assert run([proxy("P", **{limit: 100})], bids, "00:20").price("P", "RT", "00:15") == 30


def test_a_change_that_just_meets_the_ramp_limit_is_not_constrained():
    bids = [bid("P", "import", price, start="00:15") for price in (10, 60)]
    assert posted(run([proxy("P", ramp_limit_mw=100)], bids, "00:20"), "P", "00:15") == (50, RULE_1)
