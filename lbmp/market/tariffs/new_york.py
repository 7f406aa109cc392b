"""New York's zones and the regions that they nest in."""

ZONE_PTIDS = {
    "WEST": 61752,
    "GENESE": 61753,
    "CENTRL": 61754,
    "NORTH": 61755,
    "MHK VL": 61756,
    "CAPITL": 61757,
    "HUD VL": 61758,
    "MILLWD": 61759,
    "DUNWOD": 61760,
    "N.Y.C.": 61761,
    "LONGIL": 61762,
}
"""Zones A to K, west to east."""

EXTERNAL_ZONE_PTIDS = {"HQ": 61844, "NPX": 61845, "OH": 61846, "PJM": 61847}
"""The four external zones of 17.1.5."""

_ZONES = tuple(ZONE_PTIDS)
REGIONS = {"NYCA": _ZONES, "EAST": _ZONES[5:], "SENY": _ZONES[6:], "NYC": _ZONES[9:10], "LI": _ZONES[10:]}

CONTROL_AREA = "NYCA"

TIE_SHARES = {"ABC": 0.21, "JK": 0.15, "RAMAPO": 0.32}
"""Of PJM's interchange, as posted from May 2017 (17.1.1.1.2)."""
