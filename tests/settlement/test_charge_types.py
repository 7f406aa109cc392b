"""17.2.2.3 and 17.2.2.4, worked by arithmetic. Times are minutes; real time's intervals cross the hour."""

import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import polars as pl
import pytest
from pipeline_tables import at, bilaterals, context, meters, price, prices, text, timed

from lbmp.contracts.settlement import CHARGE_TYPES, SETTLED
from lbmp.contracts.validation import validate
from lbmp.errors import InputError
from lbmp.settlement.losses import loss_settlement, residual_losses

KINDS = {"G": "generator", "Z": "zone", "P": "proxy", "Q": "proxy", "A": "bus"}
DAY_AHEAD = {"G": "-1", "Z": "2", "P": "-3", "Q": "4", "A": "0"}
REAL_TIME = {"G": "-2", "Z": "3", "P": "-5", "Q": "7", "A": "0"}
EDGES = (0, 15, 70, 120)


def unit(mw, start=0, end=60, signal=None):
    return (start, end, "G", "dispatchable", "OWNER", "generator", "G", mw, mw if signal is None else signal, 200)


def bid(kind, party, where, mw, start=0, end=60):
    return (start, end, party, kind, party, KINDS[where], where, mw, mw, None)


def load(mw, start=0, end=60):
    return bid("load", "LSE", "Z", -mw, start, end)


def deal(mw, start=0, end=60, supplier="OWNER", source="G", buyer="LSE", sink="Z"):
    return (start, end, mw, "TC", supplier, KINDS[source], source, buyer, KINDS[sink], sink)


def stages(da=(), rt=(), da_deals=(), rt_deals=(), edges=EDGES, losses=lambda place, start: REAL_TIME[place]):
    def tables(rows, deals):
        names = dict.fromkeys(("resource", "kind", "party", "location_kind", "location"), pl.String)
        schedules = timed(rows, **names, **dict.fromkeys(("mw", "signal_mw", "upper_mw"), pl.Float64))
        return {"final_schedules": schedules, "bilateral_schedules": bilaterals(*deals)}

    def priced(market, edges, losses):
        rows = (
            price(market, start, end, "30", losses(place, start), location=place, kind=kind)
            for start, end in pairwise(edges)
            for place, kind in KINDS.items()
        )
        balance = timed([(*each, "physical", 1) for each in pairwise(edges)], pass_name=pl.String, losses_mw=pl.Float64)
        return {"prices": prices(*rows), "balance": balance}

    return {
        "pass_6": tables(da, da_deals) | priced("DA", (0, 60, 120), lambda place, start: DAY_AHEAD[place]),
        "rt_0000": tables(rt, rt_deals) | priced("RT", edges, losses),
    }


def settle(billed=(), read=(), **market):
    amounts = loss_settlement(context(), meters(billed, read), stages(**market)).tables["loss_amounts"]
    validate(SETTLED["loss_amounts"], amounts, "loss_amounts")
    rows = amounts.filter(pl.col("mwh") != 0).select("charge_type", "party", "location", "mwh", "amount").rows()
    return [f"{kind} {party} {place} {mwh.normalize():f} {amount}" for kind, party, place, mwh, amount in rows]


def test_a_bilateral_leaves_the_lbmp_market_and_pays_delivery_less_receipt():
    assert settle(da=[unit(100), load(90)], da_deals=[deal(40)], rt=[unit(120), load(105)], rt_deals=[deal(50)]) == [
        "da_lse_charge LSE Z 50 100.00",
        "da_supplier_payment OWNER G 60 -60.00",
        "da_transmission_charge TC G -40 40.00",
        "da_transmission_charge TC Z 40 80.00",
        "rt_lse_charge LSE Z 5 15.00",
        "rt_supplier_payment OWNER G 10 -20.00",
        "rt_transmission_charge TC G -10 20.00",
        "rt_transmission_charge TC Z 10 30.00",
    ]


def real_time(**market):
    return [line for line in settle(**market) if line.startswith("rt_")]


def test_a_shortfall_below_the_bilateral_is_its_deviation_and_the_market_position_is_bought_back():
    assert real_time(da=[unit(100), load(90)], da_deals=[deal(40)], rt=[unit(30), load(35)], rt_deals=[deal(40)]) == [
        "rt_bilateral_lse_charge LSE Z -5 -15.00",
        "rt_bilateral_supplier_payment OWNER G -10 20.00",
        "rt_lse_charge LSE Z -50 -150.00",
        "rt_supplier_payment OWNER G -60 120.00",
    ]


def test_an_excess_is_bilateral_deviation_for_a_party_with_no_day_ahead_market_position():
    assert real_time(da=[unit(40), load(40)], da_deals=[deal(40)], rt=[unit(47), load(44)], rt_deals=[deal(40)]) == [
        "rt_bilateral_lse_charge LSE Z 4 12.00",
        "rt_bilateral_supplier_payment OWNER G 7 -14.00",
    ]


def test_a_bilateral_import_that_is_cut_gets_its_transmission_charge_back():
    border = {"supplier": "TC", "source": "P"}
    assert real_time(
        da=[bid("import", "TC", "P", 40), load(90)],
        da_deals=[deal(40, **border)],
        rt=[bid("import", "TC", "P", 10), load(90)],
        rt_deals=[deal(10, **border)],
    ) == [
        "rt_lse_charge LSE Z 30 90.00",
        "rt_transmission_charge TC P 30 -150.00",
        "rt_transmission_charge TC Z -30 -90.00",
    ]


@pytest.mark.parametrize(
    ("kind", "where", "da", "rt", "lines"),
    [
        ("virtual_supply", "Z", 10, 0, ["da_supplier_payment T Z 10 20.00", "rt_supplier_payment T Z -10 -30.00"]),
        ("virtual_load", "Z", -10, 0, ["da_lse_charge T Z 10 20.00", "rt_lse_charge T Z -10 -30.00"]),
        ("storage", "G", -10, -25, ["da_supplier_payment T G -10 10.00", "rt_supplier_payment T G -15 30.00"]),
        ("import", "P", 10, 14, ["da_supplier_payment T P 10 -30.00", "rt_supplier_payment T P 4 -20.00"]),
        ("export", "Q", -10, -6, ["da_lse_charge T Q 10 40.00", "rt_lse_charge T Q -4 -28.00"]),
    ],
)
def test_each_kind_of_participant_settles_in_both_markets(kind, where, da, rt, lines):
    assert settle(da=[bid(kind, "T", where, da)], rt=[bid(kind, "T", where, rt)] if rt else []) == lines


def test_a_wheel_pays_delivery_less_receipt():
    da, rt = ([bid("wheel", "T", "P", mw), bid("wheel", "T", "Q", -mw)] for mw in (10, 12))
    assert settle(da=da, rt=rt) == [
        "da_transmission_charge T P -10 30.00",
        "da_transmission_charge T Q 10 40.00",
        "rt_transmission_charge T P -2 10.00",
        "rt_transmission_charge T Q 2 14.00",
    ]


def test_injection_is_the_billing_meter_else_the_reading_else_the_base_point():
    # 10 minutes at 60 MW, 20 at 90 and 10 more at 60 are metered; the last 20 are at the base point, 120.
    lines = settle(rt=[unit(120)], read=[(0, 40, 60, "G")], billed=[(10, 30, 90, "G", None, None)])
    assert lines == ["rt_supplier_payment OWNER G 90 -180.00"]


@pytest.mark.parametrize(
    ("signal", "read", "mwh"),
    [
        (100, [(0, 60, 105)], "105"),
        (100, [(0, 15, 150), (15, 60, 80)], "86.5"),  # 106 / 4 + 80 x 3 / 4: a later shortfall frees no room.
        (100, [(0, 15, 80), (15, 30, 120), (30, 60, 90)], "95"),  # The second interval's mean, 100, is under the cap.
        (-50, [(0, 60, -20)], "-20"),
        (-50, [(0, 15, 8), (15, 60, -80)], "-60"),
    ],
)
def test_a_metered_injection_is_capped_in_each_interval_at_the_signal_plus_3_percent_of_the_limit(signal, read, mwh):
    [line] = settle(rt=[unit(70, signal=signal)], read=[(*row, "G") for row in read])
    assert line.split()[3] == mwh


@pytest.mark.parametrize("read", [[], [(0, 60, 95, "G")], [(5, 40, 95, "G")]])
@pytest.mark.parametrize(("signal", "mwh"), [(50, "56"), (0, "6"), (90, "95")])
def test_a_base_point_above_the_signal_is_capped_with_or_without_a_meter(read, signal, mwh):
    [line] = settle(rt=[unit(95, signal=signal)], read=read)
    assert line.split()[3] == mwh


def test_a_loads_billing_meter_replaces_all_its_schedules_and_is_not_capped():
    assert settle(rt=[load(50), load(10)], billed=[(0, 30, 200, None, "LSE", "Z")]) == [
        "rt_lse_charge LSE Z 130 390.00"
    ]


def test_a_billing_meter_with_no_load_is_charged_and_reported_or_refused_if_its_zone_has_no_price():
    outcome = loss_settlement(context(), meters([(0, 60, 7, None, "NEW", "Z")]), stages())
    assert text(outcome.tables["loss_amounts"], "party", "amount") == ["NEW 21.00"]
    assert "'NEW' has no load in zone 'Z'" in outcome.notices[0]
    with pytest.raises(InputError, match="'NEW' is metered in zone 'EMPTY'"):
        settle(billed=[(0, 60, 7, None, "NEW", "EMPTY")])


@pytest.mark.parametrize("seed", range(8))
def test_no_mwh_is_settled_twice_or_missed(seed):
    """Against a count minute by minute: whatever the bilaterals, each place settles its actual energy once."""
    rng = random.Random(seed)

    def cuts(count):
        return list(pairwise([0, *sorted(rng.sample(range(1, 120), count)), 120]))

    def mw():
        return rng.choice([0, 40, rng.randrange(100)])

    def market(periods):
        rows = [row for when in periods for row in (unit(mw(), *when, signal=100), load(mw(), *when))]
        rows += [bid("import", "TC", "P", mw(), *when) for when in periods]
        ends = ({}, {"supplier": "TC", "source": "P"})
        return rows, [deal(mw(), *when, **end) for when in periods for end in ends if rng.random() < 0.7]

    intervals = cuts(9)
    (da, da_deals), (rt, rt_deals) = market([(0, 60), (60, 120)]), market(intervals)
    read = [(*when, mw(), "G") for when in cuts(7) if rng.random() < 0.6]
    owners = (("G", None, None), (None, "LSE", "Z"))
    billed = [(*when, mw(), *who) for who in owners for when in cuts(5) if rng.random() < 0.5]
    cents = {(place, start): rng.randrange(-300, 300) for place in KINDS for start, _ in intervals}
    edges = [0, *(end for _, end in intervals)]
    earlier = stages(da, rt, da_deals, rt_deals, edges, lambda *key: Decimal(cents[key]) / 100)
    settled = loss_settlement(context(), meters(billed, read), earlier).tables

    injected, residual = Counter(), Counter()
    for minute in range(120):
        planned, actual = ({row[6]: row[7] for row in rows if row[0] <= minute < row[1]} for rows in (da, rt))
        for start, end, value, resource, *_ in (*read, *billed):
            if start <= minute < end:
                actual[resource or "Z"] = value if resource else -value
        opens = max(edge for edge in edges if edge <= minute)
        for place in actual:
            hour, change = at(minute // 60 * 60), Fraction(actual[place] - planned[place], 60)
            injected["DA", hour, place] += Fraction(planned[place], 60)
            injected["RT", hour, place] += change
            residual["DA", hour] -= Fraction(planned[place], 60) * int(DAY_AHEAD[place])
            residual["RT", hour] -= change * cents[place, opens] / 100

    net, count = Counter(), Counter()
    for line in settled["loss_amounts"].iter_rows(named=True):
        assert line["charge_type"] in CHARGE_TYPES
        sign, when = 1 if line["charge_type"].endswith("_payment") else -1, (line["market"], line["interval_start"])
        injected[*when, line["location"]] -= sign * Fraction(line["mwh"])
        net[when] -= sign * line["amount"]
        count[when] += 1
    assert max(map(abs, injected.values())) < 2e-6
    assert all(abs(Fraction(net[when]) - residual[when]) <= Fraction(count[when], 200) for when in residual)
    hours = residual_losses(context(), {}, earlier | {"loss_settlement": settled}).tables["loss_residuals"]
    assert {(market, hour): sum_ for market, hour, sum_ in hours["market", "interval_start", "residual"].rows()} == net
