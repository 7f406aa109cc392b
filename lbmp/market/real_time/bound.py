"""The decisions that an RTC run finds already made, and those that it makes."""

import numpy as np

from lbmp.market.clock import HOUR, Periods
from lbmp.market.inputs.columns import texts
from lbmp.market.real_time.conditions import Conditions
from lbmp.market.real_time.timeline import QUARTER


class Bound:
    """What earlier runs have bound, by period. A run that opens the day afresh finds only starts."""

    def __init__(self, known: Conditions, periods: Periods, posted_at: int) -> None:
        starts, later = periods.starts[:, None], posted_at >= known.opens
        self.starts = starts < max(posted_at, known.opens) + np.where(known.ten_minute, QUARTER, 2 * QUARTER)
        """Where a unit has had its order to start, which stands even if the day before gave it."""
        self.units = later & self.starts
        self.output = later & (starts < posted_at + QUARTER)
        self.hourly = texts(known.day.system.proxy_rows, "scheduling") == "hourly"
        # RTC15 binds the whole of the next hour.
        open_hour = known.opens + ((posted_at - 2 * QUARTER - known.opens) // HOUR + 2) * HOUR if later else known.opens
        self.proxies = np.where(self.hourly, starts < open_hour, self.output)
        crosses = known.day.book.imports != 0
        self.bidders = self.proxies @ crosses.T
        self.hour = (periods.starts - known.opens) // HOUR
        self.held = (crosses @ self.hourly) & (np.diff(self.hour, prepend=-1) == 0)[:, None]
        binds_hour = not later or (posted_at - known.opens) % HOUR == QUARTER
        self.binding_periods = int(
            (periods.starts < (open_hour + HOUR if binds_hour else posted_at + 2 * QUARTER)).sum()
        )
