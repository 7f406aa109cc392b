"""An operator event that is reported after its hours were posted."""

import pytest
from markets import DAY, load, units, write_case

import lbmp

MARKET = {
    "buses": "bus \n A \n B",
    "branches": "branch,from_bus,to_bus,r_pu \n L,B,A,0.01",
    **units(CHEAP={"bus": "B", "max_mw": 100, "price": 20}, DEAR={"max_mw": 99, "price": 50}),
    "load_bids": load(80),
    "load_actual": load({"00:00": 90, "01:00": 120}),
}


def test_a_late_event_across_an_hour_needs_a_reason_and_is_then_posted_and_settled_once(prefect_server, tmp_path):
    case, store = write_case(tmp_path / "case", **MARKET), tmp_path / "store"
    lbmp.run(case, DAY, store=store, until="02:00")
    write_case(case, **MARKET, operator_events=[{"interval_start": "00:56:30", "mode": "reserve_pickup"}])

    def posted():
        sql = "FROM posted_prices WHERE market = 'RT' AND location = 'EAST' ORDER BY interval_start"
        return lbmp.query(sql, store=store)

    before = posted()
    lbmp.run(case, DAY, store=store, until="02:00")  # a live run leaves what is posted
    with pytest.raises(lbmp.LbmpError, match="reason"):
        lbmp.run(case, DAY, store=store)
    assert posted().equals(before)

    lbmp.run(case, DAY, store=store, until="02:00", reason="pickup logged late")
    prices = posted()
    assert prices["interval_start"][1:].to_list() == prices["interval_end"][:-1].to_list()
    seconds = (prices["interval_end"] - prices["interval_start"]).dt.total_seconds().to_list()
    assert seconds == [300] * 11 + [90, 600, 210] + [300] * 10
    stages = lbmp.query("SELECT stage FROM stage_runs WHERE is_current AND stage LIKE 'rt%' ORDER BY 1", store=store)
    assert stages["stage"].to_list() == ["rt_0000", "rt_010630"]
    sql = "SELECT sum(abs(mwh))::DOUBLE FROM loss_settlements WHERE market = 'RT' AND party = 'CITY'"
    assert lbmp.query(sql, store=store).item() == pytest.approx(10 + 40, abs=0.01)
    assert lbmp.verify(DAY, store=store).problems == ()
