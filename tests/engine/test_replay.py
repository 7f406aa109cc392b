"""Any stored run can be rebuilt from the day file."""

import shutil

from operating import DAYS, write_case
from stored_days import run_into

from lbmp.engine.replay import stage_of
from lbmp.engine.stored_inputs import context_of, snapshot_of, sources_of
from lbmp.store.day_file import DayFile
from lbmp.store.hashing import content_hash
from lbmp.store.ledger import Ledger


def test_every_run_recomputes_to_its_tables_without_the_case(tmp_path):
    case, store = write_case(tmp_path / "case"), tmp_path / "store"
    run_into(store, case, day=DAYS[0], hours=0.25)
    (case / "offers.csv").write_text("resource,up_to_mw,price\nCHEAP,200,60\nDEAR,200,50\n")
    run_into(store, case, day=DAYS[0], hours=0.5)
    shutil.rmtree(case)
    ledger = Ledger(DayFile(store, DAYS[0]))
    runs = [run for run in ledger.current.values() if run.stage != "inputs"]
    assert {"pass_5", "rt_0000", "rt_0015", "check"} <= {run.stage for run in runs}
    for run in runs:
        stage, sources = stage_of(ledger, run), sources_of(ledger, run)
        earlier = {name: ledger.load(sources[name], need) if need else {} for name, need in stage.needs.items()}
        made = stage.compute(context_of(ledger, run), stage.select(snapshot_of(ledger, run)), earlier).tables
        assert {name: content_hash(rows) for name, rows in made.items()} == {
            name: table.content_hash for name, table in run.tables.items()
        }
