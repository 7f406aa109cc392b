"""`lbmp explain` on a two-bus market worked by hand, on the day the clocks go back.

CHEAP at A offers 50 MW at $10, then $20; DEAR at B offers $50. The line from A to B carries 100 MW and has no losses.
Zone MIX draws a quarter of its load at A and three quarters at B.

| Hour | Load | A | B | Why |
|---|---|---|---|---|
| most | 80 | 20 | 20 | The line carries 60. |
| 10 | 200 | 20 | 50 | B draws 150, so the line binds at 50 - 20 = 30. |
| 12 | 550 | 20 | 1,195 | B draws 412.5 and DEAR gives 300; the other 12.5 is on the shortage curve's second step. |
| 14 | 600 | 20 | 1,195 or more | B draws 450, which is 30 more than DEAR, the line and the curve's 20 can give. |
"""

import hashlib
import json
import shutil
import subprocess
import sys
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import duckdb
import pytest

import lbmp
from lbmp.audit.prices import PriceKey, explain_prices
from lbmp.audit.reader import open_day
from lbmp.cli import main
from lbmp.store.day_file import DayFile

DAY = "2019-11-03"
MIDNIGHT = datetime(2019, 11, 3, 4, tzinfo=UTC)
HOURS = [MIDNIGHT + timedelta(hours=hour) for hour in range(25)]
LOAD = {11: 200, 13: 550, 15: 600}  # by hours since midnight, one more than the clock shows
OFFERS = "resource,up_to_mw,price\nCHEAP,50,10\nCHEAP,500,20\nDEAR,300,{}\n"
TWO_BUS = {
    "case.toml": 'name = "two-bus"\ntimezone = "America/New_York"\nreference_bus = "A"\n',
    "buses.csv": "bus,zone,load_weight\nA,MIX,1\nB,MIX,3\n",
    "branches.csv": "branch,from_bus,to_bus,r_pu,x_pu,limit_mw,margin_mw\nAB,A,B,0,0.1,120,20\n",
    "resources.csv": "resource,bus,kind,min_mw,max_mw,must_run\nCHEAP,A,dispatchable,0,500,true\n"
    "DEAR,B,dispatchable,0,300,true\n",
    "offers.csv": OFFERS.format(45),
    "load_bids.csv": "interval_start,lse,zone,mw\n"
    + "".join(f"{start.isoformat()},TOWN,MIX,{LOAD.get(hour, 80)}\n" for hour, start in enumerate(HOURS)),
}
# One unit at the reference bus serves 100 MW across a lossy line, and 30 MW of imports at $5 fill the proxy's limit.
BORDER = TWO_BUS | {
    "buses.csv": "bus,zone,load_weight\nA,WEST,0\nB,B,1\n",
    "branches.csv": "branch,from_bus,to_bus,r_pu,x_pu\nAB,A,B,0.01,0.1\n",
    "load_bids.csv": "interval_start,lse,zone,mw\n" + "".join(f"{start.isoformat()},TOWN,B,100\n" for start in HOURS),
    "proxy_buses.csv": "proxy,bus,scheduling,rule,import_limit_mw,external_zone\nTIE,A,hourly,general,30,PJM\n",
    "transactions.csv": "interval_start,interval_end,transaction,party,proxy,side,mw,price\n"
    f"{DAY} 10:00,{DAY} 11:00,IN,TRADER,TIE,import,80,5\n",
}


def run(folder, files, prefect_api_url, *options):
    (folder / "case").mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / "case" / name).write_text(text)
    from prefect.settings import temporary_settings

    settings = {"PREFECT_API_URL": prefect_api_url, "PREFECT_LOGGING_TO_API_ENABLED": "false"}
    with temporary_settings(settings), pytest.raises(SystemExit) as stopped:
        main(["run", str(folder / "case"), "--day", DAY, "--market", "DA", "--store", str(folder / "store"), *options])
    assert stopped.value.code == 0
    return folder / "store"


@pytest.fixture(scope="module")
def store(tmp_path_factory, prefect_api_url):
    """DEAR first offers $45, and is corrected to $50. Then the case is deleted."""
    folder = tmp_path_factory.mktemp("explain")
    run(folder, TWO_BUS, prefect_api_url)
    run(folder, {"offers.csv": OFFERS.format(50)}, prefect_api_url, "--reason", "offer mistyped")
    shutil.rmtree(folder / "case")
    return folder / "store"


@pytest.fixture(scope="module")
def border(tmp_path_factory, prefect_api_url):
    return run(tmp_path_factory.mktemp("border"), BORDER, prefect_api_url)


@pytest.fixture
def ask(capsys):
    """The answer as JSON, or as text, or the message of a refusal."""

    def call(store, location, at, *options, market="DA", form="json", code=0):
        at = at if at[:4].isdigit() else f"{DAY} {at}"
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main(
                ["explain", location, "--market", market, "--at", at, "--store", str(store), "--format", form, *options]
            )
        out, err = capsys.readouterr()
        assert stopped.value.code == code, err
        return err if code else json.loads(out, parse_float=Decimal) if form == "json" else out

    return call


def pick(records, *fields):
    return [tuple(record[field] for field in fields) for record in records]


def edited(store, folder, statement):
    shutil.copytree(store, folder / "store")
    with duckdb.connect(folder / "store" / f"{DAY}.duckdb") as connection:
        connection.execute(statement)
    return folder / "store"


def test_a_congested_price_is_the_reference_price_less_shift_factor_times_shadow_price(ask, store):
    found = ask(store, "B", "10:59:59")
    assert pick(found["contributions"], "cause", "amount") == [
        ("reference_price", 20), ("delivery_factor", 0), ("constraint", 30),
    ]  # fmt: skip
    [constraint] = found["constraints"]
    assert [float(constraint[name]) for name in ("shift_factor", "shadow_price", "limit_mw")] == pytest.approx(
        [-1, 30, 100], abs=1e-3
    )
    assert pick(found["marginal_units"], "resource", "mw", "step_from_mw", "step_to_mw", "offer_price") == [
        ("CHEAP", 150, 50, 500, 20), ("DEAR", 50, 0, 300, 50),
    ]  # fmt: skip
    assert ask(store, "DEAR", "10:00")["contributions"] == found["contributions"]


def test_a_zone_weights_its_buses_by_load(ask, store):
    found = ask(store, "MIX", "10:00")
    assert found["price"]["lbmp"] == Decimal("42.50")
    assert pick(found["constraints"], "contribution") == [(Decimal("22.50"),)]
    assert pick(found["buses"], "bus", "weight") == [("A", Decimal("0.25")), ("B", Decimal("0.75"))]
    assert pick(found["sections"], "section") == [("17.1.1",), ("17.1.3",), ("17.1.5",)]


def test_lineage_gives_the_files_and_rows_that_the_run_read_and_earlier_revisions(ask, store):
    found = ask(store, "B", "10:00")
    assert found["run"]["stage"] == "pass_5"
    files = dict(pick(found["run"]["files"], "file", "sha256"))
    assert files["offers.csv"] == hashlib.sha256(OFFERS.format(50).encode()).hexdigest()
    assert pick(found["source_rows"], "file", "row") == [
        ("branches.csv", 2), ("offers.csv", 3), ("offers.csv", 4), ("resources.csv", 2), ("resources.csv", 3),
        ("load_bids.csv", 13),
    ]  # fmt: skip
    assert pick(found["revisions"], "lbmp", "reason") == [(45, None), (50, "offer mistyped")]
    text = ask(store, "B", "10:00", form="text")
    for part in ("50.00 $/MWh = energy 20.00 + losses 0.00 + congestion 30.00", "up to 300.0 MW at 50.0", "mistyped"):
        assert part in text


def test_the_shortage_curve_and_a_raised_limit_are_shown(ask, store):
    short = ask(store, "B", "12:00")
    assert pick(short["constraints"], "contribution") == [(1175,)]
    assert short["notes"] == ["AB: 12.50 MW flows on the transmission shortage curve."]
    assert ("17.1.4",) in pick(short["sections"], "section")
    assert "raised by 30.20 MW" in ask(store, "B", "14:00", form="text")


def test_losses_follow_the_delivery_factor_and_the_residual_opens_into_its_charges(ask, border):
    # The line carries about 100.5 MW, so one more MW at B takes about 2 x 0.01 x 1.005 more from A.
    found = ask(border, "B", "09:00", "--kind", "zone")
    assert float(found["delivery_factor"]) == pytest.approx(1.02, abs=5e-4)
    losses = found["price"]["losses"]
    assert losses in (Decimal("0.40"), Decimal("0.41"))
    residual = ask(border, "residual", "09:30")
    assert [item for item in pick(residual["items"], "party", "contribution") if item[1]] == [("TOWN", 100 * losses)]
    assert (residual["residual"], residual["unexplained"]) == (100 * losses, 0)
    assert "da_lse_charge" in ask(border, "--residual", "09:30", form="text")


@pytest.mark.parametrize("location", ["TIE", "PJM"])
def test_a_full_proxy_is_priced_at_the_marginal_import(ask, border, location):
    found = ask(border, location, "10:00")
    assert pick(found["contributions"], "cause", "amount") == [
        ("reference_price", 20), ("delivery_factor", 0), ("proxy_limits", -15),
    ]  # fmt: skip
    assert pick(found["proxy_limits"], "kind", "limit_mw") == [("transfer", 30)]
    assert ("transactions.csv", 2) in pick(found["source_rows"], "file", "row")
    assert "Proxy pricing" in ask(border, location, "10:00", form="text")


def test_a_proxy_with_ties_takes_its_share_of_the_congestion(ask, tmp_path, prefect_api_url):
    # 40% of an import enters at B, beyond the full line, so the proxy is worth 20 + 0.4 x 30.
    files = {
        "offers.csv": OFFERS.format(50),
        "proxy_buses.csv": "proxy,bus,scheduling,rule\nTIE,A,hourly,general\n",
        "ties.csv": "tie,proxy,bus,share\nPAR,TIE,B,0.4\n",
    }
    found = ask(run(tmp_path, TWO_BUS | files, prefect_api_url), "TIE", "10:00")
    assert found["price"]["lbmp"] == 32
    assert [each for each in pick(found["contributions"], "cause", "amount") if each[1]] == [
        ("reference_price", 20), ("constraint", 12),
    ]  # fmt: skip


def test_every_price_of_a_day_adds_up_and_is_the_same_asked_alone(store, border):
    for folder in (store, border):
        rows = lbmp.query("SELECT market, location_kind, location, interval_start FROM posted_prices", store=folder)
        with open_day(folder / f"{DAY}.duckdb") as day:
            found = explain_prices(day, [PriceKey(*row) for row in rows.iter_rows()])
        assert len(found) >= 25 * 5
        for each in found:
            assert sum(part.amount for part in each.contributions) == each.price.lbmp
            assert not {"unexplained", "posted"} & {part.cause for part in each.contributions}
        last = found[-1].price
        alone = lbmp.explain(last.location, market="DA", at=last.interval_start, kind=last.location_kind, store=folder)
        assert alone == found[-1]


def test_a_cent_left_by_rounding_is_named(ask, store, tmp_path):
    # 20.004 and 30.004 each round down, but their sum rounds up.
    changed = edited(store, tmp_path, """
        UPDATE results.bus_prices SET energy = 20.004; UPDATE results.binding_constraints SET shadow_price = 30.004;
        UPDATE posting.revisions SET lbmp = 50.01, congestion = 30.01 WHERE lbmp = 50""")  # fmt: skip
    found = ask(changed, "B", "10:00")
    assert pick(found["contributions"], "cause", "amount")[-2:] == [("constraint", 30), ("rounding", Decimal("0.01"))]


def test_an_edited_cent_is_not_passed_off_as_rounding(ask, store, tmp_path):
    changed = edited(store, tmp_path, "UPDATE posting.revisions SET lbmp = 50.01, congestion = 30.01 WHERE lbmp = 50")
    found = ask(changed, "B", "10:00")
    assert pick(found["contributions"], "cause", "amount")[-1] == ("unexplained", Decimal("0.01"))
    assert "lbmp verify" in found["notes"][0]
    assert ask(changed, "B", "10:00", "--hourly")["unexplained"] == Decimal("-0.01")


def test_a_time_is_the_markets_unless_it_has_an_offset(ask, store):
    refusal = ask(store, "A", "01:30", code=2)
    assert "2019-11-03T01:30:00-04:00 or 2019-11-03T01:30:00-05:00" in refusal
    for at, start in (
        ("01:30-04:00", "01:00:00-04:00"),
        ("01:30-05:00", "01:00:00-05:00"),
        ("2019-11-04T04:30Z", "23:00:00-05:00"),
    ):
        assert ask(store, "A", at)["price"]["interval_start"] == f"{DAY}T{start}"


@pytest.mark.parametrize(
    ("location", "at", "market", "message"),
    [
        ("cheep", "10:00", "DA", "Did you mean 'CHEAP'?"),
        ("B", "10:00", "DA", "--kind bus or --kind zone"),
        ("A", "10:00", "RT", "no RT price"),
        ("A", "10:00", "XX", "not a market"),
        ("A", "noon", "DA", "not a time"),
        ("A", DAY, "DA", "not a time"),
        ("A", "2019-11-03T02:00Z", "DA", "has no 2019-11-02"),
        ("residual", "10:00", "RT", "no settled hour"),
    ],
)
def test_a_question_without_one_answer_is_refused(ask, border, location, at, market, message):
    assert message in ask(border, location, at, market=market, code=2)


def test_prices_with_no_results_behind_them_keep_their_components_and_weigh_by_time(ask, tmp_path):
    with DayFile(tmp_path, date(2019, 11, 3)).commit() as connection:
        connection.execute("""
            INSERT INTO posting.revisions VALUES
            (1, 'RT', 'zone', 'Z', NULL, '2019-11-03 10:00Z', '2019-11-03 10:20Z', 10, 9, 1, 0, 1, 'file', now(), '',
                NULL, NULL),
            (1, 'RT', 'zone', 'Z', NULL, '2019-11-03 10:20Z', '2019-11-03 11:00Z', 20, 15, 1, 4, 1, 'file', now(), '',
                NULL, NULL);
            INSERT INTO lineage.pointers (position, stage, run_id, set_at) VALUES (1, 'hourly_prices', 1, now());
            INSERT INTO results.hourly_lbmps VALUES
            (1, 'RT', 'zone', 'Z', NULL, '2019-11-03 10:00Z', '2019-11-03 11:00Z', 16.67, 13, 1, 2.67)""")
    found = ask(tmp_path, "Z", "10:30Z", market="RT")
    assert pick(found["contributions"], "cause", "amount") == [("posted", 15), ("posted", 1), ("posted", 4)]
    assert "no market results" in ask(tmp_path, "Z", "10:30Z", market="RT", form="text")
    hour = ask(tmp_path, "Z", "10:30Z", "--hourly", market="RT")
    assert pick(hour["intervals"], "seconds", "contribution") == [(1200, Decimal("3.3333")), (2400, Decimal("13.3333"))]
    assert hour["rounding"] == Decimal("0.0034")
    assert "rounding" in ask(tmp_path, "Z", "10:30Z", "--hourly", market="RT", form="text")


def test_explaining_loads_no_heavy_library(store):
    arguments = ["explain", "B", "--market", "DA", "--at", f"{DAY} 10:00", "--store", str(store)]
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "lbmp", *arguments], capture_output=True, text=True
    )
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "duckdb" in loaded
    assert not loaded & {"polars", "pandera", "numpy", "prefect"}
