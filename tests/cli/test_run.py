"""Whole runs from the command line, on a market of one 100 MW unit at $30."""

import pytest
from manual import follow, read

import lbmp

FILES = {
    "case.toml": 'name = "one unit"\ntimezone = "America/New_York"\nreference_bus = "A"\n',
    "buses.csv": "bus,zone,load_weight\nA,TOWN,1\n",
    "resources.csv": "resource,bus,kind,min_mw,max_mw\nGEN,A,dispatchable,0,100\n",
    "offers.csv": "resource,up_to_mw,price\nGEN,100,30\n",
    "load_bids.csv": "interval_start,lse,zone,mw\n"
    + "".join(f"2019-07-17 {hour:02}:00,LSE,TOWN,{110 if hour == 17 else 80}\n" for hour in range(24)),
}


@pytest.fixture
def case(tmp_path):
    folder = tmp_path / "case"
    folder.mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder


@pytest.mark.usefixtures("prefect_server")
def test_a_run_ends_with_its_prices_its_shortage_and_its_store(cli, case):
    outcome = cli("run", case, "--day", "2019-07-17", "--market", "da", "--store", "s")
    assert outcome.code == 0
    zone_line = next(line for line in outcome.out.splitlines() if line.startswith("TOWN"))
    assert zone_line.split()[1:3] == [f"{(23 * 30 + 10_000) / 24:.2f}", "10,000.00"]
    assert "SHORTAGE: the day-ahead market did not balance in 1 interval between 17:00 and 18:00" in outcome.out
    assert "10.00 MWh of load unserved" in outcome.out
    assert "s/2019-07-17.duckdb" in outcome.out
    assert "pass_5" in outcome.err


def test_check_accepts_a_sound_case(cli, case):
    outcome = cli("check", case)
    assert outcome.code == 0 and "one unit" in outcome.out


@pytest.mark.parametrize("command", [["check"], ["run", "--day", "2019-07-17"]])
@pytest.mark.usefixtures("prefect_server")
def test_bad_input_exits_2_with_the_file_and_cause_on_stderr(cli, case, command):
    (case / "resources.csv").write_text(FILES["resources.csv"].replace("GEN,A", "GEN,NOWHERE"))
    outcome = cli(*command, case)
    assert (outcome.code, outcome.out) == (2, "")
    assert "resources.csv" in outcome.err and "NOWHERE" in outcome.err


@pytest.mark.parametrize("options", [[], ["--day", "17/07/2019"], ["--day", "2019-07-17", "--market", "XX"]])
def test_bad_usage_exits_2(cli, case, options):
    assert cli("run", case, *options).code == 2


@pytest.mark.usefixtures("prefect_server")
def test_the_demo_is_a_plausible_day_with_congestion_into_the_city(cli):
    summary = lbmp.demo()
    assert not summary.shortages
    mean = {(price.market, price.zone): price.mean for price in summary.zone_prices}
    assert len(mean) == 2 * (11 + 4)
    for market in ("DA", "RT"):
        assert 10 < mean[market, "WEST"] < mean[market, "DUNWOD"] < mean[market, "N.Y.C."] < 100
    assert mean["RT", "N.Y.C."] != mean["DA", "N.Y.C."]
    assert any(constraint.facility.startswith("CITY-CABLE") for constraint in summary.constraints)
    assert lbmp.query("SELECT mode, epoch(interval_end - interval_start) FROM cam_intervals").rows() == [
        ("reserve_pickup", 600)
    ]
    idle = "SELECT resource FROM schedules WHERE market = 'DA' GROUP BY resource HAVING max(mw) = 0"
    started = lbmp.query(f"SELECT resource FROM schedules WHERE mw > 0 AND resource IN ({idle})")
    assert started["resource"].str.contains("_GT_").any()
    assert lbmp.explain("HQ_PROXY", market="RT", at="2019-07-17 12:00").proxy.rule.endswith("rule 6")
    follow(read("README.md"), ["python"])
    follow(read("docs/tutorial.md", "The demo"), ["console"])
    follow(read("docs/auditing.md", "explain"))
    again = cli("demo")
    assert again.code == 0 and again.out.startswith("Synthetic")
