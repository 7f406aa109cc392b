"""What real time could not do as planned: a stop on time, a final level, a unit's return."""

import numpy as np

from lbmp.market.arrays import NON_ZERO_MW
from lbmp.market.clock import local
from lbmp.market.model.solution import Solution
from lbmp.market.real_time.conditions import Conditions
from lbmp.market.real_time.plan import Plan
from lbmp.market.real_time.state import State
from lbmp.market.real_time.timeline import Run
from lbmp.market.results.notices import final_level_notices


class Notices:
    """Each is given once in a window."""

    def __init__(self, known: Conditions) -> None:
        self._known, self._late = known, set[str]()
        self.lines: list[str] = []

    def open_with(self, state: State) -> None:
        for name in self._known.day.fleet.names[state.tripped]:
            self.lines.append(f"{name} tripped before midnight, and stays out until its meter shows it running")

    def watch(self, run: Run, physical: Solution, after: State, plan: Plan) -> None:
        known, fleet = self._known, self._known.day.fleet
        planned = np.where(known.fast, plan.online[plan.at(run.start)] > 0, known.committed_day_ahead(run.interval)[0])
        is_late = fleet.iso_committed & after.online & ~planned & ~known.instructed(run.points, after)[0]
        for unit in np.flatnonzero(is_late & (physical.mw[0] > NON_ZERO_MW)):
            if (name := fleet.names[unit]) not in self._late:
                self._late.add(name)
                whose = "planned" if known.fast[unit] else "day-ahead"
                when = local(run.start, known.day.settings.timezone)
                self.lines.append(
                    f"{name} misses its {whose} stop: at {when:%H:%M} "
                    f"it is still coming down, at {physical.mw[0, unit]:,.1f} MW"
                )
        if known.storage and run.end == known.storage.due_at:
            self.lines += final_level_notices(fleet, after.stored_mwh)
