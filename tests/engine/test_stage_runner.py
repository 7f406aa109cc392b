import polars as pl
import pytest
from pipeline_tables import DAY, at, context, price, prices

from lbmp.contracts.validation import ContractError
from lbmp.engine.stage_runner import Engine
from lbmp.market.stage import MarketStage, Outcome
from lbmp.stage_kind import Kind
from lbmp.store.day_file import DayFile
from lbmp.store.ledger import Ledger
from lbmp.store.posting import RestatementError


def run(store, offer, *, note="", reason=None, spoil=lambda frame: frame):
    def compute(context, selected, earlier):
        energy = selected["offers"].item()
        return Outcome({"prices": spoil(prices(price("RT", 0, 30, energy), price("RT", 30, 60, energy)))})

    snapshot = {"offers": pl.DataFrame({"price": [offer]}), "notes": pl.DataFrame({"note": [note]})}
    engine = Engine(Ledger(DayFile(store, DAY)), context(), snapshot, reason)
    engine.store_snapshot()
    engine.run(
        MarketStage(
            "rt_0000", Kind.REAL_TIME, lambda tables: {"offers": tables["offers"]}, compute, window=(at(0), at(60))
        )
    )
    engine.publish()


def rows(store, query):
    with DayFile(store, DAY).read() as connection:
        return connection.execute(query).fetchall()


def test_a_stage_is_skipped_when_only_what_it_does_not_read_has_changed(tmp_path):
    run(tmp_path, "20")
    run(tmp_path, "20", note="edited")
    assert rows(tmp_path, "SELECT stage FROM stage_runs ORDER BY run_id") == [("inputs",), ("rt_0000",), ("inputs",)]


def test_going_back_to_earlier_inputs_reuses_the_run_but_is_still_a_revision(tmp_path):
    run(tmp_path, "20")
    run(tmp_path, "30", reason="late offer")
    with pytest.raises(RestatementError):
        run(tmp_path, "20")
    run(tmp_path, "20", reason="withdrawn")
    assert rows(tmp_path, "SELECT DISTINCT lbmp, revision FROM posted_prices") == [(20, 3)]
    attempts = rows(tmp_path, "SELECT status, is_current FROM stage_runs WHERE stage = 'rt_0000' ORDER BY run_id")
    assert attempts == [("finished", True), ("finished", False), ("failed", False)]


@pytest.mark.parametrize(
    ("spoil", "shown"),
    [
        (lambda frame: frame.with_columns(losses=pl.col("energy")), r"(?s)components_sum.*losses=20\.00"),
        (lambda frame: frame.head(1), "without a gap"),
        (lambda frame: frame.tail(1), "without a gap"),
        (lambda frame: frame.clear(), "no rows"),
    ],
)
def test_a_broken_contract_fails_the_stage_is_recorded_and_posts_nothing(tmp_path, spoil, shown):
    with pytest.raises(ContractError, match=shown):
        run(tmp_path, "20", spoil=spoil)
    assert rows(tmp_path, "FROM price_history") == []
    assert rows(tmp_path, "SELECT stage FROM stage_runs WHERE error LIKE '%breaks its contract%'") == [("rt_0000",)]
