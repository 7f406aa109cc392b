"""A day whose case or code changed under it is checked and paid on what each run really used."""

from dataclasses import replace

import polars as pl
import pytest
from changing_day import DAY, ChangingDay

import lbmp
from lbmp.contracts.validation import ContractError
from lbmp.engine import as_run, input_changes, stage_runner, stages, upgrades


def broken_rules(day):
    return day.rows("SELECT expectation, blocks FROM checks WHERE suite = 'independent.real_time' AND NOT success")


def use_version(monkeypatch, version):
    for module in (as_run, input_changes, stage_runner, upgrades):
        monkeypatch.setattr(module, "code_version", lambda: version)


def make_a_megawatt_too_many(monkeypatch):
    posting = stages.with_posting

    def faulty(stage):
        def compute(*given):
            outcome = stage.compute(*given)
            dispatch = outcome.tables["dispatch"].with_columns(pl.col("mw") + (pl.col("resource") == "CHEAP"))
            return replace(outcome, tables={**outcome.tables, "dispatch": dispatch})

        return posting(replace(stage, compute=compute))

    monkeypatch.setattr(stages, "with_posting", faulty)


def test_the_day_closes_with_each_window_checked_on_its_own_inputs(live):
    live.load(150, 80, 80)
    live.run(15)
    live.offer(30)
    live.load(150, 80, 70, 80)
    for name, row in (("resources.csv", "NEW,A,dispatchable,0,50,\n"), ("offers.csv", "NEW,50,40\n")):
        (live.case / name).write_text((live.case / name).read_text() + row)
    assert "close: done" in live.run(20, settle=True)
    assert live.prices() == [20, 20, 20, 30]
    assert live.rows("SELECT count(*) > 20 FROM checks WHERE suite = 'independent.real_time'") == [(True,)]
    assert not broken_rules(live)
    assert not lbmp.verify(DAY, store=live.store).problems


def test_a_generator_that_leaves_the_case_buys_back_its_day_ahead_schedule(live):
    """CHEAP sold 80 MW for the hour and ran for ten minutes, so it is 80 x 50/60 MWh short."""
    for name in ("resources.csv", "offers.csv"):
        lines = (live.case / name).read_text().splitlines(keepends=True)
        (live.case / name).write_text("".join(line for line in lines if not line.startswith("CHEAP")))
    live.load(*[80] * 12)
    assert "close: done" in live.run(60, settle=True)
    [(mwh,)] = live.rows("SELECT mwh::DOUBLE FROM loss_settlements WHERE market = 'RT' AND location = 'CHEAP'")
    assert mwh == pytest.approx(-80 * 50 / 60)


def test_a_fault_still_blocks_though_the_case_has_since_changed_to_fit_it(live, monkeypatch):
    live.load(80, 80, 80)
    with monkeypatch.context() as patch:
        make_a_megawatt_too_many(patch)
        live.run(15)
    live.load(80, 80, 81, 80)
    with pytest.raises(ContractError, match=r"injections meet load .* pricing 00:10"):
        live.run(20, settle=True)


def test_a_live_day_carries_on_across_an_upgrade_and_older_faults_only_warn(live, monkeypatch):
    live.load(80, 80, 80)
    with monkeypatch.context() as patch:
        use_version(patch, "lbmp 0.0")
        make_a_megawatt_too_many(patch)
        live.run(15)
    live.load(80, 80, 80, 80)
    said = live.run(20, settle=True)
    assert "close: done" in said and "has changed" not in said and not live.pending()
    assert ("injections meet load and recomputed losses (run by lbmp 0.0)", False) in broken_rules(live)
    assert live.rows("SELECT max(revision) FROM price_history") == [(1,)]


def test_a_run_by_hand_says_that_the_calculation_has_changed(live, monkeypatch):
    use_version(monkeypatch, "lbmp 99")
    steps = lbmp.dry_run(live.case, DAY, store=live.store, market="DA")
    assert {step.why for step in steps if step.stage == "pass_1a"} == {"the calculation changed"}
    assert "The calculation has changed" in live.run(None)


def test_a_start_is_made_whole_on_the_bids_that_each_interval_ran_on(tmp_path):
    """Above CHEAP's 200 MW, real time starts PEAK at its minimum of 60 MW, where it costs its minimum-generation bid.

    That is $6,000 an hour for 40 minutes and $9,000 for 20: $4,000 + $3,000.
    """
    day = ChangingDay(tmp_path)
    (day.case / "offers.csv").write_text("resource,up_to_mw,price\nCHEAP,200,20\nPEAK,70,200\n")

    def run(minutes, min_gen_cost):
        (day.case / "resources.csv").write_text(
            "resource,bus,kind,min_mw,max_mw,min_gen_cost,start_minutes,min_run_hours\n"
            f"CHEAP,A,dispatchable,0,200,,,\nPEAK,A,dispatchable,60,70,{min_gen_cost},10,1\n"
        )
        day.run(minutes, tariff="2003", settle=minutes == 60)

    day.load(*[260] * 12)
    run(40, 6000)
    run(60, 9000)
    assert day.rows("SELECT resource, bid_cost FROM supplemental_payments") == [("PEAK", 7000)]
