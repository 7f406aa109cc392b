"""A small case on disk, for the tests of reading and checking one."""

from datetime import date

import pytest

from lbmp.cases.snapshot import take_snapshot
from lbmp.errors import InputError

TWO_BUSES = {
    "case.toml": 'name = "two"\ntimezone = "America/New_York"\nreference_bus = "A"\n',
    "buses.csv": "bus,zone,load_weight\nA,WEST,0\nB,EAST,1\n",
    "branches.csv": "branch,from_bus,to_bus,r_pu,x_pu\nAB,A,B,0,0.1\n",
    "resources.csv": "resource,bus,kind,min_mw,max_mw\nGEN,A,dispatchable,0,300\n",
    "offers.csv": "resource,up_to_mw,price\nGEN,300,20\n",
    "load_bids.csv": "interval_start,interval_end,lse,zone,mw\n2026-01-01,2027-01-01,CITY,EAST,100\n",
}


class SmallCase:
    """A valid two-bus case for all of 2026. A keyword replaces that table's CSV file; None removes it."""

    def __init__(self, folder):
        self.folder = folder
        for name, content in TWO_BUSES.items():
            (folder / name).write_text(content)

    def write(self, **tables):
        for name, content in tables.items():
            path = self.folder / ("case.toml" if name == "toml" else f"{name}.csv")
            if content is None:
                path.unlink()
            else:
                path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return self

    def read(self, day="2026-07-15", **options):
        return take_snapshot(self.folder, date.fromisoformat(day), **options)

    def problems(self, day="2026-07-15", **options):
        with pytest.raises(InputError) as refusal:
            self.read(day, **options)
        return refusal.value.problems
