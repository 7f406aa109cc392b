"""Applying the rules to a market, and their verdicts as rows of `check_results`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
from numpy.typing import NDArray

from lbmp.checker import network
from lbmp.checker.arrays import Flags, Gap, Ints, Tables
from lbmp.checker.exemptions import past_midnight
from lbmp.checker.rules import IN_TIME, PLANS, RULES
from lbmp.checker.stored import Market, Pass
from lbmp.checker.terms import Terms

_SUITES = {"DA": "independent.day_ahead", "RT": "independent.real_time"}
_SHOWN = 3


@dataclass(frozen=True)
class Excuse:
    """Over this time a fault only warns, and says `why`. With `plans`, that holds only for the rules on those."""

    start: datetime
    end: datetime
    why: str
    plans: str | None = None


class Verdicts:
    """The faults found in a market, which may be judged a part at a time."""

    def __init__(self, market: str, excuses: Sequence[Excuse] = ()) -> None:
        self._market, self._excuses = market, excuses
        self._counts = Counter({(text, ""): 0 for text in RULES})
        self._examples: dict[tuple[str, str], list[str]] = {}

    def judge(
        self, terms: Terms, inputs: Tables, stages: Mapping[str, Tables], span: tuple[datetime, datetime] | None = None
    ) -> None:
        """`stages` are Passes 5 and 6, or the real-time stages and Pass 2's `cleared_units`.

        With a `span`, only its intervals are judged, and the others are their history.
        """
        market = Market(self._market, terms, inputs, _joined(stages))
        edges = market.timeline.edges
        within = _starts_within(edges, *span) if span else np.ones(len(edges) - 1, dtype=bool)
        # Corrupt results may overflow or be NaN, and either is then reported as a fault.
        with np.errstate(invalid="ignore", over="ignore"):
            for text, rule in RULES.items():
                whys = np.full(len(within), "", dtype=object)
                for excuse in (each for each in self._excuses if each.plans in (None, PLANS.get(rule))):
                    whys[_starts_within(edges, excuse.start, excuse.end) & (whys == "")] = excuse.why
                judged = within & (~past_midnight(market) | (rule is network.balance))
                for run in (market.pricing, market.physical):
                    for gap in rule(run):
                        self._record(text, run, gap, judged, whys)

    def rows(self) -> pl.DataFrame:
        """One row for each rule, and one more for each rule and excuse under which it was broken."""
        rows = [
            {
                "suite": _SUITES[self._market],
                "expectation": f"{text} ({why})" if why else text,
                "blocks": text != IN_TIME and not why,
                "success": count == 0,
                "failures": count,
                "examples": "; ".join(self._examples.get((text, why), ())),
            }
            for (text, why), count in self._counts.items()
        ]
        return pl.DataFrame(rows).with_columns(result=pl.lit(None, pl.String))

    def _record(self, text: str, run: Pass, gap: Gap, judged: Flags, whys: NDArray[np.object_]) -> None:
        faults = np.argwhere(~(gap.amount <= gap.tolerance))
        intervals = faults[:, 0] if gap.intervals is None else gap.intervals[faults[:, 0]]
        for why in dict.fromkeys(whys[intervals[judged[intervals]]]):
            own = np.flatnonzero(judged[intervals] & (whys[intervals] == why))
            self._counts[text, why] += len(own)
            examples = self._examples.setdefault((text, why), [])
            for at in own[: _SHOWN - len(examples)]:
                place, zone = faults[at].tolist(), ZoneInfo(run.market.terms.timezone)
                time = datetime.fromtimestamp(int(run.timeline.edges[intervals[at]]), zone)
                amount = gap.amount[tuple(place)]
                examples.append(f"{run.name} {time:%H:%M:%S%z} {gap.items[place[-1]]} is {amount:.4g} {gap.what}")


def _joined(stages: Mapping[str, Tables]) -> Tables:
    """Windows that different versions ran need not have the same columns."""
    parts: dict[str, list[pl.DataFrame]] = {}
    for stage, tables in stages.items():
        for name, rows in tables.items():
            numbered = "factor_set" in rows.columns
            parts.setdefault(name, []).append(rows.with_columns(stage=pl.lit(stage)) if numbered else rows)
    return {name: pl.concat(frames, how="diagonal", rechunk=True) for name, frames in parts.items()}


def _starts_within(edges: Ints, start: datetime, end: datetime) -> Flags:
    return (edges[:-1] >= start.timestamp()) & (edges[:-1] < end.timestamp())
