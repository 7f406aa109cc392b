"""The part of a MATPOWER case that is in service, and its grid as tables."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from lbmp.errors import InputError
from lbmp.importers.matpower.source import Matrix, Source
from lbmp.importers.research import listed, refuse
from lbmp.market.arrays import Floats

REFERENCE, ISOLATED = 3, 4
_ENDS = {"gen": ("GEN_BUS",), "branch": ("F_BUS", "T_BUS"), "dcline": ("F_BUS", "T_BUS")}


@dataclass(frozen=True)
class Network:
    bus: Matrix
    gen: Matrix
    branch: Matrix
    dcline: Matrix
    reference: int
    """The reference bus's row."""
    notes: list[str]

    @property
    def load_mw(self) -> Floats:
        """A shunt's conductance draws its MW at the nominal voltage that a DC power flow assumes."""
        return self.bus["PD"] + self.bus["GS"]

    @property
    def zones(self) -> list[str]:
        return [f"AREA_{area:.12g}" for area in self.bus["BUS_AREA"]]


def in_service(source: Source) -> Network:
    """An isolated bus takes its load, units and branches out of service with it, as in MATPOWER."""
    every = source.matrices["bus"]
    _check_buses(every)
    isolated = every["BUS_TYPE"] == ISOLATED
    bus = every.keep(~isolated)
    gen, branch, dcline = (_connected(source.matrices[name], every, bus) for name in _ENDS)
    if not len(gen):
        raise InputError(f"{every.file}: no generator is in service")
    marked = np.flatnonzero(bus["BUS_TYPE"] == REFERENCE)
    reference = int(marked[0]) if len(marked) else 0
    _check_branches(bus, branch, reference)
    notes = [
        f"Out of service, and left out: {kept.name} {listed(out.tolist())}."
        for kept in (gen, branch, dcline)
        if len(out := np.setdiff1d(source.matrices[kept.name].numbers, kept.numbers))
    ]
    if isolated.any():
        notes.append(
            f"Isolated (type 4), and left out with any load: bus {listed(bus_names(every['BUS_I'][isolated]))}."
        )
    if len(marked) != 1:
        notes.append(
            f"{len(marked)} buses are of type 3. Bus {bus['BUS_I'][reference]:.0f} is the reference; "
            "no other's angle is held."
        )
    return Network(bus, gen, branch, dcline, reference, notes)


def bus_names(numbers: Floats) -> list[str]:
    return [f"{number:.0f}" for number in numbers]


def branches(branch: Matrix, lossless: bool) -> pl.DataFrame:
    """A rating of zero is unlimited, and a tap of zero marks a line."""
    rating, tap = branch["RATE_A"], branch["TAP"]
    return pl.DataFrame(
        {
            "branch": [f"L{number}" for number in branch.numbers],
            "from_bus": bus_names(branch["F_BUS"]),
            "to_bus": bus_names(branch["T_BUS"]),
            "r_pu": np.zeros(len(branch)) if lossless else branch["BR_R"],
            "x_pu": branch["BR_X"],
            "limit_mw": np.where((rating > 0) & np.isfinite(rating), rating, np.nan),
            "tap": np.where(tap == 0, np.nan, tap),
            "shift_deg": branch["SHIFT"],
        }
    ).fill_nan(None)


def dc_lines(dcline: Matrix, min_mw: Floats, max_mw: Floats) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The lines and their schedules. The flow that a line must carry goes on a scheduled twin."""
    forced_mw = np.clip(0, min_mw, max_mw)
    free = pl.DataFrame(
        {
            "line": pl.Series([f"DC{number}" for number in dcline.numbers], dtype=pl.String),
            "from_bus": bus_names(dcline["F_BUS"]),
            "to_bus": bus_names(dcline["T_BUS"]),
            "limit_mw": max_mw - forced_mw,
            "reverse_limit_mw": forced_mw - min_mw,
            "mw": forced_mw,
        }
    )
    mw = pl.col("mw")
    forced = free.filter(mw != 0).with_columns(pl.col("line") + "_FIXED", limit_mw=mw.abs(), reverse_limit_mw=mw.abs())
    return pl.concat([free, forced]).drop("mw"), forced.select("line", "mw")


def _check_buses(bus: Matrix) -> None:
    numbers = bus["BUS_I"]
    first = np.isin(np.arange(len(bus)), np.unique(numbers, return_index=True)[1])
    refuse(
        bus.faults((numbers < 0) | (numbers % 1 != 0), "needs a whole number that is not negative")
        + bus.faults(~first, "is a duplicate of an earlier bus")
        + bus.faults(
            ~np.isin(bus["BUS_TYPE"], (1, 2, REFERENCE, ISOLATED)), "has type {BUS_TYPE}; the types are 1 to 4"
        )
    )


def _connected(rows: Matrix, every: Matrix, live: Matrix) -> Matrix:
    ends = _ENDS[rows.name]
    rows = rows.keep(rows["GEN_STATUS" if rows.name == "gen" else "BR_STATUS"] > 0)
    unknown = [rows.faults(~np.isin(rows[end], every["BUS_I"]), f"is at the unknown bus {{{end}}}") for end in ends]
    refuse([fault for faults in unknown for fault in faults])
    rows = rows.keep(np.all([np.isin(rows[end], live["BUS_I"]) for end in ends], axis=0))
    if len(ends) > 1:
        refuse(rows.faults(rows["F_BUS"] == rows["T_BUS"], "joins a bus to itself"))
    if rows.name != "branch":
        refuse(rows.faults(rows["PMIN"] > rows["PMAX"], "has PMIN {PMIN} above PMAX {PMAX}"))
    return rows


def _check_branches(bus: Matrix, branch: Matrix, reference: int) -> None:
    row_of = {number: at for at, number in enumerate(bus["BUS_I"])}
    ends = tuple(np.array([row_of[number] for number in branch[end]], dtype=np.int64) for end in _ENDS["branch"])
    _, island = connected_components(coo_array((np.ones(len(branch)), ends), shape=(len(bus),) * 2), directed=False)
    cut_off = f"is cut off from the grid: no branches in service link it to bus {bus['BUS_I'][reference]:.0f}"
    refuse(
        branch.faults(branch["BR_X"] == 0, "has zero reactance")
        + branch.faults(branch["TAP"] < 0, "has the negative tap {TAP}")
        + branch.faults(branch["RATE_A"] < 0, "has the negative rating {RATE_A}")
        + bus.faults(island != island[reference], cut_off)
    )
