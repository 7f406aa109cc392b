"""The quick screen and pandera must agree on every table."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pandera.polars as pa
import polars as pl
import pytest

from lbmp.contracts.posted import POSTED, Prices
from lbmp.contracts.results import RESULTS
from lbmp.contracts.results.interventions import StartOrders
from lbmp.contracts.results.prices import BusPrices
from lbmp.contracts.results.schedules import Balance
from lbmp.contracts.screening import screen_for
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


def pandera_passes(model, frame):
    try:
        validate_in_full(model, frame, "table")
    except ContractError:
        return False
    return True


@pytest.fixture(autouse=True)
def pandera_has_loaded_its_checks():
    assert pandera_passes(Prices, pl.DataFrame([SOUND[Prices]], layout_of(Prices)))


@pytest.mark.parametrize("model", SOUND)
def test_the_screen_agrees_with_pandera_whichever_cell_is_changed(model):
    row, layout = SOUND[model], layout_of(model)
    changed = [row | {name: other} for name, value in row.items() for other in (None, *OTHER_VALUES[type(value)])]
    tables = [[], [row], [row, row], *([each] for each in changed), *([row, each] for each in changed[::3])]
    frames = [pl.DataFrame(rows, layout) for rows in tables]
    verdicts = [pandera_passes(model, frame) for frame in frames]
    assert list(map(screen_for(model, layout).passes, frames)) == verdicts
    assert set(verdicts) == {True, False}


def test_every_contract_has_a_screen():
    assert [name for name, model in {**RESULTS, **POSTED}.items() if not screen_for(model, layout_of(model))] == []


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


def test_a_check_that_is_not_one_expression_is_left_to_pandera():
    class Short(pa.DataFrameModel):
        mw: float

        @pa.dataframe_check
        @classmethod
        def has_one_row(cls, data):
            return data.lazyframe.collect().height == 1

    validate(Short, pl.DataFrame({"mw": [1.0]}), "short")
    with pytest.raises(ContractError, match="has_one_row"):
        validate(Short, pl.DataFrame({"mw": [1.0, 2.0]}), "short")
