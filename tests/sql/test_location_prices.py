import polars as pl
import pytest
from pipeline_tables import COMPONENTS, interval, text

from lbmp.contracts.validation import ContractError
from lbmp.engine.posting import location_prices, select_locations

LOCATIONS = select_locations(
    {
        "buses": pl.DataFrame({"bus": ["A", "B", "C"], "zone": ["EMPTY", "WEST", "WEST"], "ptid": [1, 2, 3]}),
        "resources": pl.DataFrame({"resource": ["GEN"], "bus": ["B"], "ptid": [7]}),
        "proxy_buses": pl.DataFrame({"proxy": ["TIE"], "external_zone": ["PJM"], "ptid": [9]}),
    }
)


def post(energy, at_b, at_c=(0.0, 0.0), buses="ABC"):
    common = {"pass_name": "pass_5", **interval(0, 60), "energy": energy}
    parts = zip(buses, [(0.0, 0.0), at_b, at_c], [0.0, 0.25, 0.75], strict=False)
    rows = [
        {**common, "bus": bus, "losses": part[0], "congestion": part[1], "load_weight": w} for bus, part, w in parts
    ]
    proxy = {**common, "proxy": "TIE", "losses": 1.0, "congestion": -5.0}
    return location_prices("DA", LOCATIONS, {"bus_prices": pl.DataFrame(rows), "proxy_prices": pl.DataFrame([proxy])})


def test_zones_are_load_weighted_and_other_places_take_their_own_bus():
    posted = post(20.0, (0.4, 30.0), (0.8, 60.0)).filter(pl.col("location_kind") != "bus")
    assert text(posted, "location", "ptid", *COMPONENTS) == [
        "GEN 7 50.40 20.00 0.40 30.00",
        "TIE 9 16.00 20.00 1.00 -5.00",
        "PJM 61847 16.00 20.00 1.00 -5.00",
        "WEST 61752 73.20 20.00 0.70 52.50",
    ]


@pytest.mark.parametrize(
    ("energy", "losses", "congestion", "expected"),
    [
        (20.125, 0.0, 0.0, "20.13 20.13 0.00 0.00"),
        (-20.125, 0.0, 0.0, "-20.13 -20.13 0.00 0.00"),
        (20.00499999997, 0.0, 0.0, "20.01 20.01 0.00 0.00"),
        (20.004, 0.504, 1.004, "21.51 20.00 0.50 1.01"),
        (20.004, 0.504, 1e-9, "20.51 20.00 0.51 0.00"),
    ],
)
def test_halves_round_away_from_zero_and_no_stray_cent_reads_as_congestion(energy, losses, congestion, expected):
    assert text(post(energy, (losses, congestion)).filter(location="B"), *COMPONENTS) == [expected]


def test_a_bus_without_a_price_stops_the_posting():
    with pytest.raises(ContractError, match="bus=C"):
        post(20.0, (0.0, 0.0), buses="AB")
