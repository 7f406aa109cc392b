"""A one-bus market with a feed of actual load, run by the deployed flows on a simulated clock."""

from datetime import datetime
from zoneinfo import ZoneInfo

import lbmp

ZONE = ZoneInfo("America/New_York")
HEADER = "interval_start,interval_end,lse,zone,mw\n"


def at(text):
    """`15 00:10` is ten past midnight on 15 July 2026."""
    return datetime.fromisoformat(f"2026-07-{text}").replace(tzinfo=ZONE)


def rows(first, last, mw, lse="CITY"):
    return f"2026-07-{first},2026-07-{last},{lse},EAST,{mw}\n"


class LiveMarket:
    """CHEAP gives 200 MW at $20 and DEAR 100 MW at $80. The load is bid at 150 MW on 15 and 16 July."""

    def __init__(self, folder, monkeypatch):
        self.case, self.store, self._monkeypatch = folder / "case", folder / "store", monkeypatch
        self.case.mkdir()
        (self.case / "case.toml").write_text('name = "live"\ntimezone = "America/New_York"\nreference_bus = "A"\n')
        self.write(
            buses="bus,zone,load_weight\nA,EAST,1\n",
            resources="resource,bus,kind,min_mw,max_mw\nCHEAP,A,dispatchable,0,200\nDEAR,A,dispatchable,0,100\n",
            offers="resource,up_to_mw,price\nCHEAP,200,20\nDEAR,100,80\n",
            load_bids=HEADER + rows("15 00:00", "17 00:00", 150),
        )
        monkeypatch.setenv("LBMP_CASE", str(self.case))
        monkeypatch.setenv("LBMP_STORE", str(self.store))
        monkeypatch.delenv("LBMP_NOTIFY", raising=False)

    def write(self, **tables):
        for name, text in tables.items():
            (self.case / f"{name}.csv").write_text(text)

    def feed(self, *lines):
        self.write(load_actual=HEADER + "".join(lines))

    def run(self, flow, due):
        self._monkeypatch.setattr("prefect.runtime.flow_run.get_scheduled_start_time", lambda: at(due))
        flow()

    def prices(self, day, market="RT"):
        query = "SELECT lbmp FROM posted_prices WHERE day = $day AND market = $market AND location_kind = 'zone'"
        found = lbmp.query(
            f"{query} ORDER BY interval_start", {"day": f"2026-07-{day}", "market": market}, store=self.store
        )
        return found["lbmp"].cast(float).to_list()

    def status(self, day):
        [status] = lbmp.status(f"2026-07-{day}", store=self.store)
        return status
