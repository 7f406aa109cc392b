import polars as pl
import pytest
from pipeline_tables import COMPONENTS, at, bilaterals, context, interval, meters, price, prices, text

from lbmp.contracts.posted import POSTED
from lbmp.contracts.settlement import SETTLED
from lbmp.contracts.validation import ContractError, validate
from lbmp.settlement.losses import hourly_prices, loss_settlement, residual_losses


def checked(stage, earlier, timezone="UTC"):
    [(name, frame)] = stage(context(timezone), meters(), earlier).tables.items()
    validate((POSTED | SETTLED)[name], frame, name)
    return frame


def hourly(*rows, timezone="UTC"):
    return checked(hourly_prices, {"rt_0000": {"prices": prices(*rows)}}, timezone)


def test_an_interval_counts_in_each_hour_it_overlaps_and_an_unfinished_hour_has_no_price():
    hours = hourly(price("RT", 0, 45, "20"), price("RT", 45, 70, "80"), price("RT", 70, 130, "32"))
    assert text(hours, "lbmp") == ["35.00", "40.00"]


def test_hourly_ties_round_away_from_zero_and_energy_is_the_remainder():
    hours = hourly(price("RT", 0, 30, "10", "0.01", "-0.01"), price("RT", 30, 60, "10.01", "0.02"))
    assert text(hours, *COMPONENTS) == ["10.02 10.01 0.02 -0.01"]


def test_hours_follow_the_local_clock_in_a_zone_half_an_hour_off_utc():
    hours = hourly(price("RT", 30, 60, "10"), price("RT", 60, 90, "20"), timezone="Asia/Kolkata")
    assert text(hours, "interval_start", "lbmp") == [f"{at(30)} 15.00"]


def schedules(*rows):
    places = {"dispatchable": ("generator", "GEN"), "load": ("zone", "Z"), "virtual_supply": ("zone", "Z")}
    return pl.DataFrame(
        {"party": party, "kind": kind, "location_kind": places[kind][0], "location": places[kind][1], "mw": mw}
        | {"resource": places[kind][1], "signal_mw": mw, "upper_mw": 700.0, **interval(start, end)}
        for party, kind, start, end, mw in rows
    )


def market(*, zone="Z"):
    def priced(name, start, end, energy, at_generator, at_zone):
        yield price(name, start, end, energy)
        yield price(name, start, end, energy, at_generator, location="GEN", kind="generator")
        yield price(name, start, end, energy, at_zone, location=zone, kind="zone")

    def balance(*rows):
        return pl.DataFrame(
            {"pass_name": name, **interval(start, end), "losses_mw": mw} for name, start, end, mw in rows
        )

    day_ahead = [("OWNER", "dispatchable", 0, 60, 495.0), ("TRADER", "virtual_supply", 0, 60, 10.0)]
    return {
        "post_day_ahead": {"prices": prices(*priced("DA", 0, 60, "40", "-0.10", "0.80"))},
        "pass_5": {"balance": balance(("pass_5", 0, 60, 5.0))},
        "pass_6": {
            "final_schedules": schedules(*day_ahead, ("LSE", "load", 0, 60, -500.0)),
            "bilateral_schedules": bilaterals(),
        },
        "rt_0000": {
            "prices": prices(*priced("RT", 0, 30, "40", "-0.10", "0.80"), *priced("RT", 30, 60, "50", "-0.20", "0.96")),
            "balance": balance(("physical", 0, 30, 5.0), ("physical", 30, 60, 7.0), ("pricing", 0, 30, 99.0)),
            "bilateral_schedules": bilaterals(),
            "final_schedules": schedules(
                ("OWNER", "dispatchable", 0, 30, 505.0),
                ("OWNER", "dispatchable", 30, 60, 607.0),
                ("LSE", "load", 0, 30, -500.0),
                ("LSE", "load", 30, 60, -600.0),
            ),
        },
    }


def test_real_time_settles_each_intervals_deviation_with_a_missing_side_as_zero():
    assert text(checked(loss_settlement, market()), "charge_type", "party", "mwh", "amount") == [
        "da_lse_charge LSE 500.000000 400.00",
        "da_supplier_payment OWNER 495.000000 -49.50",
        "da_supplier_payment TRADER 10.000000 8.00",
        "rt_lse_charge LSE 50.000000 48.00",
        "rt_supplier_payment OWNER 61.000000 -11.70",
        "rt_supplier_payment TRADER -10.000000 -8.80",
    ]


def test_the_residual_splits_into_the_physical_passs_lost_energy_and_over_collection():
    earlier = market()
    earlier["loss_settlement"] = {"loss_amounts": checked(loss_settlement, earlier)}
    columns = ("market", "charges", "payments", "residual", "loss_energy_cost", "over_collection")
    assert text(checked(residual_losses, earlier), *columns) == [
        "DA 400.00 -41.50 441.50 200.00 241.50",
        "RT 48.00 -20.50 68.50 50.00 18.50",
    ]


def test_energy_at_a_place_with_no_price_is_refused_rather_than_left_unsettled():
    with pytest.raises(ContractError, match="party=LSE"):
        checked(loss_settlement, market(zone="ELSEWHERE"))
