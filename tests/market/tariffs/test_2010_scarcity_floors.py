"""A zone or a proxy takes the greater of its own two prices (16.1.1.2.2, 16.1.1.3.2), not the mean of its buses'.

Zone J's load is half at J1, which BASE serves at $20, and half at J2, behind a full line, where CITY sets the price.
The call leaves the reserves short with no Special Case Resource, so either rule gives $500.
"""

from datetime import UTC, datetime

import pytest
from markets import DAY, load, run_market, units, write_case
from stored_days import run_stages

import lbmp
from lbmp.cli.explanation import as_text
from lbmp.engine.posting import location_prices, select_locations
from lbmp.engine.session import DayRequest

REQUIREMENTS = {"A": "reserve_30,NYCA", "B": "nonsync_10,EAST"}


def tables(rule, city_price):
    """Proxy P is at J1, with half of its interchange on a tie into J2."""
    return {
        "buses": "bus,zone \n W,WEST \n J1,N.Y.C. \n J2,N.Y.C.",
        "branches": "branch,from_bus,to_bus,limit_mw \n L1,W,J1, \n L2,J1,J2,50",
        **units(BASE={"bus": "W", "max_mw": 200, "price": 20}, CITY={"bus": "J2", "max_mw": 100, "price": city_price}),
        "load_bids": load(200, zone="N.Y.C."),
        "reserve_offers": "resource,product,max_mw,price \n CITY,spin_10,45,0",
        "reserve_requirements": f"requirement,product,region,mw,price \n R,{REQUIREMENTS[rule]},40,100",
        "demand_response_calls": load(30, zone="N.Y.C."),
        "proxy_buses": "proxy,bus,scheduling,rule,external_zone \n P,J1,hourly,general,PJM",
        "ties": "tie,proxy,bus,share \n T,P,J2,0.5",
    }


@pytest.mark.parametrize(("rule", "energy"), [("A", 500), ("B", 20)])
@pytest.mark.parametrize(("city_price", "expected"), [(700, 500), (1000, 510)])
def test_the_floor_is_the_locations_own_dispatch_price(rule, energy, city_price, expected):
    """The zone dispatches at (20 + 700) / 2 = $360, or at (20 + 1,000) / 2 = $510."""
    market = run_market(**tables(rule, city_price), tariff="2010", until="00:05", contracts=True)
    posted = location_prices("RT", select_locations(market.inputs), market.outcomes["rt_0000"].tables)
    prices = {name: rest for name, *rest in posted.select("location", "lbmp", "energy", "congestion").rows()}
    assert [prices[name] for name in ("N.Y.C.", "P", "PJM")] == [[expected, energy, expected - energy]] * 3
    assert [prices[bus][0] for bus in ("J1", "J2")] == [500, city_price]


def test_explain_adds_up_and_shows_the_proxys_price_after_the_rule(tmp_path):
    case, store = write_case(tmp_path / "case", **tables("A", 700)), tmp_path / "store"
    run_stages(DayRequest(case, DAY, store, tariff="2010", until=datetime(2026, 7, 15, 4, 5, tzinfo=UTC)), settle=False)
    for name in ("N.Y.C.", "PJM", "P"):
        found = lbmp.explain(name, at=f"{DAY} 00:00", market="RT", store=store)
        causes = [(each.cause, each.amount) for each in found.contributions if each.amount]
        # The line adds 680 / 2. The rule leaves its buses 200 / 2 of that, and the location itself none.
        assert causes == [
            ("reference_price", 500),
            ("constraint", 340),
            ("scarcity_rule", -240),
            ("scarcity_rule", -100),
        ]
    assert found.proxy.dispatch_lbmp == pytest.approx(500)
    assert "RTC LBMP" in as_text(found)
