"""A one-bus day that is run live, without Prefect, while its case changes."""

from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

from operating import DAYS, write_case

import lbmp
from lbmp.engine.day import Day
from lbmp.engine.session import DayRequest
from lbmp.engine.stage_runner import Caller
from lbmp.store.corrections import pending_corrections

DAY = DAYS[0]
MIDNIGHT = datetime.combine(DAY, time(), ZoneInfo("America/New_York"))


class ChangingDay:
    """CHEAP offers 200 MW at $20, and DEAR 200 MW at $50."""

    def __init__(self, folder):
        self.case, self.store = folder / "case", folder / "store"
        if not self.case.exists():
            write_case(self.case, ramp="")

    def offer(self, price):
        (self.case / "offers.csv").write_text(f"resource,up_to_mw,price\nCHEAP,200,{price}\nDEAR,200,50\n")

    def load(self, *mw):
        """The actual load of the first five-minute intervals."""
        times = [f"{MIDNIGHT + timedelta(minutes=5 * at):%F %H:%M}" for at in range(len(mw) + 1)]
        rows = "".join(f"{times[at]},{times[at + 1]},LSE,Z,{each}\n" for at, each in enumerate(mw))
        (self.case / "load_actual.csv").write_text("interval_start,interval_end,lse,zone,mw\n" + rows)

    def run(self, minutes, *, settle=False, **options):
        """Returns what the run said. With no `minutes` it is not live, and stops at the day-ahead market."""
        said, until = [], MIDNIGHT + timedelta(minutes=minutes) if minutes else None
        request = DayRequest(self.case, DAY, self.store, None if minutes else "DA", until=until, **options)
        with Day(request, said.append) as day:
            day.store_inputs(Caller())
            session = day.session
            for stage in (*session.day_ahead, *session.real_time):
                if not day.is_kept(stage.name):
                    session.engine.run(stage)
            for stage in session.settlement() if settle else ():
                session.engine.run(stage)
        return "\n".join(said)

    def pending(self):
        return [each.source for each in pending_corrections(self.store, DAY)]

    def rows(self, query):
        return lbmp.query(query, store=self.store).rows()

    def prices(self):
        query = "SELECT lbmp FROM posted_prices WHERE market = 'RT' AND location = 'Z' ORDER BY interval_start"
        return [price for (price,) in self.rows(query)]
