"""A two-voltage network in New York's eleven zones: a 345 kV backbone over a sparser mesh that holds the load."""

import numpy as np
import polars as pl
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from lbmp.market.arrays import Floats

BUS_COUNTS = {
    "WEST": 240, "GENESE": 150, "CENTRL": 310, "NORTH": 70, "MHK VL": 210, "CAPITL": 220,
    "HUD VL": 170, "MILLWD": 50, "DUNWOD": 60, "N.Y.C.": 290, "LONGIL": 230,
}  # fmt: skip
NEIGHBOURS = (
    ("WEST", "GENESE"), ("WEST", "CENTRL"), ("GENESE", "CENTRL"), ("CENTRL", "MHK VL"), ("NORTH", "MHK VL"),
    ("MHK VL", "CAPITL"), ("MHK VL", "HUD VL"), ("CAPITL", "HUD VL"), ("HUD VL", "MILLWD"), ("MILLWD", "DUNWOD"),
    ("DUNWOD", "N.Y.C."), ("DUNWOD", "LONGIL"), ("N.Y.C.", "LONGIL"),
)  # fmt: skip
BACKBONE_SHARE = 0.15
TIES_PER_BORDER = 4
# By class of branch: a typical reactance in p.u., resistance over reactance, and the least rating in MW.
CLASSES = {"backbone": (0.008, 0.08, 900.0), "transformer": (0.025, 0.02, 300.0), "local": (0.04, 0.2, 120.0)}


def build_network(draw: np.random.Generator, scale: float) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Buses, with `backbone` marking the high voltage, and branches, with `least_mw` in place of limits."""
    buses: list[dict[str, object]] = []
    edges: list[tuple[str, str, str]] = []
    backbones: dict[str, list[str]] = {}
    for letter, (zone, count) in zip("ABCDEFGHIJK", BUS_COUNTS.items(), strict=True):
        high_count = max(3, round(count * scale * BACKBONE_SHARE))
        high = backbones[zone] = [f"{letter}_345_{number}" for number in range(high_count)]
        low = [f"{letter}_115_{number}" for number in range(max(5, round(count * scale) - high_count))]
        high_at, low_at = draw.random((len(high), 2)), draw.random((len(low), 2))
        edges += [(high[a], high[b], "backbone") for a, b in _mesh(draw, high_at, 0.5)]
        edges += [(low[a], low[b], "local") for a, b in _mesh(draw, low_at, 0.19)]
        edges += [(high[a], low[b], "transformer") for a, b in enumerate(cdist(high_at, low_at).argmin(axis=1))]
        buses += [{"bus": bus, "zone": zone, "load_weight": 0.0, "backbone": True} for bus in high]
        buses += [{"bus": bus, "zone": zone, "load_weight": draw.lognormal(0, 0.6), "backbone": False} for bus in low]
    for one, other in NEIGHBOURS * TIES_PER_BORDER:
        edges.append((str(draw.choice(backbones[one])), str(draw.choice(backbones[other])), "backbone"))
    branches = []
    for number, (start, end, kind) in enumerate(edges):
        typical_pu, resistance_share, least_mw = CLASSES[kind]
        x_pu = round(typical_pu * draw.lognormal(0, 0.4), 5)
        branches.append((f"L{number}", start, end, x_pu * resistance_share, x_pu, least_mw))
    columns = ["branch", "from_bus", "to_bus", "r_pu", "x_pu", "least_mw"]
    return pl.DataFrame(buses), pl.DataFrame(branches, columns, orient="row")


def _mesh(draw: np.random.Generator, points: Floats, loops_per_bus: float) -> list[tuple[int, int]]:
    """The shortest tree that joins the points, and some links between near neighbours that close loops."""
    distance = cdist(points, points)
    tree = {(min(a, b), max(a, b)) for a, b in zip(*minimum_spanning_tree(distance).nonzero(), strict=True)}
    near = {(min(a, b), max(a, b)) for a, row in enumerate(distance.argsort(axis=1)[:, 1:6]) for b in row}
    spare = sorted(near - tree)
    chosen = draw.permutation(len(spare))[: round(loops_per_bus * len(points))]
    return sorted(tree) + [spare[index] for index in chosen]
