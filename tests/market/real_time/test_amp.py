"""RT-AMP (17.1.2.1.4), worked by arithmetic. Above 100 MW the price is PEAK's offer, whose reference level is $40."""

import pytest
from markets import load, run_market


def run(offer, actual, until, **options):
    return run_market(
        resources="resource,max_mw \n BASE,100 \n PEAK,100",
        offers=f"resource,up_to_mw,price,reference_price \n BASE,100,20, \n PEAK,100,{offer},40",
        load_bids=load(80),
        load_actual=load(actual),
        until=until,
        **options,
    )


def test_mitigation_starts_a_run_later_holds_while_its_cause_does_and_then_ends():
    """RT-AMP sees the rise at 00:15 and the fall at 01:15. The load is back at 01:30, too late to keep it on."""
    market = run(500, {"00:00": 80, "00:05": 150, "01:05": 80, "01:30": 150}, "01:35", contracts=True)
    prices = market.rows("bus_prices", "RT").sort("interval_start")["energy"].round(2).to_list()
    assert prices == [20] + [500] * 5 + [40] * 7 + [20] * 5 + [500]
    row = market.rows("mitigations", "RT", "01:00").select(
        "offered", "mitigated", "lbmp_as_offered", "lbmp_as_mitigated"
    )
    assert row.row() == pytest.approx((500, 40, 500, 40), abs=0.005)


@pytest.mark.parametrize(
    ("offer", "settings", "price"),
    [
        (151, {}, 40),
        (150, {}, 150),  # not activated
        (140, {"activation_lbmp": 0}, 140),  # conduct allows 40 + 100
        (151, {"impact_share": 3, "impact_amount": 111}, 151),  # no impact
    ],
)
def test_mitigation_needs_activation_conduct_and_impact(offer, settings, price):
    assert run(offer, 150, "00:35", settings=settings).price("A", "RT", "00:30") == price
