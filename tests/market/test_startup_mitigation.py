"""Every start-up tier takes the conduct test, at 200% above its reference level.

BASE has 100 MW at $20 for a load of 150. GT has been off for 50 hours; if it does not start, DEAR sets $200.
"""

import pytest
from markets import load, run_market, units


def run(hot, reference, *tiers, until=None):
    """Each tier is its hours offline, its cost and its reference level."""
    gt = {"min_mw": 10, "max_mw": 100, "price": 30, "start_minutes": 30, "initial_mw": 0, "initial_hours": 50}
    return run_market(
        **units(
            BASE={"max_mw": 100, "price": 20},
            DEAR={"max_mw": 100, "price": 200},
            GT=gt | {"startup_cost": hot, "reference_startup_cost": reference},
        ),
        startup_costs=[
            {"resource": "GT", "hours_offline": hours, "cost": cost, "reference_cost": level}
            for hours, cost, level in tiers
        ],
        load_bids=load(150),
        until=until,
        contracts=True,
    )


def mitigated(market, each="DA", at="00:00"):
    return market.rows("mitigations", each, at, bid="startup").select("offered", "mitigated").rows()


@pytest.mark.parametrize(
    ("hot", "reference", "tiers", "expected"),
    [
        (100, 100, [(8, 900_000, "")], [(900_000, 100)]),
        (100, 100, [(4, 300, ""), (8, 900_000, "")], [(900_000, 300)]),  # no lower than a warmer tier that passed
        (100, "", [(4, 2000, 1000), (8, 900_000, 1500)], [(900_000, 2000)]),
        (500, 100, [(8, 900_000, 700)], [(500, 100), (900_000, 700)]),
        ("", "", [(8, 900_000, 700)], [(900_000, 700)]),
    ],
)
def test_a_cold_start_is_mitigated_whether_or_not_the_hot_one_fails(hot, reference, tiers, expected):
    market = run(hot, reference, *tiers)
    assert (mitigated(market), market.price()) == (expected, 30)


def test_a_tier_within_its_own_reference_level_stands():
    market = run(100, 100, (8, 900_000, 300_000))
    assert (mitigated(market), market.price()) == ([], 200)


def test_real_time_tests_the_cold_tier_too():
    market = run(100, 100, (8, 900_000, ""), until="01:00")
    assert set(mitigated(market, "RT", None)) == {(900_000, 100)}
    assert [market.price("A", "RT", at) for at in ("00:00", "00:55")] == [200, 30]
