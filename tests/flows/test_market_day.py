from datetime import date, timedelta

import pytest

from lbmp.errors import InputError
from lbmp.runtime.launch import run_day
from lbmp.store.day_file import DayFile
from lbmp.store.posting import RestatementError

DAY = date(2026, 7, 15)
pytestmark = pytest.mark.usefixtures("prefect_server")


def write_case(folder, *, dear=50, actual_at_14=150):
    """One unit sells 100 MW at $20 and 100 MW more at `dear`. The bid load is 80 MW, for two days."""
    bids = "".join(f"2026-07-{day} {hour:02}:00,LSE,Z,80\n" for day in (15, 16) for hour in range(24))
    header = "interval_start,lse,zone,mw\n"
    files = {
        "case.toml": 'name = "one bus"\ntimezone = "America/New_York"\nreference_bus = "A"\n',
        "buses.csv": "bus,zone,load_weight\nA,Z,1\n",
        "resources.csv": "resource,bus,kind,min_mw,max_mw\nGEN,A,dispatchable,0,200\n",
        "offers.csv": f"resource,up_to_mw,price\nGEN,100,20\nGEN,200,{dear}\n",
        "load_bids.csv": header + bids,
        "load_actual.csv": header + bids.replace("15 14:00,LSE,Z,80", f"15 14:00,LSE,Z,{actual_at_14}"),
    }
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_text(content)
    return folder


def rows(store, query, day=DAY):
    with DayFile(store, day).read() as connection:
        return connection.execute(query).fetchall()


def test_a_corrected_load_reruns_no_earlier_stage_and_is_posted_only_with_a_reason(tmp_path):
    case, store = write_case(tmp_path / "case"), tmp_path / "store"
    run_day(case, DAY, store)
    by_price = "SELECT market, lbmp, count(*) FROM hourly_prices WHERE location = 'Z' GROUP BY ALL ORDER BY ALL"
    assert rows(store, by_price) == [("DA", 20, 24), ("RT", 20, 23), ("RT", 50, 1)]
    assert rows(store, "FROM stage_runs WHERE flow_run_id IS NULL OR task_run_id IS NULL") == []

    write_case(case, actual_at_14=250)
    with pytest.raises(RestatementError, match="rt_1400"):
        run_day(case, DAY, store)
    run_day(case, DAY, store, reason="meter")
    assert rows(store, by_price) == [("DA", 20, 24), ("RT", 20, 23), ("RT", 10_000, 1)]
    assert rows(store, "SELECT market, round(unserved_mw), count(*) FROM shortages GROUP BY ALL") == [("RT", 50, 12)]
    repeated = {stage for (stage,) in rows(store, "SELECT stage FROM stage_runs GROUP BY 1 HAVING count(*) > 1")}
    assert "rt_1400" in repeated
    assert not {"pass_1a", "pass_5", "post_day_ahead", "rt_1300"} & repeated


def test_the_day_ahead_market_settles_alone_and_hands_its_state_to_the_next_day(tmp_path):
    case, store, next_day = write_case(tmp_path / "case"), tmp_path / "store", DAY + timedelta(days=1)
    for day in (DAY, next_day):
        run_day(case, day, store, market="DA")
    assert rows(store, "SELECT market, count(*) FROM residual_losses GROUP BY 1") == [("DA", 24)]
    assert rows(store, "SELECT market, resource, round(mw) FROM inputs.opening_state", next_day) == [("DA", "GEN", 80)]


def test_bad_input_writes_nothing(tmp_path):
    with pytest.raises(InputError, match=r"offers\.csv"):
        run_day(write_case(tmp_path / "case", dear="dear"), DAY, tmp_path / "store")
    assert not (tmp_path / "store").exists()
