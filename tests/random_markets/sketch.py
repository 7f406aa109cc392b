"""A draw, and the dice that fill its tables. Times are minutes after the first day's midnight."""

from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
from markets import DAY, TIMEZONE, write_case

MIDNIGHT = datetime.combine(DAY, time(), ZoneInfo(TIMEZONE))
FIRST, LAST = -24 * 60, 72 * 60
"""Series run from the day before to the third day, so they cover a day in any time zone."""
HOURS = (FIRST, *range(60, 27 * 60, 60), LAST)
BUSY = 100
"""Real time is run only for a short stretch, so its surprises come within this many minutes."""


def stamp(minutes):
    return (MIDNIGHT + timedelta(minutes=float(minutes))).isoformat(" ")


def during(start=FIRST, end=LAST):
    return {"interval_start": stamp(start), "interval_end": stamp(end)}


@dataclass(frozen=True)
class Draw:
    """A case, in the form that `markets.write_case` takes."""

    seed: int
    settings: dict
    tables: dict[str, list[dict]] = field(repr=False)
    features: tuple[str, ...] = ()

    def rows(self, table, **equal):
        return [row for row in self.tables.get(table, []) if all(row.get(key) == equal[key] for key in equal)]

    def with_settings(self, **settings):
        return replace(self, settings=self.settings | settings)

    def with_rows(self, **tables):
        longer = {name: self.rows(name) + rows for name, rows in tables.items() if rows}
        return replace(self, tables=self.tables | longer)

    def write(self, folder):
        return write_case(folder, settings=self.settings, **self.tables)


class Dice:
    """Adds one feature to a draw. Each feature has its own dice, so leaving one out changes little else."""

    def __init__(self, draw, name):
        self.draw, self.rows, self.settings = draw, draw.rows, draw.settings
        self._rng = np.random.default_rng([draw.seed, *name.encode()])

    def add(self, table, **row):
        self.draw.tables.setdefault(table, []).append(row)
        return row

    def number(self, low, high):
        """With enough digits that two costs are never equal by chance."""
        return float(f"{self._rng.uniform(low, high):.6g}")

    def chance(self, share=0.5):
        return bool(self._rng.random() < share)

    def pick(self, *choices):
        return choices[self._rng.integers(len(choices))]

    def some(self, choices, count):
        return [choices[at] for at in self._rng.permutation(len(choices))[:count]]

    def maybe(self, value, share=0.5):
        return value if self.chance(share) else ""

    def spell(self, step=5):
        """An interval that starts while real time is running."""
        start = self.pick(*range(step, self.pick(30, BUSY) + step, step))
        return during(start, start + step * self.pick(1, 2, 4, 12))

    def series(self, table, column, low, high, edges=HOURS, **columns):
        for start, end in pairwise(edges):
            self.add(table, **during(start, end), **columns, **{column: self.number(low, high)})

    @property
    def buses(self):
        """Those inside the control area."""
        return [row["bus"] for row in self.rows("buses") if not row.get("external")]

    @property
    def zones(self):
        return sorted({row["zone"] for row in self.rows("buses") if not row.get("external")})
