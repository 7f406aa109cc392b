"""`explain` at real-time proxy prices, worked by arithmetic. At home power costs $50, and both proxies' limits bind."""

from datetime import UTC, datetime

import pytest
from markets import DAY, load, units, write_case

import lbmp
from lbmp.cli import main
from lbmp.cli.explanation import as_text


@pytest.fixture(scope="module")
def store(tmp_path_factory, prefect_api_url):
    from prefect.settings import temporary_settings

    folder = tmp_path_factory.mktemp("proxy_rules")
    write_case(
        folder / "case",
        **units(HOME={"max_mw": 900, "price": 50}),
        load_bids=load(500),
        proxy_buses="proxy,bus,scheduling,rule,import_limit_mw,external_zone \n"
        "P,A,variable,general,30,PJM \n Q,A,hourly,non_competitive,30,HQ",
        transactions="transaction,party,proxy,side,mw,price \n ONE,T,P,import,80,10 \n TWO,T,Q,import,80,-5",
    )
    settings = {"PREFECT_API_URL": prefect_api_url, "PREFECT_LOGGING_TO_API_ENABLED": "false"}
    with temporary_settings(settings), pytest.raises(SystemExit) as stopped:
        main(["run", str(folder / "case"), "--day", str(DAY), "--until", "01:05", "--store", str(folder / "store")])
    assert stopped.value.code == 0
    return folder / "store"


GENERAL = "17.1.6.2.2 rule 2", 45, 10, {"reference_price": 50, "proxy_limits": -40}
SET_TO_ZERO = "17.1.6.3.3 rule 6", 15, 0, {"reference_price": 50, "proxy_limits": -55, "proxy_rule": 5}


@pytest.mark.parametrize(
    ("location", "expected"), [("P", GENERAL), ("PJM", GENERAL), ("Q", SET_TO_ZERO), ("HQ", SET_TO_ZERO)]
)
def test_a_proxy_and_its_external_zone_name_the_rule_and_the_rtc_run(store, location, expected):
    rule, minute, lbmp_, causes = expected
    found = lbmp.explain(location, at=f"{DAY} 01:00", market="RT", store=store)
    assert (found.proxy.rule, found.proxy.rtc_posted_at) == (rule, datetime(2026, 7, 15, 4, minute, tzinfo=UTC))
    assert {each.cause: each.amount for each in found.contributions if each.amount} == causes
    assert found.price.lbmp == sum(causes.values()) == lbmp_
    text = as_text(found)
    assert rule in text
    assert f"{DAY} 00:{minute}:00-04:00" in text
    assert "Interface ATC" in text
