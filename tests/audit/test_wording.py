"""An explanation names the programs and sections of the tariff that made the price."""

from datetime import UTC, datetime

from markets import DAY, load, units, write_case
from stored_days import run_stages

import lbmp
from lbmp.cli.explanation import as_text
from lbmp.engine.session import DayRequest


def test_2003_has_bme_and_no_shortage_curve(tmp_path):
    """B's 110 MW come over a line that carries 100."""
    case, store = tmp_path / "case", tmp_path / "store"
    write_case(
        case,
        buses="bus,load_weight \n A,0 \n B,1",
        branches="branch,from_bus,to_bus,limit_mw,margin_mw \n AB,A,B,120,20",
        **units(GEN={"max_mw": 500, "price": 20}),
        load_bids=load(110),
        proxy_buses="proxy,bus,scheduling,rule \n P,B,hourly,general",
    )
    run_stages(DayRequest(case, DAY, store, tariff="2003", until=datetime(2026, 7, 15, 4, 5, tzinfo=UTC)), settle=False)
    day_ahead, real_time = (lbmp.explain("P", at=f"{DAY} 00:00", market=each, store=store) for each in ("DA", "RT"))
    assert day_ahead.proxy.rule == "I (2001 text)"
    assert real_time.notes == ("AB: 10.00 MW flows over the limit, at the Transmission Shortage Cost.",)
    assert "BME LBMP" in as_text(real_time)
    assert "RTC" not in as_text(real_time)
