"""What pandera has passed before must never change its verdict on a table, or the message."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pandera.polars as pa
import polars as pl
import pytest
from pandera.config import ValidationDepth, config_context

from lbmp.contracts.posted import Prices
from lbmp.contracts.results.interventions import StartOrders
from lbmp.contracts.results.prices import BusPrices
from lbmp.contracts.results.schedules import Balance
from lbmp.contracts.validation import ContractError, validate, validate_in_full

NOON = datetime(2026, 7, 15, 12, tzinfo=UTC)
HOUR = {"interval_start": NOON, "interval_end": NOON + timedelta(hours=1)}
CENTS = {name: Decimal(value) for name, value in {"lbmp": 6, "energy": 3, "losses": 2, "congestion": 1}.items()}
BUS = {"pass_name": "p", "energy": 20.0, "losses": 2.0, "congestion": 0.0, "delivery_factor": 1.1, "bus": "A"}
TOTALS = {"supply_mw": 9.0, "load_mw": 8.0, "losses_mw": 1.0, "unserved_mw": 0.0, "excess_mw": 0.0}
SOUND = {
    Prices: {**HOUR, **CENTS, "market": "DA", "location_kind": "bus", "location": "A", "ptid": 1},
    BusPrices: {**HOUR, **BUS, "load_weight": 1.0, "load_share": 1.0, "dispatch_lbmp": 1.0, "scarcity_congestion": 0.0},
    Balance: {**HOUR, **TOTALS, "pass_name": "p", "energy_price": 20.0},
    StartOrders: {**HOUR, "resource": "G"},
}
OTHER_VALUES = {
    float: [-1.0, 0.0, float("nan"), float("inf")],
    str: ["other"],
    int: [-1],
    Decimal: [Decimal(7)],
    datetime: list(HOUR.values()),
}


def layout_of(model):
    return pl.Schema({name: column.dtype.type for name, column in model.to_schema().columns.items()})


def complaint(check, model, frame):
    try:
        check(model, frame, "table")
    except ContractError as error:
        return str(error)
    return None


@pytest.mark.parametrize("model", SOUND)
def test_a_known_layout_is_judged_as_by_the_whole_model_whichever_cell_is_changed(model):
    row, layout = SOUND[model], layout_of(model)
    changed = [row | {name: other} for name, value in row.items() for other in (None, *OTHER_VALUES[type(value)])]
    tables = [[row], [], [row, row], *([each] for each in changed), *([row, each] for each in changed[::5])]
    frames = [pl.DataFrame(rows, layout) for rows in tables]
    complaints = [complaint(validate, model, frame) for frame in frames]
    passed = [frame for frame, text in zip(frames, complaints, strict=True) if text is None]
    assert 2 < len(passed) < len(frames)
    assert [complaint(validate_in_full, model, frame) for frame in passed] == [None] * len(passed)


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"excess_mw": -1.0, "load_mw": 9.0}, "excess_mw: greater_than_or_equal_to(0)"),
        ({"pass_name": None}, "pass_name: not_nullable"),
        ({"energy_price": float("nan")}, "energy_price: not_nullable"),
        ({"energy_price": float("-inf")}, "every number is finite"),
        ({"load_mw": 7.0}, "supply_meets_load_and_losses"),
        ({"interval_end": NOON}, "interval_ends_after_it_starts"),
    ],
)
def test_a_broken_row_is_shown_with_its_rule_every_time_and_whatever_pandera_is_set_to(change, rule):
    sound = SOUND[Balance] | {"supply_mw": 10.0, "losses_mw": 2.0}
    validate(Balance, pl.DataFrame([sound]), "table")
    broken = pl.DataFrame([sound, SOUND[Balance] | change])
    with config_context(validation_enabled=False, validation_depth=ValidationDepth.SCHEMA_ONLY):
        first, second = (complaint(validate, Balance, broken) for _ in range(2))
    assert first == second
    assert rule in first
    assert "supply_mw=9.0" in first and "supply_mw=10.0" not in first


def test_numbers_too_large_to_add_up_are_still_finite():
    assert complaint(validate, Balance, pl.DataFrame([SOUND[Balance] | {"energy_price": 1e308}] * 2)) is None


def test_pandera_sees_each_new_table_once_and_a_table_changed_in_place_again():
    seen = []

    class Counted(pa.DataFrameModel):
        mw: float = pa.Field(ge=0)

        @pa.dataframe_check
        @classmethod
        def is_seen(cls, data):
            seen.append(data.lazyframe.collect()["mw"].to_list())
            return True

    for rows in ([1.0], [], [2.0], [1.0], [], [2.0], [3.0]):
        frame = pl.DataFrame({"mw": rows}, {"mw": pl.Float64})
        validate(Counted, frame, "table")
    assert seen == [[1.0], [], [2.0], [3.0]]
    frame[0, "mw"] = -3.0
    assert "greater_than_or_equal_to(0)" in complaint(validate, Counted, frame)


def test_a_table_that_meets_one_contract_is_still_held_to_another():
    class Any(pa.DataFrameModel):
        mw: float

    class Positive(Any):
        mw: float = pa.Field(gt=0)

    frame = pl.DataFrame({"mw": [0.0]})
    validate(Any, frame, "table")
    assert "greater_than(0)" in complaint(validate, Positive, frame)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda frame: frame.drop("resource"),
        lambda frame: frame.with_columns(extra=1),
        lambda frame: frame.with_columns(pl.col("interval_start", "interval_end").dt.convert_time_zone("Asia/Tokyo")),
        lambda frame: frame.with_columns(resource=1).clear(),
        lambda frame: pl.concat([frame, frame]),
    ],
)
def test_a_sound_table_does_not_clear_the_way_for_a_broken_one(spoil):
    sound = pl.DataFrame([SOUND[StartOrders]])
    validate(StartOrders, sound, "start_orders")
    with pytest.raises(ContractError):
        validate(StartOrders, spoil(sound), "start_orders")


def test_a_check_of_the_whole_table_holds_for_a_known_layout():
    class Short(pa.DataFrameModel):
        mw: float

        @pa.dataframe_check
        @classmethod
        def has_one_row(cls, data):
            return data.lazyframe.collect().height == 1

    validate(Short, pl.DataFrame({"mw": [1.0]}), "short")
    with pytest.raises(ContractError, match="has_one_row"):
        validate(Short, pl.DataFrame({"mw": [1.0, 2.0]}), "short")
